"""The transfer operator of a typed model."""

from dataclasses import replace

import numpy as np

from engine.dynamics.ensemble import RUNS
from engine.dynamics.portrait import Portrait
from engine.dynamics.transfer import Transfer, transfer_operator
from engine.equations.framing import usual_box
from engine.equations.model import TypedModel
from engine.models.base import System

_BINS = {1: 40, 2: 18, 3: 10, 4: 6}
_WORK = 5000, 15_000
"""Steps of each run at most, and those steps times the field's cost."""


def operator_of(
    model: TypedModel,
    system: System,
    portrait: Portrait,
    noise: float,
    lag: float | None,
    seed: int,
    effort: float = 1.0,
) -> Transfer:
    """With time frozen. Its `nodes` index the portrait's stable equilibria."""
    inner, units = model.family.frozen(system)
    low, high = usual_box(model) / units.state
    starts = np.random.default_rng(seed).uniform(low, high, (RUNS, system.size))
    positive = list(model.family.found.positive) if system.size > 1 else []
    starts[:, positive] = np.abs(starts[:, positive])
    stable = [each.state for each in portrait.equilibria if each.kind == "stable"]
    attractors = len(stable) + len(portrait.cycles) + bool(portrait.chaos)
    steps = effort * min(_WORK[0], _WORK[1] / max(inner.family.cost, system.size / 4))
    found = transfer_operator(
        inner,
        inner.start[None] if model.family.found.laws else starts,
        noise * np.sqrt(units.time) / units.state,
        float(
            np.clip(
                lag / units.time if lag else 20 * inner.step, inner.step, steps * inner.step / 8
            )
        ),
        seed=seed,
        cells=_BINS.get(system.size, 0),
        duration=steps * inner.step,
        attractors=attractors or None,
        landmarks=np.reshape(stable, (-1, system.size)) / units.state,
    )
    cells = found.grid and found.grid.scaled(units.state)
    activity = found.activity * units.state if len(found.activity) else found.activity
    return replace(found, lag=found.lag * units.time, activity=activity, grid=cells)
