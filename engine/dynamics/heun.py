"""One step of the stochastic Heun method, which stays stable where the flow is stiff."""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit, jit_inline
from engine.models.calls import call

_MOST_TRIES = 20_000


@jit_inline
def heun_step(field: int, p: Array, x: Array, kicks: Array, dt: float, work: Array) -> None:
    """Move `x` on by `dt`, with the noise `kicks`. `work` has shape (3, n)."""
    if not _tried(field, p, x, kicks, 1.0, dt, work):
        _in_parts(field, p, x, kicks, dt, work)


@jit_inline
def _tried(
    field: int, p: Array, x: Array, kicks: Array, share: float, dt: float, work: Array
) -> bool:
    """Take a step with `share` of the kicks, unless the field changes too fast along it.

    The method is stable while dt times the field's slope is below 2.
    """
    n, before, guess, after = len(x), work[0], work[1], work[2]
    call(field, n, x, p, before)
    for i in range(n):
        guess[i] = x[i] + dt * before[i] + share * kicks[i]
    call(field, n, guess, p, after)
    change = moved = 0.0
    for i in range(n):
        change += (dt * (after[i] - before[i])) ** 2
        moved += (guess[i] - x[i]) ** 2
    if not change <= 3 * moved + 1e-24:
        return False
    for i in range(n):
        x[i] = guess[i] + 0.5 * dt * (after[i] - before[i])
    return True


@jit
def _in_parts(field: int, p: Array, x: Array, kicks: Array, dt: float, work: Array) -> None:
    """Leaves NaN if even very short parts fail, as they do where a run blows up."""
    left, share = 1.0, 0.25
    for _ in range(_MOST_TRIES if np.isfinite(x[0]) else 0):
        if _tried(field, p, x, kicks, share, share * dt, work):
            left -= share
            share = min(1.2 * share, left)
        else:
            share /= 4
        if left < 1e-12:
            return
    for i in range(len(x)):
        x[i] = np.nan
