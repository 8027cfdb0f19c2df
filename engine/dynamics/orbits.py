"""Following one orbit without noise until it arrives somewhere."""

import numpy as np

from engine.arrays import Array
from engine.compiling import any_int, jit
from engine.dynamics.dop853 import advance, begin, interpolate, prepare_dense
from engine.dynamics.linear import assign, nearest


@jit
def follow(
    field: int, p: Array, x: Array, targets: Array, radius: float, steps: int, path: Array
) -> tuple[int, int]:
    """Move `x` along the flow until it comes within `radius` of a target, for at most `steps`.

    Returns the target (−1 if none) and how many rows of `path` were filled, three a step. Pass a
    path without rows to keep none.
    """
    n, none = len(x), any_int(0)
    work = begin(field, none, n, p, x)
    h, filled = 0.05, 0
    for _ in range(steps):
        taken, h = advance(field, none, n, p, x, h, 1e-8 if radius < 1e-4 else 1e-6, work)
        if taken == 0.0:
            break
        if filled + 4 <= len(path) and (filled == 0 or _moved(path[filled - 1], x)):
            prepare_dense(field, none, n, p, x, taken, work)
            for part in range(1, 4):
                interpolate(work, part / 3, path[filled])
                filled += 1
        target, gap = nearest(targets, x)
        if gap < radius:
            if filled < len(path):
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


def destinations(field: int, p: Array, starts: Array, targets: Array, steps: int) -> Array:
    """For each start, the target that its orbit reaches within `steps`, or −1."""
    return move_all(field, p, np.array(starts, float, order="C"), targets, steps)


@jit
def move_all(field: int, p: Array, states: Array, targets: Array, steps: int) -> Array:
    """As `destinations`, but each row of `states` is left where its orbit got to."""
    reached, no_path = np.empty(len(states), np.intp), np.empty((0, states.shape[1]))
    for row in range(len(states)):
        reached[row] = follow(field, p, states[row], targets, 5e-3, steps, no_path)[0]
    return reached
