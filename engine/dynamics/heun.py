"""One step of the stochastic Heun method, which stays stable where the flow is stiff.

A model's own noise is taken at the step's start, so it is Itô's.
"""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit, jit_inline
from engine.dynamics.stepper import fire
from engine.models.calls import DIFFUSION, EVENTS, FIELD, JUMPS, WATCH, WIENERS, call

_MOST_TRIES = 20_000
_BEFORE, _GUESS, _AFTER, _KICKS = range(4)


@jit
def heun_workspace(eq: tuple[int, ...], n: int) -> tuple[Array, Array]:
    return np.empty((4, n)), np.empty((2, max(n * eq[WIENERS], eq[EVENTS])))


@jit_inline
def heun_step(
    eq: tuple[int, ...],
    p: Array,
    x: Array,
    kick: Array,
    normals: Array,
    dt: float,
    work: Array,
    extra: Array,
) -> int:
    """Move `x` on by `dt`, and return how many tries that took. `kick` is σ√dt for each variable,
    and `normals` has one number for each and then one for each of the model's Wiener processes."""
    n, tries = len(x), 1
    for i in range(n):
        work[_KICKS, i] = kick[i] * normals[i]
    if eq[WIENERS] or eq[EVENTS]:
        _prepare(eq, p, x, normals, dt, work, extra)
    if not _tried(eq[FIELD], p, x, 1.0, dt, work):
        tries = _in_parts(eq, p, x, dt, work)
    if eq[EVENTS]:
        fire(eq, p, x, extra[0, : eq[EVENTS]], extra[1, : eq[EVENTS]])
    return tries


@jit
def _prepare(
    eq: tuple[int, ...], p: Array, x: Array, normals: Array, dt: float, work: Array, extra: Array
) -> None:
    n, count = len(x), eq[WIENERS]
    if count:
        call(eq[DIFFUSION], n, x, p, extra[0])
    for i in range(n):
        for k in range(count):
            work[_KICKS, i] += extra[0, i * count + k] * np.sqrt(dt) * normals[n + k]
    if eq[EVENTS]:
        call(eq[WATCH], n, x, p, extra[0])


@jit_inline
def _tried(field: int, p: Array, x: Array, share: float, dt: float, work: Array) -> bool:
    """Take `share` of the step, unless the field changes too fast along it.

    The method is stable while the step times the field's slope is below 2.
    """
    n, h, before, guess, after = len(x), share * dt, work[_BEFORE], work[_GUESS], work[_AFTER]
    call(field, n, x, p, before)
    for i in range(n):
        guess[i] = x[i] + h * before[i] + share * work[_KICKS, i]
    call(field, n, guess, p, after)
    change = moved = 0.0
    for i in range(n):
        change += (h * (after[i] - before[i])) ** 2
        moved += (guess[i] - x[i]) ** 2
    steady = change <= 3 * moved + 1e-24
    for i in range(n if steady else 0):
        x[i] = guess[i] + 0.5 * h * (after[i] - before[i])
    return steady


@jit
def _in_parts(eq: tuple[int, ...], p: Array, x: Array, dt: float, work: Array) -> int:
    """Leaves NaN if even very short parts fail, as they do where a run blows up."""
    left, share, tries = 1.0, 1.0, 1
    while tries < _MOST_TRIES and share > 1e-14 and np.isfinite(x[0]):
        tries += 1
        if _tried(eq[FIELD], p, x, share, dt, work) or _bounced(eq[FIELD], p, x, work):
            left -= share
            share = min(1.2 * share, left)
        elif share < 1e-2 and eq[JUMPS]:  # no part is short enough to cross a jump smoothly
            for i in range(len(x)):
                x[i] += left * (dt * work[_BEFORE, i] + work[_KICKS, i])
            left = 0.0
        else:
            share /= 4
        if left < 1e-12:
            return tries
    for i in range(len(x)):
        x[i] = np.nan
    return tries


@jit
def _bounced(field: int, p: Array, x: Array, work: Array) -> bool:
    """Noise that has pushed a variable across 0, to where the field is undefined, is reflected."""
    guess, after = work[_GUESS], work[_AFTER]
    if not np.isnan(after.sum()):
        return False
    for i in range(len(x)):
        guess[i] = -guess[i] if guess[i] < 0 <= x[i] else guess[i]
    call(field, len(x), guess, p, after)
    defined = bool(np.isfinite(after.sum()))
    for i in range(len(x) if defined else 0):
        x[i] = guess[i]
    return defined
