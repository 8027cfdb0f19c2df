"""Periodic orbits, by Newton's method on a Poincaré map."""

import numpy as np

from engine.arrays import Array
from engine.compiling import any_int, jit
from engine.dynamics.dop853 import BEFORE, SLOPE, error_scale
from engine.dynamics.equilibria import FAR
from engine.dynamics.linear import assign, distance, eigen, norm, offset, solve_in_place
from engine.dynamics.stepper import STIFF, advance, begin, interpolate
from engine.models.calls import ANGLES, EVENTS, FIELD, JUMPS, KEPT_SIGNS, ONE_CYCLE, call

_SMALLEST = 1e-4
"""An orbit that strays less than this from its start is an equilibrium."""
MOST_LOOPS = 32
STEPS_A_LOOP = 3000


@jit
def _height(normal: Array, origin: Array, y: Array, angles: int) -> float:
    total = 0.0
    for i in range(len(normal)):
        total += normal[i] * offset(y, origin, i, angles)
    return total


@jit
def _returns(
    eq: tuple[int, ...], p: Array, x: Array, y: Array, tolerance: float, steps: int, log: Array
) -> tuple[int, float, bool]:
    """Run `y` until it has come back to the plane through `x` once for each row of `log`, which
    gets the time and the distance from `x`. It waits so many `steps` for each.

    Returns how often it came back, the furthest that it strayed, and whether it was given up for
    being stiff.
    """
    n, angles = len(x), eq[ANGLES]
    work, dials = begin(eq, n, p, y)
    normal, inside, t, reach, count, idle = np.empty(n), np.empty(n), 0.0, 0.0, 0, 0
    call(eq[FIELD], n, x, p, normal)
    still = 0
    while idle < steps:
        if dials[STIFF] and len(y) > n:
            return count, reach, True
        taken, idle = advance(eq, n, p, y, tolerance, work, dials), idle + 1
        moved = 0.0
        for i in range(n):
            moved += abs(y[i] - work[BEFORE, i]) / error_scale(eq, y, i)
        # At rest, within the solver's own jitter. A stiff drift shows once the steps have grown.
        still = still + 1 if taken > 0.5 and moved < 100 * tolerance else 0
        if taken == 0.0 or not norm(y[:n]) < FAR or still > (0 if eq[ONE_CYCLE] else 40):
            break
        # A step may pass a whole turn of an angle, or end in a jump, so look within it too.
        parts = 1 + int(min(8 * distance(work[BEFORE, :n], y, any_int(0)), 400)) if angles else 1
        parts = max(parts, 2) if eq[EVENTS] else parts
        assign(inside, work[BEFORE])
        for part in range(parts):
            before = _height(normal, x, inside, angles) if t or part else 1.0
            early, late = part / parts, (part + 1) / parts
            if parts > 1:
                interpolate(eq, n, p, y, work, dials, late, inside)
            else:
                assign(inside, y)
            reach = max(reach, distance(x, inside, angles))
            if not before < 0.0 <= _height(normal, x, inside, angles):
                continue
            crossing = np.empty(n)
            for _ in range(44):
                middle = 0.5 * (early + late)
                interpolate(eq, n, p, y, work, dials, middle, crossing)
                below = _height(normal, x, crossing, angles) < 0.0
                early, late = (middle, late) if below else (early, middle)
            gap = distance(x, crossing, angles)
            if gap < 0.5 * reach:  # otherwise a far part of the orbit crossed
                log[count, 0], log[count, 1] = t + late * taken, gap
                count, idle = count + 1, 0
                if count == len(log):
                    interpolate(eq, n, p, y, work, dials, late, y)
                    return count, reach, False
        t += taken
    return count, reach, False


@jit
def recurrence(eq: tuple[int, ...], p: Array, x: Array) -> int:
    """After how many returns the orbit from `x` comes back close to it; 0 if it never does."""
    log = np.empty((MOST_LOOPS, 2))
    count, reach, _ = _returns(eq, p, x, x.copy(), 1e-7, any_int(STEPS_A_LOOP), log)
    best = 0
    for k in range(count):
        if log[k, 1] < 0.02 * reach and (best == 0 or log[k, 1] < 0.1 * log[best - 1, 1]):
            best = k + 1
            if log[k, 1] < 1e-4 * reach:
                break
    return best


@jit
def lies_on(eq: tuple[int, ...], p: Array, x: Array, start: Array, loops: int, steps: int) -> bool:
    """Whether the cycle through `start`, of `loops` returns, passes through `x`."""
    y, log = start.copy(), np.empty((1, 2))
    for _ in range(2 * loops + 2):
        count, reach, _ = _returns(eq, p, x, y, 1e-6, steps, log)
        if not count or log[0, 1] < 1e-3 * reach:
            return count > 0
    return False


