"""Runs, portraits and operators of a model page, from the values of its parameters."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.dynamics.ensemble import even_starts
from engine.dynamics.integrate import Trajectory, simulate
from engine.dynamics.portrait import Portrait, analyse
from engine.dynamics.simplex import from_simplex
from engine.dynamics.transfer import Transfer, transfer_operator
from engine.dynamics.verdict import Verdict, judge
from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Choice, Number, Numbers, Parameter, Values
from engine.progress import Progress
from service.exports import to_csv
from service.fields import SEED
from service.jobs import background

DURATION = Number(
    "duration", "Duration", "Time units to run", default=200, low=1, high=100_000, log_from=10
)
LAG = Number("lag", "Lag", "Time between counted states", default=2, low=0.1, high=20, step=0.1)
CARRY = Choice(
    "carry", "Run", "What the run does when a parameter changes", default="0",
    options={"0": "start again", "1": "carry on"},
)  # fmt: skip

_INLINE_DURATION = 3000
"""Longer runs become jobs, which bounds the work of one request."""


def noise_of(model: Model) -> Number:
    return Number(
        "noise", "Noise σ", "Log scale", default=model.noise, low=0, high=1, log_from=1e-8
    )


def run_parameters(model: Model) -> list[Parameter]:
    size = len(model.state_names)
    start = Numbers("start", "Start", "The state at time 0", count=size, low=-30, high=30)
    return [*model.parameters, noise_of(model), SEED, DURATION, start]


def resume_of(model: Model) -> Numbers:
    """Set by the browser as a run is carried on: its clock, and then the state."""
    return Numbers("_resume", "", "", count=len(model.state_names) + 1, low=-1e12, high=1e12)


def portrait(model: Model, values: Values) -> Portrait:
    return _portrait(model, tuple(model.setting(values).items()))


def trajectory(model: Model, values: Values) -> Trajectory:
    run = {name: values[name] for name in ("noise", "seed", "duration", "start")}
    if resume := values.get("_resume"):  # on noise of its own, or each leg would begin alike
        run |= {"seed": int(abs(resume[0])), "start": resume[1:]}
    if values["duration"] <= _INLINE_DURATION:
        return simulate(model.at(values), samples=2001, **run)
    return background(_long_run, model.name, model.setting(values), run, quick=True)


def operator(model: Model, values: Values) -> Transfer:
    setting = tuple(model.setting(values).items())
    return _operator(model, setting, values["noise"], values["lag"], values["seed"])


def verdict(model: Model, values: Values, with_operator: bool = True) -> Verdict:
    run, transfer = trajectory(model, values), operator(model, values) if with_operator else None
    return judge(model.at(values), portrait(model, values), run, values["noise"], transfer)


def launch(model: Model, values: Values, click: Mapping[str, float]) -> Values:
    """The start that a click on the simplex stands for."""
    system = model.at(values)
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
        "ghosts": [
            {"state": root, "slows": slows}
            for root, slows in zip(skeleton.ghosts, skeleton.slows.tolist(), strict=True)
        ],
        "dwells": [
            {"state": model.state_names[node], "start": start, "duration": duration}
            for node, start, duration in stretches
        ],
    }


def operator_answer(model: Model, values: Values) -> Mapping[str, Any]:
    return told_operator(operator(model, values))


def told_operator(transfer: Transfer) -> Mapping[str, Any]:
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
        analyse(model.system(model.setting(preset.values)))
    for noise in (0.0, 0.1):
        simulate(system, 1.0, noise=noise)
    for exact in (False, True):
        transfer_operator(system, system.seeds, 0.1, 2.0, exact=exact).places(system.seeds)


@functools.lru_cache(maxsize=64)
def _portrait(model: Model, setting: tuple[tuple[str, float], ...]) -> Portrait:
    return analyse(model.system(dict(setting)))


def _long_run(name: str, setting: Values, run: Values, progress: Progress) -> Trajectory:
    return simulate(MODELS[name].system(setting), samples=8001, **run)


@functools.lru_cache(maxsize=64)
def _operator(
    model: Model, setting: tuple[tuple[str, float], ...], noise: float, lag: float, seed: int
) -> Transfer:
    starts, flow = even_starts(model, seed), _portrait(model, setting)
    known = flow.stable + bool(flow.cycle) if flow.stable or flow.cycle else None
    system = model.system(dict(setting))
    return transfer_operator(system, starts, noise, lag, seed=seed, attractors=known)
