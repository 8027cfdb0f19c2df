"""The four mechanisms, and how each turns the wait on an edge into that edge's one knob.

An edge's wait is the dwell that its source would have with no other exit, in time constants.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.checks import Named

GAIN, THRESHOLD, BIAS = 20.0, 0.5, 0.32
"""Without the state cells' bias, a tie between two exits can switch every cell off for good."""
_LEVEL = (1 - np.sqrt(1 - 4 / GAIN)) / 2
FOLD = float(THRESHOLD + np.log(_LEVEL / (1 - _LEVEL)) / GAIN - _LEVEL)
"""The drive at which a lone CTRNN cell loses its low state."""


@dataclass(frozen=True)
class Mechanism:
    title: str
    glv: bool
    holds_by: str
    noise: float
    step: float
    shortest: float
    """The briefest state lasts so many time constants, which keeps it clearly in its regime."""
    least_wait: float
    rivalry: float
    """The first guess of an edge's wait is its source's dwell, over its share to this power."""
    distance: Callable[[Floats], Floats]
    """From the bifurcation, for each wait. It is positive where the way out is open."""


def _depth(waits: Floats, base: float, linear: float, square: float) -> Floats:
    """The d at which ln(wait / base) = linear · d + square · d²."""
    height = np.log(waits / base)
    root = (np.sqrt(linear**2 + 4 * square * height.clip(0)) - linear) / (2 * square)
    return np.asarray(np.where(height > 0, root, height / linear))


MECHANISMS: Named[Mechanism] = Named(
    "mechanism",
    {
        "glv-heteroclinic": Mechanism(
            "Heteroclinic GLV", True, "saddle", 1e-4, 0.2, 35, 21, 0.15, lambda w: 7 / (w - 14)
        ),
        "glv-excitable": Mechanism(
            "Excitable GLV", True, "stable", 0.05, 0.2, 48, 31, 1, lambda w: -_depth(w, 30, 4.5, 44)
        ),
        "ctrnn-ghost": Mechanism(
            "Ghost CTRNN", False, "ghost", 1e-3, 0.1, 15, 6, 0.2, lambda w: (1.05 / (w - 3)) ** 2
        ),
        "ctrnn-excitable": Mechanism(
            "Excitable CTRNN", False, "stable", 0.05, 0.05, 20, 14.5, 1,
            lambda w: -_depth(w, 14, 25, 820),
        ),
    },
)  # fmt: skip
