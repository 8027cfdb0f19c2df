"""Finding the sizes of a model's variables and of its time, from its behaviour alone.

Every step compares a variable only with itself, so a change of units changes nothing else.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import any_int, jit
from engine.dynamics.dop853 import BEFORE
from engine.dynamics.linear import norm
from engine.dynamics.stepper import COST, NEXT, advance, begin
from engine.equations.compiling.kernels import Compiled, coefficients
from engine.models.base import System, Units
from engine.models.calls import ANGLES

_DECADES = 10 ** np.arange(-15, 15.1, 0.25)
_MOST_SCANNED, _MOST_FOR_EIGENVALUES = 60, 40
"""Variables."""


@dataclass(frozen=True)
class Sizes:
    units: Units
    knees: Floats
    """How large each variable must be for the field to bend; 0 if it never does."""
    step: float
    """That resolves the fastest motion, in the model's own time."""


def first_sizes(family: Compiled, values: Floats, start: Floats) -> Sizes:
    """With nothing to go by. `values` are the parameters and the time."""
    n = len(start)
    plain = System(family, coefficients(values, Units(np.ones(n))), start, start[None])
    knees = np.array([_knee(plain, i) if n <= _MOST_SCANNED else 0.0 for i in range(n)])
    state = np.where(start != 0, np.abs(start), knees)
    for _ in range(min(n, 4)):  # a variable at 0 gets as far as the others push it
        at = np.where(start != 0, start, 0.7 * state)
        pushed = np.nan_to_num(np.abs(plain.field(at)), posinf=0) * (_time(plain, at[None]) or 1.0)
        state = np.where(state > 0, state, pushed)
    state = np.where(state > 0, state, 1.0).clip(1e-60, 1e60)
    at = np.where(start != 0, start, 0.7 * state)
    speed = np.nan_to_num(np.abs(plain.field(at)) / state, posinf=0).max()
    time = _time(plain, at[None]) or (1 / speed if speed > 1e-60 else 1.0)
    found = Sizes(Units(state, time), knees, 0.05 * time)
    loose = (start == 0) & (knees == 0)
    if loose.any() and _escapes(family, values, start, found.units):  # or began far too small
        other = Units(np.where(loose, np.maximum(state, 1.0), state), time)
        found = found if _escapes(family, values, start, other) else replace(found, units=other)
    for _ in range(4):
        before, found = found, sizes(family, values, start, found, first=True)
        if np.abs(np.log10(found.units.state / before.units.state)).max() < 1:
            break
    return found