@jit
def to_fastest(eq: tuple[int, ...], p: Array, x: Array, steps: int) -> None:
    """Move `x` on to the fastest of its next states, where a section is least fragile."""
    n, y, best = len(x), x.copy(), 0.0
    work, dials = begin(eq, n, p, y)
    for _ in range(steps):
        taken = advance(eq, n, p, y, 1e-7, work, dials)
        if taken == 0.0:
            return
        if norm(work[SLOPE]) > best:
            best = norm(work[SLOPE])
            interpolate(eq, n, p, y, work, dials, 0.5 if eq[EVENTS] else 1.0, x)


@jit
def _linearised(
    eq: tuple[int, ...],
    p: Array,
    x: Array,
    tolerance: float,
    steps: int,
    log: Array,
    varied: bool,
    slopes: Array,
) -> tuple[Array, float]:
    """The last return of `x`, and its reach: negative if it does not come back, and NaN if it is
    too stiff. `slopes` gets the map's derivative, from the variational equation if `varied` and
    otherwise from differences."""
    n = len(x)
    y = np.empty(n + n * n if varied else n)
    for i in range(len(y)):
        y[i] = x[i] if i < n else (1.0 if (i - n) % (n + 1) == 0 else 0.0)
    count, reach, stiff = _returns(eq, p, x, y, tolerance, steps, log)
    if count < len(log):
        return y, np.nan if stiff else -reach
    normal, other, spare = np.empty(n), np.empty(n), np.empty_like(log)
    call(eq[FIELD], n, x, p, normal)
    if varied:
        call(eq[FIELD], n, y, p, other)
        crossing = 0.0
        for i in range(n):
            crossing += normal[i] * other[i]
        for j in range(n):
            delay = 0.0
            for i in range(n):
                delay += normal[i] * y[n + i * n + j] / crossing
            for i in range(n):
                slopes[i, j] = y[n + i * n + j] - other[i] * delay
        return y, reach
    for j in range(n):
        assign(other, x)
        nudge = np.sqrt(tolerance) * min(reach, error_scale(eq, x, j))
        other[j] += nudge if normal[j] >= 0 else -nudge  # to the far side of the plane
        nudge = other[j] - x[j]
        if _returns(eq, p, x, other, tolerance, steps, spare)[0] < len(log):
            return y, -reach
        for i in range(n):
            slopes[i, j] = offset(other, y, i, eq[ANGLES]) / nudge
    return y, reach


@jit
def shoot(
    eq: tuple[int, ...], p: Array, x: Array, loops: int, tolerance: float, steps: int, slopes: Array
) -> float:
    """Move `x` onto a periodic orbit that is not very unstable, of `loops` returns within `steps`
    each, and give its period. `slopes` gets the return map's derivative, whose eigenvalues are the
    multipliers, with 0 in place of the 1.

    Returns 0 if there is no convergence, and −1 if the orbit shrinks to an equilibrium. The
    return time follows from the plane and is no unknown, so the very long periods by a SNIC do
    not spoil the conditioning.
    """
    n, log = len(x), np.empty((loops, 2))
    matrix, step = np.empty((n, n)), np.empty(n)
    varied, last, worse = not (eq[EVENTS] or eq[JUMPS]), np.inf, 0
    for _ in range(30):
        y, reach = _linearised(eq, p, x, tolerance, steps, log, varied, slopes)
        if np.isnan(reach):
            varied = False
            y, reach = _linearised(eq, p, x, tolerance, steps, log, varied, slopes)
        if abs(reach) < _SMALLEST:
            return -1.0
        if reach < 0:
            return 0.0
        miss = 0.0
        for i in range(n):
            step[i] = offset(y, x, i, eq[ANGLES])
            miss = max(miss, abs(step[i]) / min(reach, error_scale(eq, x, i)))
            for j in range(n):
                matrix[i, j] = (1.0 if i == j else 0.0) - slopes[i, j]
        gap = norm(step)
        if not solve_in_place(matrix, step) and miss > 30 * tolerance:
            return 0.0
        length = norm(step)
        if miss < 30 * tolerance or (length < 1e3 * tolerance * reach and miss < 1e3 * tolerance):
            return float(log[-1, 0])
        repels = n > 2 and not eq[ONE_CYCLE] and np.abs(eigen(slopes)[0]).max() > 2
        worse, last = worse + (not gap < last) + 2 * repels, gap
        if worse > 3:
            return 0.0
        for i in range(n):
            change = step[i] * min(1.0, 0.3 * reach / length)
            kept = i < 62 and eq[KEPT_SIGNS] >> i & 1 and change * x[i] < -0.5 * x[i] ** 2
            x[i] = (y[i] if abs(y[i]) < abs(x[i]) else 0.5 * x[i]) if kept else x[i] + change
    return 0.0
