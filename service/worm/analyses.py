"""The analyses of `/worm`, from the values of its parameters."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate import Trajectory
from engine.dynamics.thinning import spaced
from engine.dynamics.transfer import Transfer
from engine.networks.ethogram import Ethogram, Statistics
from engine.networks.fitting import fit_graph
from engine.networks.network import GraphNetwork
from engine.networks.operator import of_states
from engine.networks.runs import Walk, affordable, walk_network, watch
from engine.parameters import Values
from engine.progress import Progress, portion, quiet
from engine.worm import markov
from engine.worm.fitting import check_targets, fit_network
from engine.worm.graphs import worm_graph
from engine.worm.markov import ROBERTS, WEIGHTS
from engine.worm.mechanisms import MECHANISMS, Network, Skeleton, examine
from engine.worm.operators import ring_operator, state_operator
from engine.worm.presets import presets
from engine.worm.runs import run_network, steps_in, watch_network
from engine.worm.tables import Measured, measure_table
from service.jobs import background
from service.networks.analyses import operator as graph_operator
from service.networks.analyses import walk
from service.networks.analyses import warm_up as warm_networks
from service.recordings import uploaded_table
from service.storage.cache import remembered
from service.worm.parameters import DURATION, WINDOW

_COUNTED_LAPS, _SHOWN_LAPS, _MOST_SHOWN_LAPS, _OPERATOR_LAPS = 2500, 5, 100, 250
"""A lap is the sum of the four target dwells."""
_LAGS_A_DWELL, _MOST_LAGS = 20, 10**6
"""Of the operator, in the briefest state and in all. A longer lag blurs that state into others."""
_INLINE_JUMPS, _INLINE_STEPS, _ROUGH_STEPS = 60_000, 100_000, 600_000
_GRAPH_WORK = 3e7
AnyNetwork: TypeAlias = Network | GraphNetwork


@dataclass(frozen=True)
class Excerpt:
    """The start of the run that is counted. The Markov model has no trajectory, and a full graph's
    has as its states the activities with their hidden cells' added."""

    ethogram: Ethogram
    trajectory: Trajectory | None


def measured(values: Values) -> Measured | None:
    if not values["files"]:
        return None
    return background(
        _measure, values["files"][0], values["rate"], values["labels"], values["array"], quick=True
    )


def target(values: Values) -> Statistics:
    typed, table = markov.typed_targets(values["dwells"]), measured(values)
    return table.over(typed) if table else typed


def rates(values: Values) -> Floats:
    return markov.switch_rates(np.array([values[each.name] for each in WEIGHTS]))


def fit_sliders(values: Values, click: Mapping[str, float]) -> Values:
    """The Markov model's weights that come nearest to the targets."""
    wanted = target(values)
    weights = markov.fit_weights(wanted.mean, wanted.branching).round(3).tolist()
    return dict(zip((each.name for each in WEIGHTS), weights, strict=True))


def fitted(values: Values) -> AnyNetwork:
    """The shipped network, or one refitted to the user's targets."""
    model, wanted = values["model"], target(values)
    if _is_shipped(wanted):
        return presets(values["shape"])[model]
    check_targets(wanted.mean)
    return background(_fit, model, values["shape"], wanted.mean, wanted.branching)


def network(values: Values) -> AnyNetwork:
    return _with_noise(fitted(values), values["noise_factor"])


def skeleton(chosen: Network) -> Skeleton:
    return _examine(replace(chosen, noise=0.0))


def duration(values: Values) -> float:
    return float(values["duration"] or _laps(values, _COUNTED_LAPS))


def long_duration(values: Values) -> float:
    """Enough for a ring to visit each state 20,000 times."""
    return float(min(_laps(values, 21_000), DURATION.high))


def window(values: Values) -> float:
    asked = values["window"] or _laps(values, _SHOWN_LAPS)
    return float(min(asked, WINDOW.high, _laps(values, _MOST_SHOWN_LAPS)))


def excerpt(values: Values) -> Excerpt:
    span, seed = window(values), values["seed"]
    if values["model"] == "markov":
        return Excerpt(markov.run_chain(rates(values), span, seed), None)
    chosen = network(values)
    if isinstance(chosen, GraphNetwork):
        run = watch(chosen, min(span, affordable(chosen, _GRAPH_WORK)), seed)
        kept = spaced(run.activity, 1200, by_time=0.4)
        levels, times = of_states(chosen.graph, run.activity)[kept], run.times[kept]
        walked, times[-1] = run.ethogram, run.ethogram.end
        return Excerpt(
            walked, Trajectory(times, levels, run.activity[kept, :4], walked.times, walked.states)
        )
    if steps_in(chosen, span) <= _INLINE_STEPS:
        return _watch(chosen, span, seed)
    return background(_watch, chosen, span, seed, quick=True)


