"""Runs, portraits and operators of a model page, from the values of its parameters."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.dynamics.integrate import Trajectory, simulate
from engine.dynamics.portrait import Portrait, analyse
from engine.dynamics.simplex import from_simplex
from engine.dynamics.transfer import Transfer, transfer_operator
from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Number, Numbers, Parameter, Values
from engine.progress import Progress
from service.exports import to_csv
from service.jobs import background

SEED = Number(
    "seed", "Seed", "Picks the noise path", default=0, low=0, high=2**32 - 1, whole=True, step=1
)
DURATION = Number(
    "duration", "Duration", "Time units to run", default=200, low=1, high=100_000, log_from=10
)
LAG = Number("lag", "Lag", "Time between counted states", default=2, low=0.1, high=20, step=0.1)


_INLINE_DURATION = 3000
"""Longer runs become jobs, which bounds the work of one request."""
_ENSEMBLE = 60


def noise_of(model: Model) -> Number:
    return Number(
        "noise", "Noise σ", "Log scale", default=model.noise, low=0, high=1, log_from=1e-8
    )


def run_parameters(model: Model) -> list[Parameter]:
    size = len(model.state_names)
    start = Numbers("start", "Start", "The state at time 0", count=size, low=-30, high=30)
    return [*model.parameters, noise_of(model), SEED, DURATION, start]


def portrait(model: Model, values: Values) -> Portrait:
    return _portrait(model, tuple(model.setting(values).items()))


def trajectory(model: Model, values: Values) -> Trajectory:
    run = {name: values[name] for name in ("noise", "seed", "duration", "start")}
    if values["duration"] <= _INLINE_DURATION:
        return simulate(model.system(values), samples=1001 + 1000 * (run["duration"] > 300), **run)
    return background(_long_run, model.name, model.setting(values), run, quick=True)


def operator(model: Model, values: Values) -> Transfer:
    setting = model.setting(values)
    rest = values["noise"], values["lag"], values["seed"]
    return background(_operator, model.name, setting, *rest, quick=True)


def launch(model: Model, values: Values, click: Mapping[str, float]) -> Values:
    """The start that a click on the simplex stands for."""
    system = model.system(values)
    point = np.array([[click["x"] or 0.0, click["y"] or 0.0]])
    shares = from_simplex(point, system.size)[0].clip(0.002)
    state = system.family.state_of(0.9 * shares / shares.sum(), system.coefficients)
    return {"start": tuple(state.round(4).tolist())}


def frame_answer(model: Model, values: Values) -> Mapping[str, Any]:
    skeleton, dwells = portrait(model, values), trajectory(model, values).dwells
    cycle = skeleton.cycle
    stretches = zip(*(each.tolist() for each in vars(dwells).values()), strict=True)
    return {
        "regime": skeleton.regime,
        "equilibria": [vars(each) for each in skeleton.equilibria],
        "cycle": cycle and {"period": cycle.period, "multipliers": cycle.multipliers},
        "ghosts": [{"state": root} for root in skeleton.ghosts],
        "dwells": [
            {"state": model.state_names[node], "start": start, "duration": duration}
            for node, start, duration in stretches
        ],
    }


def operator_answer(model: Model, values: Values) -> Mapping[str, Any]:
    transfer = operator(model, values)
    return {
        "eigenvalues": transfer.eigenvalues,
        "geometry": transfer.geometry,
        "cause": transfer.cause,
        "lag": transfer.lag,
        "basins": len(transfer.nodes),
        "hub": transfer.hub,
        "arms": transfer.arms,
    }


def trajectory_csv(model: Model, values: Values) -> str:
    run, names = trajectory(model, values), model.state_names
    header = ["time", *(f"{name}_{what}" for what in ("state", "activity") for name in names)]
    return to_csv(header, np.column_stack([run.times, run.states, run.activity]).tolist())


def dwells_csv(model: Model, values: Values) -> str:
    dwells = frame_answer(model, values)["dwells"]
    return to_csv(["state", "start", "duration"], (each.values() for each in dwells))


def warm_up(model: Model) -> None:
    """Call every kernel that the page needs."""
    system = model.system()
    for preset in model.presets.values():
        analyse(model.system(preset.values))
    for noise in (0.0, 0.1):
        simulate(system, 1.0, noise=noise)
    transfer_operator(system, model.spread_starts(np.random.default_rng(0), 4), 0.1, 2.0)


@functools.lru_cache(maxsize=64)
def _portrait(model: Model, setting: tuple[tuple[str, float], ...]) -> Portrait:
    return analyse(model.system(dict(setting)))


def _long_run(name: str, setting: Values, run: Values, progress: Progress) -> Trajectory:
    return simulate(MODELS[name].system(setting), samples=8001, **run)


def _operator(
    name: str, setting: Values, noise: float, lag: float, seed: int, progress: Progress
) -> Transfer:
    model = MODELS[name]
    starts = model.spread_starts(np.random.default_rng(seed), _ENSEMBLE)
    return transfer_operator(model.system(setting), starts, noise, lag, seed=seed)
