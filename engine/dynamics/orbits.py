"""Following one orbit without noise until it arrives somewhere."""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit
from engine.dynamics.equilibria import FAR
from engine.dynamics.linear import assign, nearest, norm
from engine.dynamics.stepper import advance, begin, interpolate
from engine.models.calls import ANGLES

ESCAPED = -2


@jit
def follow(
    eq: tuple[int, ...], p: Array, x: Array, targets: Array, radius: float, steps: int, path: Array
) -> tuple[int, int]:
    """Move `x` along the flow until it comes within `radius` of a target, for at most `steps`.

    Returns the target (−1 if none, or `ESCAPED`) and how many rows of `path` were filled, five a
    step. Pass a path without rows to keep none.
    """
    n, filled = len(x), 0
    work, dials = begin(eq, n, p, x)
    for _ in range(steps):
        taken = advance(eq, n, p, x, 1e-8 if radius < 1e-4 else 1e-6, work, dials)
        for i in range(min(n, 62) if eq[ANGLES] and not len(path) else 0):
            if eq[ANGLES] >> i & 1 and abs(x[i]) > 100:
                x[i] -= 2 * np.pi * np.rint(x[i] / (2 * np.pi))
        if taken == 0.0 or not norm(x) < FAR:
            return ESCAPED, filled
        if filled + 6 <= len(path) and (filled == 0 or _moved(path[filled - 1], x)):
            for part in range(1, 6):
                interpolate(eq, n, p, x, work, dials, part / 5, path[filled])
                filled += 1
        target, gap = nearest(targets, x, eq[ANGLES])
        if gap < radius:
            if filled < len(path) and not eq[ANGLES]:
                assign(path[filled], targets[target])
                filled += 1
            return target, filled
    return -1, filled


@jit
def _moved(before: Array, after: Array) -> bool:
    """Far enough to be worth drawing."""
    for i in range(len(before)):  # noqa: SIM110 - numba has no generator expressions
        if abs(after[i] - before[i]) > 5e-3:
            return True
    return False


def destinations(eq: tuple[int, ...], p: Array, starts: Array, targets: Array, steps: int) -> Array:
    """For each start, the target that its orbit reaches within `steps`; negative if none."""
    return move_all(eq, p, np.array(starts, float, order="C"), targets, steps)


@jit
def move_all(eq: tuple[int, ...], p: Array, states: Array, targets: Array, steps: int) -> Array:
    """As `destinations`, but each row of `states` is left where its orbit got to."""
    reached, no_path = np.empty(len(states), np.intp), np.empty((0, states.shape[1]))
    for row in range(len(states)):
        reached[row] = follow(eq, p, states[row], targets, 5e-3, steps, no_path)[0]
    return reached