def counted(values: Values, rough: bool = False) -> Ethogram | Walk:
    """A `rough` one is only the start of the run, so that it can follow a drag."""
    span, seed = duration(values), values["seed"]
    if values["model"] != "markov":
        chosen = network(values)
        if isinstance(chosen, GraphNetwork):
            return walk(chosen, span, seed, rough)
        if rough:
            return _run(chosen, span * min(_ROUGH_STEPS / steps_in(chosen, span), 1), seed)
        return background(_run, chosen, span, seed)
    if markov.jumps_per_second(rates(values)) * span <= _INLINE_JUMPS:
        return _run(rates(values), span, seed)
    return background(_run, rates(values), span, seed, quick=True)


def operator(values: Values) -> Transfer:
    model = rates(values) if values["model"] == "markov" else network(values)
    if isinstance(model, GraphNetwork):
        return graph_operator(model, values["seed"])
    span = _laps(values, _OPERATOR_LAPS)
    lag = max(float(target(values).mean.min()) / _LAGS_A_DWELL, span / _MOST_LAGS)
    return background(_operator, model, lag, span, values["seed"], quick=True)


def all_models(values: Values) -> dict[str, Statistics]:
    wanted = target(values)
    check_targets(wanted.mean)
    run = values["noise_factor"], duration(values), values["seed"]
    return background(_all_models, rates(values), wanted, values["shape"], *run)


def warm_up() -> None:
    markov.run_chain(markov.switch_rates(np.zeros(len(WEIGHTS))), 1.0)
    warm_networks()
    for preset in (each for each in presets().values() if isinstance(each, Network)):
        skeleton(preset)
        for factor in (0.0, 1.0):
            run_network(replace(preset, noise=preset.noise * factor), preset.tau)


def _laps(values: Values, count: int) -> float:
    return float(f"{count * target(values).mean.sum():.2g}")


def _is_shipped(wanted: Statistics) -> bool:
    same_means = np.array_equal(wanted.mean, ROBERTS.mean)
    return same_means and np.array_equal(wanted.branching, ROBERTS.branching)


def _with_noise(chosen: AnyNetwork, factor: float) -> AnyNetwork:
    return replace(chosen, noise=chosen.noise * factor)


_examine = functools.lru_cache(maxsize=32)(examine)


def _measure(
    upload_id: str,
    rate: float | None,
    labels: tuple[str, ...],
    sheet: tuple[str, ...],
    progress: Progress,
) -> Measured:
    return measure_table(uploaded_table(upload_id, sheet), rate, labels)


@remembered
def _fit(
    model: str, shape: str, means: Floats, branching: Floats, progress: Progress = quiet
) -> AnyNetwork:
    if shape == "graph" and MECHANISMS[model].is_ring:
        graph = worm_graph(Statistics.memoryless(means, means, branching))
        return fit_graph(
            graph,
            model,
            progress=lambda share, message="", partial=None: progress(share, "Fitting"),
        )
    return fit_network(model, means, branching, progress=progress)


def _watch(chosen: Network, span: float, seed: int, progress: Progress = quiet) -> Excerpt:
    return Excerpt(*watch_network(chosen, span, seed))


def _run(model: Network | Floats, span: float, seed: int, progress: Progress = quiet) -> Ethogram:
    """`model` is a network, or the rates of the Markov model."""
    if isinstance(model, Network):
        return run_network(model, span, seed, progress=progress)
    return markov.run_chain(model, span, seed)


def _operator(
    model: Network | Floats, lag: float, span: float, seed: int, progress: Progress
) -> Transfer:
    if isinstance(model, Network) and model.mechanism.is_ring:
        return ring_operator(model, lag, span, seed)
    return state_operator(_run(model, span, seed, progress), lag)


@remembered
def _count(chosen: AnyNetwork, span: float, seed: int, progress: Progress = quiet) -> Statistics:
    if isinstance(chosen, GraphNetwork):
        return walk_network(chosen, span, seed, progress=progress).statistics()
    return _run(chosen, span, seed, progress).statistics()


def _all_models(
    chain: Floats,
    wanted: Statistics,
    shape: str,
    factor: float,
    span: float,
    seed: int,
    progress: Progress,
) -> dict[str, Statistics]:
    found = {"markov": _run(chain, span, seed).statistics()}
    for done, (model, chosen) in enumerate(presets(shape).items()):
        stage = portion(progress, done / len(presets()), (done + 1) / len(presets()))
        stage(0.0, partial=dict(found))
        if not _is_shipped(wanted):
            chosen = _fit(
                model, shape, wanted.mean, wanted.branching, progress=portion(stage, 0, 0.85)
            )
            stage = portion(stage, 0.85, 1)
        found[model] = _count(_with_noise(chosen, factor), span, seed, progress=stage)
    return found
