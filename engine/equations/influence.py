"""Which parameters matter most."""

import numpy as np

from engine.dynamics.integrate import simulate
from engine.equations.model import TypedModel
from engine.parameters import Values
from engine.progress import Progress, quiet

_BUDGET = 6e7


def influences(
    model: TypedModel, values: Values, duration: float, progress: Progress = quiet
) -> dict[str, float]:
    """For each parameter, largest first: how far the run moves, in the root mean square and against
    each variable's own swing, when the parameter moves by a three-hundredth of its range."""
    setting, budget = model.setting(values), _BUDGET / (len(model.parameters) + 1)
    usual = simulate(model.at(setting), duration, samples=200, tolerance=1e-7, budget=budget).states
    swing = np.maximum(np.ptp(usual, axis=0), 0.1 * model.family.sizes.units.state)
    found = {}
    for done, each in enumerate(model.parameters):
        progress(done / len(model.parameters), "Nudging each parameter")
        nudged = model.at({**setting, each.name: setting[each.name] + (each.high - each.low) / 300})
        states = simulate(nudged, duration, samples=200, tolerance=1e-7, budget=budget).states[
            : len(usual)
        ]
        found[each.name] = float(
            np.sqrt(np.mean(np.square((states - usual[: len(states)]) / swing).clip(0, 100)))
        )
    return dict(sorted(found.items(), key=lambda item: -item[1]))
