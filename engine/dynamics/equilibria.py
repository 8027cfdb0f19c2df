"""Equilibria by damped Newton from many seeds, and their linear stability."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Array, Complexes, Floats
from engine.compiling import any_int, jit
from engine.dynamics.linear import assign, nearest, norm, solve_in_place
from engine.models.base import PULL, System, Units
from engine.models.calls import ANGLES, FIELD, JACOBIAN, KEPT_SIGNS, LOG_FIELD, call

Kind: TypeAlias = Literal["stable", "saddle", "unstable", "nonhyperbolic"]

MARGINAL = 1e-7
"""Real parts below this count as zero. A double root is only located to about 1e-8."""
SAME = 1e-4
"""Roots closer than this are one. A triple root is only located to about 1e-5."""
FAR = 1e7
"""A state beyond this has escaped."""


@dataclass(frozen=True)
class Equilibrium:
    state: Floats
    eigenvalues: Complexes
    """By falling real part."""
    kind: Kind
    saddle_value: float | None
    """|weakest stable real part| / strongest unstable one. Above 1, a saddle is dissipative."""

    def scaled(self, units: Units) -> "Equilibrium":
        """Its `kind` stays the one that it has among states of the same conserved totals."""
        values = self.eigenvalues / units.time
        if units.laws:
            values[np.argsort(np.abs(self.eigenvalues + PULL))[: units.laws]] = 0
            values = np.sort_complex(values)[::-1]
        return replace(self, state=self.state * units.state, eigenvalues=values)


def find_equilibria(system: System, most: int = 64) -> tuple[Equilibrium, ...]:
    """Up to `most` equilibria. A search from seeds can miss some, above all in many dimensions."""
    states = search(system.family.calls, system.coefficients, system.seeds, most)
    return describe(system, states)


def describe(system: System, states: Floats) -> tuple[Equilibrium, ...]:
    """The stability of each of `states`, shape (count, n)."""
    spectra = np.sort_complex(np.linalg.eigvals(np.nan_to_num(system.jacobian(states))))[:, ::-1]
    return tuple(
        Equilibrium(state, spectrum, *classify(spectrum.real.tolist()))
        for state, spectrum in zip(states, spectra, strict=True)
    )


def classify(rates: list[float]) -> tuple[Kind, float | None]:
    """Kind and saddle value, from the real parts of the eigenvalues."""
    if any(abs(rate) <= MARGINAL for rate in rates):
        return "nonhyperbolic", None
    if max(rates) < 0:
        return "stable", None
    if min(rates) > 0:
        return "unstable", None
    return "saddle", -max(rate for rate in rates if rate < 0) / max(rates)


@jit
def newton(field: int, jacobian: int, p: Array, x: Array) -> bool:
    """Move `x`, real or complex, to a root of the field. False if it stalls on the way."""
    n = len(x)
    work = np.empty((n + 3, n), x.dtype)
    value, step, trial, matrix = work[0], work[1], work[2], work[3:]
    call(field, n, x, p, value)
    size, length, earlier = norm(value), np.inf, np.inf
    for turn in range(80):  # a triple root gains only a factor 2/3 a step
        if turn % 8 == 0:
            if size > 0.6 * earlier:
                break
            earlier = size
        call(jacobian, n, x, p, matrix)
        for i in range(n):
            step[i] = value[i]
        if size == 0.0:
            return True
        if not solve_in_place(matrix, step):  # as on a line of equilibria
            call(jacobian, n, x, p, matrix)
            for i in range(n):
                matrix[i, i] -= 1e-7
                step[i] = value[i]
            if not solve_in_place(matrix, step):
                break
        length = norm(step)
        if length < 1e-13:
            break
        damping, smaller = 1.0, size
        while damping > 0.01 and not smaller < size:
            for i in range(n):
                trial[i] = x[i] - damping * step[i]
            call(field, n, trial, p, value)
            smaller = norm(value)
            damping *= 0.4
        if not smaller < size:
            break
        size = smaller
        for i in range(n):
            x[i] = trial[i]
    # A steep field keeps a residual from rounding. One that fades away far out has no root there.
    return (size < 1e-11 and length < 1e-2) or length < 1e-11 * (1 + norm(x))


@jit
def softest(jacobian: int, p: Array, x: Array) -> Array:
    """The unit vector that the Jacobian at `x` stretches least, roughly, by inverse iteration."""
    n = len(x)
    soft, matrix = np.empty(n), np.empty((n, n))
    for i in range(n):
        soft[i] = 1.0 + 0.37 * i
    for _ in range(6):
        call(jacobian, n, x, p, matrix)
        for i in range(n):
            matrix[i, i] += 1e-9  # at a fold it is exactly singular
        solve_in_place(matrix, soft)
        length = norm(soft)
        for i in range(n):
            soft[i] /= length
    return soft


@jit
def _add_root(equations: tuple[int, ...], p: Array, x: Array, found: Array, count: int) -> int:
    if count == len(found) or not newton(equations[FIELD], equations[JACOBIAN], p, x):
        return count
    for i in range(len(x)):
        if equations[LOG_FIELD]:
            x[i] = abs(x[i]) if abs(x[i]) > 1e-7 else 0.0
        elif i < 62 and equations[ANGLES] >> i & 1:
            x[i] -= 2 * np.pi * np.rint(x[i] / (2 * np.pi) - 1e-9)
        elif i < 62 and equations[KEPT_SIGNS] >> i & 1 and abs(x[i]) < 1e-12:
            x[i] = 0.0
    if nearest(found[:count], x, equations[ANGLES])[1] < SAME or not norm(x) < FAR:
        return count
    assign(found[count], x)
    return count + 1


@jit
def search(equations: tuple[int, ...], p: Array, seeds: Array, most: int) -> Array:
    """The distinct roots reached from `seeds`, shape (count, n)."""
    n = seeds.shape[1]
    found, count = np.empty((most, n)), any_int(0)
    x = np.empty(n)
    for row in range(len(seeds)):
        assign(x, seeds[row])
        count = _add_root(equations, p, x, found, count)
    # Near a fold or a pitchfork, roots have close neighbours that the seeds may miss. Those lie
    # along the Jacobian's softest direction.
    row = 0
    while row < count:
        soft = softest(equations[JACOBIAN], p, found[row])
        for reach in (0.03, -0.03, 0.3, -0.3, 1.5, -1.5):
            for i in range(n):
                x[i] = found[row, i] + reach * soft[i]
            count = _add_root(equations, p, x, found, count)
        row += 1
    return found[:count]
