"""One adaptive step of a run without noise, whatever the model asks for.

It is explicit (`dop853`) until stability rather than accuracy keeps limiting the step, and then
implicit (`radau`) for as long as that pays. It stops at events and applies them, and it slides
along a jump in the field. A run's state is a workspace and a few `dials`.
"""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit
from engine.dynamics.dop853 import (
    BEFORE,
    DENSE,
    ROWS,
    SLOPE,
    TRIAL,
    attempt,
    dense_value,
    fit_dense,
    take_slope,
)
from engine.dynamics.radau import attempt_stiff
from engine.models.calls import EVENTS, JACOBIAN, JUMPS, RESET, WATCH, call

NEXT, LONGEST, STIFF, FIRED, SLID, COST, _STRAIN, _TINY, _TAKEN, _REACHED, _FITTED = range(11)
"""The dials. Callers may set the first two: the next step to try, and the longest allowed. They may
read whether the run is stiff now, how many events have fired, how many steps have slid, and the
cost so far in explicit steps."""

_PATIENCE = 25
"""Steps limited by stability after which a run counts as stiff."""
_SLIDE = 2e-3
"""The Euler step along a jump that the flow pushes against from both sides."""


@jit
def begin(eq: tuple[int, ...], n: int, p: Array, y: Array) -> tuple[Array, Array]:
    """The workspace and dials of a run from `y`. Behind its n variables, `y` may carry an n × n
    sensitivity matrix; such a run must be given up once it is stiff."""
    work, dials = np.zeros((ROWS, len(y))), np.zeros(11 + 2 * eq[EVENTS])
    dials[NEXT], dials[LONGEST] = 0.02, 1e12 if eq[JACOBIAN] else 1e4
    take_slope(eq, n, p, y, work)
    return work, dials


@jit
def advance(
    eq: tuple[int, ...], n: int, p: Array, y: Array, tolerance: float, work: Array, dials: Array
) -> float:
    """Move `y` by one step, and return its length: 0 if the solution has blown up or is undefined.

    `tolerance` is relative and absolute, on the n variables.
    """
    for i in range(len(y)):
        work[BEFORE, i], work[0, i] = y[i], work[SLOPE, i]
    h, growth = min(dials[NEXT], dials[LONGEST]), 2.5 if eq[EVENTS] else 6.0
    price = 1.0 + n * n / 60  # of an implicit step
    if dials[_TINY] > 40:
        h = _slide(eq, p, y, work, dials)
    else:
        while True:
            if not h > 1e-14:
                return 0.0
            if dials[STIFF]:
                error, strain = attempt_stiff(eq, p, y, h, tolerance, work)
            else:
                error, strain = attempt(eq, n, p, y, h, tolerance, work)
            dials[COST] += price if dials[STIFF] else 1.0
            factor = 0.9 * (error + 1e-30) ** (-0.25 if dials[STIFF] else -0.125)
            if error <= 1.0:
                break
            h *= factor if factor > 0.2 else 0.2  # NaN shrinks the step too
            growth = 1.0
        for i in range(len(y)):
            y[i] = work[TRIAL, i]
        dials[NEXT], dials[_FITTED] = h * min(growth, factor), dials[STIFF]
        dials[_TINY] = dials[_TINY] + 1 if eq[JUMPS] and h < 1e-4 else 0
        if dials[STIFF]:
            take_slope(eq, n, p, y, work)
            dials[_STRAIN] = dials[_STRAIN] + 1 if strain < 3 * price else 0
        elif eq[JACOBIAN]:
            dials[_STRAIN] = dials[_STRAIN] + 1 if strain > 3.5 else max(dials[_STRAIN] - 0.3, 0)
        if dials[_STRAIN] > (12 if dials[STIFF] else _PATIENCE * price):
            dials[STIFF], dials[_STRAIN] = 1 - dials[STIFF], 0
    dials[_TAKEN], dials[_REACHED] = h, 1.0
    return _until_event(eq, p, y, work, dials) if eq[EVENTS] else h


@jit
def interpolate(
    eq: tuple[int, ...],
    n: int,
    p: Array,
    y: Array,
    work: Array,
    dials: Array,
    share: float,
    out: Array,
) -> None:
    """The state at `share` (0 to 1) of the step that has just ended at `y`."""
    if not dials[_FITTED]:
        fit_dense(eq, n, p, y, dials[_TAKEN], work)
        dials[_FITTED] = 1
    dense_value(work, share * dials[_REACHED], out)


@jit
def _slide(eq: tuple[int, ...], p: Array, y: Array, work: Array, dials: Array) -> float:
    """Error control has no answer here, so chatter a while in small steps, and then try again."""
    h = min(_SLIDE, dials[LONGEST])
    for i in range(len(y)):
        y[i] += h * work[0, i]
        for row in range(7):
            work[DENSE + row, i] = 0.0 if row else h * work[0, i]
    take_slope(eq, len(y), p, y, work)
    dials[_TINY] = dials[_TINY] + 1 if dials[_TINY] < 1000 else 0
    dials[_FITTED], dials[NEXT] = 1, _SLIDE
    dials[SLID] += 1
    dials[COST] += 0.2
    return float(h)


@jit
def _until_event(eq: tuple[int, ...], p: Array, y: Array, work: Array, dials: Array) -> float:
    """If a condition rose through 0 in the last step, cut the step there and apply its event."""
    n, count = len(y), eq[EVENTS]
    before, after, inside = dials[11 : 11 + count], dials[11 + count :], np.empty(n)
    call(eq[WATCH], n, work[BEFORE], p, before)
    call(eq[WATCH], n, y, p, after)
    if not _risen(before, after):
        return float(dials[_TAKEN])
    early, late = 0.0, 1.0
    for _ in range(44):
        middle = 0.5 * (early + late)
        interpolate(eq, n, p, y, work, dials, middle, inside)
        call(eq[WATCH], n, inside, p, after)
        early, late = (early, middle) if _risen(before, after) else (middle, late)
    interpolate(eq, n, p, y, work, dials, late, y)
    dials[FIRED] += fire(eq, p, y, before, after)
    take_slope(eq, n, p, y, work)
    dials[_REACHED], dials[NEXT] = late, 1e-4  # or one step could pass a whole small bounce
    return float(dials[_TAKEN] * late)


@jit
def fire(eq: tuple[int, ...], p: Array, y: Array, before: Array, after: Array) -> int:
    """Apply each event whose condition was below 0 in `before` and is not at `y`, and then any
    that those set off. Returns how many there were."""
    fired = 0
    for _ in range(len(before)):
        call(eq[WATCH], len(y), y, p, after)
        if not _risen(before, after):
            break
        for k in range(len(before)):
            if before[k] < 0 <= after[k]:
                call(eq[RESET], k, y, p, y)
                before[k], fired = 0.0, fired + 1
    return fired


@jit
def _risen(before: Array, after: Array) -> bool:
    for k in range(len(before)):  # noqa: SIM110 - numba has no generator expressions
        if before[k] < 0 <= after[k]:
            return True
    return False