def sizes(
    family: Compiled, values: Floats, start: Floats, guess: Sizes, first: bool = False
) -> Sizes:
    """From a short run from the start and two from elsewhere. `guess` stands where they say
    nothing."""
    n, radians = len(start), family.structure.periods / (2 * np.pi)
    units = Units(np.where(radians, radians, guess.units.state), guess.units.time)
    eq, p, steps = (
        family.calls,
        coefficients(values, units),
        any_int(int(160 / family.cost**0.5) + 30),
    )
    x, reach = start / units.state, np.zeros((2, n))
    places, shortest = [x.copy()], _pilot(eq, p, x, steps, reach)
    state, usual = np.abs(reach).max(axis=0), np.maximum(np.abs(places[0]), 1.0)
    state = np.where((state > 1e-12) & ((state < 30 * usual) | bool(shortest)), state, usual)
    if shortest:
        places.append(x)
        faded = np.abs(x).max() < 1e-2 * state.min() or np.abs(reach).max() == 0
        state = np.maximum(state, guess.knees / units.state * faded)
    signs, own = np.where(reach[0] < 0, np.where(reach[1] > 0, 0, -1), reach[1] > 0), state
    for k in (1, 2):
        pattern = np.cos(2.4 * k + 1.9 * np.arange(n) * k)
        x, reach = own * np.where(signs, signs * (0.65 + 0.55 * pattern), pattern), np.zeros((2, n))
        places.append(x.copy())
        if _pilot(eq, p, x, steps // 3, reach):
            places.append(x)
            state = np.maximum(
                state, np.minimum(np.abs(reach).max(axis=0) / 2, np.abs(x) + 30 * own)
            )
    measured = first or n <= _MOST_FOR_EIGENVALUES
    points = np.array(places[: None if n <= _MOST_FOR_EIGENVALUES else 1])
    time = _time(System(family, p, x, x[None]), points) if measured else 0.0
    time = float(tidy(units.time * (time or 1.0)))
    step = np.clip((shortest or np.inf) * units.time / 6, 0.002 * time, 0.05 * time)
    state = np.where(radians, radians, tidy((state * units.state).clip(1e-60, 1e60)))
    return Sizes(Units(state, time), guess.knees, float(tidy(step, 1)))


def _escapes(family: Compiled, values: Floats, start: Floats, units: Units) -> bool:
    p, reach = coefficients(values, units), np.zeros((2, len(start)))
    return not _pilot(family.calls, p, start / units.state, any_int(60), reach)


def tidy(values: Array | float, digits: int = 2) -> Floats:
    """Rounded to so many digits, which hides the pilot runs' own rounding."""
    rounded = [float(f"{each * (1 + 1e-7):.{digits - 1}e}") for each in np.ravel(values).tolist()]
    return np.reshape(rounded, np.shape(values))


def _time(system: System, points: Floats) -> float:
    """Midway between the fastest and the slowest rate, in the median; 0 if there are none."""
    jacobians = system.jacobian(points)
    rates = np.abs(np.linalg.eigvals(jacobians[np.isfinite(jacobians).all(axis=(1, 2))]))
    rates = rates[(rates.max(axis=1) > 1e-60) & (rates.max(axis=1) < 1e60)]
    fastest = rates.max(axis=1, keepdims=True)
    slowest = np.where(rates > 1e-11 * fastest, rates, fastest).min(axis=1)
    middles = np.sort(np.sqrt(fastest[:, 0] * slowest))
    return 1 / float(middles[len(middles) // 2]) if len(middles) else 0.0


def _knee(system: System, i: int) -> float:
    """The size of variable i at which some rate last leaves its tangent at 0 by a third."""
    states = np.tile(system.start, (2 * len(_DECADES) + 1, 1))
    states[:, i] = np.concatenate([[0], _DECADES, -_DECADES])
    rates = system.field(states)
    with np.errstate(all="ignore"):
        tangent = np.outer(states[1:, i], system.jacobian(states[0])[:, i])
        linear = np.abs(rates[0]) + np.abs(tangent)
        bent = ((np.abs(rates[1:] - rates[0] - tangent) > 0.3 * linear) & (linear > 0)).any(axis=1)
    onsets = np.flatnonzero(np.diff(bent.reshape(2, -1).any(axis=0).astype(int)) > 0)
    return float(_DECADES[onsets[-1] + 1]) if len(onsets) else 0.0


@jit
def _pilot(eq: tuple[int, ...], p: Array, x: Array, steps: int, reach: Array) -> float:
    """Move `x` on, and widen `reach` to its least and greatest values. Returns the shortest step
    once under way, or 0 if it escaped."""
    n, shortest, bound = len(x), 1e9, 30 * max(norm(x), 1.0)
    work, dials = begin(eq, n, p, x)
    for done in range(1, 6 * steps):
        taken, moved = advance(eq, n, p, x, 1e-6, work, dials), 0.0
        for i in range(min(n, 62)):
            x[i] -= 2 * np.pi * np.rint(x[i] / (2 * np.pi)) * (eq[ANGLES] >> i & 1)
        if not taken or not norm(x) < 1e13:
            return 0.0
        for i in range(n):
            for value in (work[BEFORE, i], x[i]):
                reach[0, i], reach[1, i] = min(reach[0, i], value), max(reach[1, i], value)
            moved += abs(x[i] - work[BEFORE, i]) / (reach[1, i] - reach[0, i] + 1e-300)
        shortest = min(shortest, dials[NEXT]) if done > 3 else shortest
        if moved < 1e-5 and taken > 1:
            return shortest
        if done % steps == 0 or dials[COST] > 3 * steps * (1 + done // steps):
            if norm(x) < bound:
                return shortest
            bound = 1.1 * max(norm(reach[0]), norm(reach[1]))  # it must have stopped growing
    return 0.0
