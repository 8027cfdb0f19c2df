"""How long to run a typed model, and which box of states to show."""

import functools

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate import simulate
from engine.dynamics.portrait import Portrait, analyse
from engine.equations.model import TypedModel
from engine.equations.scales import tidy

_REMOTE = 6
"""An equilibrium so many times the variables' size away is left out of the picture."""


@functools.lru_cache(maxsize=32)
def _usual(model: TypedModel) -> Portrait:
    return analyse(model.system())


@functools.lru_cache(maxsize=32)
def usual_duration(model: TypedModel) -> float:
    """The text's own, or else long enough to show what it does at its defaults."""
    if total := model.declared.option("total"):
        return abs(total)
    portrait, unit = _usual(model), model.family.sizes.units.time
    rates = [
        -each.eigenvalues.real[each.eigenvalues.real < 0].max()
        for each in portrait.equilibria
        if each.kind == "stable"
    ]
    if portrait.chaos:
        wanted = max(30 / portrait.chaos.lyapunov, 200 * unit)
    elif portrait.cycle:
        wanted = max(6 * portrait.cycle.period, 20 * unit)
    else:
        wanted = np.clip(8 / min(rates), 20 * unit, 500 * unit) if rates else 50 * unit
    if model.rules.wieners or model.rules.forced:
        wanted = max(wanted, (500 if model.rules.wieners and len(rates) > 1 else 100) * unit)
    return float(tidy(wanted, 1))


@functools.lru_cache(maxsize=32)
def usual_box(model: TypedModel) -> Floats:
    """The low and the high corner, shape (2, n), around everything at the defaults."""
    run = simulate(model.system(), usual_duration(model), samples=1000, budget=3e5)
    size, periods = model.family.sizes.units.state, model.family.found.periods
    low, high = _bounds(model, _usual(model), run.states, 3)
    reach = np.maximum(high - low, 0.5 * size)
    pad = (reach * (2.0 if len(size) == 1 else 1.36) - (high - low)) / 2
    box, positive = np.array([low - pad, high + pad]), _populations(model)
    box[0, positive] = np.maximum(box[0], -0.06 * reach)[positive]
    box = np.where(periods, np.outer([-0.5, 0.5], periods), box)
    for i, name in enumerate(model.state_names):
        box[:, i] = model.declared.ranges.get(name, box[:, i])
    return box


def box_for(model: TypedModel, portrait: Portrait, states: Floats) -> Floats:
    """The usual box, widened in a few large steps if need be, so that it holds still in a drag."""
    box, (low, high) = usual_box(model).copy(), _bounds(model, portrait, states, 10)
    width = box[1] - box[0]
    beyond = np.array([box[0] - low, high - box[1]]).clip(0) / width
    steps = np.where(beyond > 0, 1.4 ** np.ceil(np.log1p(1.1 * beyond) / np.log(1.4)) - 1, 0)
    fixed = [name in model.declared.ranges for name in model.state_names] | (
        model.family.found.periods > 0
    )
    return np.asarray(box + np.where(fixed, 0, steps * width) * [[-1], [1]])


def _populations(model: TypedModel) -> list[int]:
    return list(model.family.found.positive) if len(model.state_names) > 1 else []


def _bounds(model: TypedModel, portrait: Portrait, states: Floats, runaway: float) -> Floats:
    """A run that escapes counts only up to `runaway` times the variables' size."""
    size, positive = model.family.sizes.units.state, _populations(model)
    lasting = [
        each.states for each in (*portrait.cycles, *portrait.repellers, portrait.chaos) if each
    ]
    if not np.all(np.abs(states[-1]) < 100 * size) or portrait.regime == "escape":
        states = states[
            : max(
                1,
                int(
                    np.argmin(
                        np.append(
                            np.all(
                                np.abs(states)
                                <= (1 + (portrait.regime != "escape") * runaway) * size * 1.5,
                                axis=1,
                            ),
                            False,
                        )
                    )
                ),
            )
        ]
    for each in portrait.equilibria:
        near = np.all(np.abs(each.state) < (_REMOTE if len(size) < 3 else 1.5) * size) and np.all(
            each.state[positive] >= -1e-9 * size[positive]
        )
        if near or (each.kind == "stable" and np.all(np.abs(each.state) < 1e3 * size)):
            lasting.append(each.state[None])
    points = np.vstack([states, *lasting])
    return np.array([points.min(axis=0), points.max(axis=0)])
