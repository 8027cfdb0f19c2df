"""Pseudo-arclength continuation of equilibria, and of their folds, Hopf points and branch points.

A point u is the state over `scale`, and then one share of a parameter's range (for equilibria) or
two. A curve of bifurcations has one more equation: that a matrix is singular, which a bordered
system tells smoothly (Govaerts, Numerical Methods for Bifurcations of Dynamical Equilibria). The
matrix is the Jacobian, or for Hopf points its bialternate product, whose eigenvalues are the sums
of pairs of the Jacobian's. Branch points also have Moore's unfolding, as an unknown after the
state.

`borders` holds that matrix's left and right null vectors, roughly, and a direction across the
curve.
"""

import numpy as np

from engine.arrays import Array
from engine.compiling import any_int, jit
from engine.dynamics.linear import assign, factorise, norm, offset, substitute
from engine.dynamics.planes import coefficients_at
from engine.models.calls import ANGLES, FIELD, JACOBIAN, LOG_FIELD, call

EQUILIBRIUM, FOLD, HOPF, BRANCH = range(4)
Setting = tuple[int, tuple[int, ...], Array, int, float]
"""The kind of curve, `Family.calls`, `Subspace.table`, the number of variables and their scale."""

_LONGEST, _SHORTEST = 0.02, 1e-8
_STRAIGHT = np.cos(0.15)
"""A step may turn by this much at most, which keeps it from hopping onto a crossing branch."""
_MOST_STEPS = 1500
_NUDGE = 1e-4


@jit
def evaluate_at(setting: Setting, which: int, u: Array, da: float, db: float, out: Array) -> None:
    """The field or the Jacobian at u, with its shares moved by `da` and `db`."""
    kind, eq, table, n, scale = setting
    x, p = np.empty(n), np.empty(table.shape[2])
    for i in range(n):
        x[i] = u[i] * scale
    coefficients_at(table, u[-1 if kind == EQUILIBRIUM else -2] + da, u[-1] + db, p)
    call(eq[which], n, x, p, out)


@jit
def _slope(setting: Setting, u: Array, da: float, db: float, out: Array) -> None:
    """Of the field, along a direction of the shares."""
    behind = np.empty(len(out))
    evaluate_at(setting, any_int(FIELD), u, _NUDGE * da, _NUDGE * db, out)
    evaluate_at(setting, any_int(FIELD), u, -_NUDGE * da, -_NUDGE * db, behind)
    for i in range(len(out)):
        out[i] = (out[i] - behind[i]) / (2 * _NUDGE)


@jit
def critical_matrix(kind: int, jacobian: Array, out: Array) -> None:
    """Into the top left of `out`."""
    n, row = len(jacobian), 0
    for i in range(n):
        for j in range(n):
            if kind != HOPF:
                out[i, j] = jacobian[i, j]
            elif j > i:
                column = 0
                for k in range(n):
                    for m in range(k + 1, n):
                        total = jacobian[i, k] * (j == m) - jacobian[i, m] * (j == k)
                        out[row, column] = (
                            total + jacobian[j, m] * (i == k) - jacobian[j, k] * (i == m)
                        )
                        column += 1
                row += 1


@jit
def _tests(setting: Setting, u: Array, borders: Array, renew: int, out: Array) -> None:
    """The equations that make u a bifurcation. With `renew`, also brings `borders` up to date."""
    kind, n = setting[0], setting[3]
    size = n * (n - 1) // 2 if kind == HOPF else n
    jacobian, matrix, nulls = (
        np.empty((n, n)),
        np.zeros((size + 1, size + 1)),
        np.zeros((2, size + 1)),
    )
    evaluate_at(setting, any_int(JACOBIAN), u, 0.0, 0.0, jacobian.reshape(n * n))
    critical_matrix(kind, jacobian, matrix)
    for i in range(size):
        matrix[i, size], matrix[size, i] = borders[0, i], borders[1, i]
    pivots = np.empty(size + 1, np.intp)
    for side in range(2):
        if side or renew or kind == BRANCH:
            factors, nulls[side, size] = matrix.copy() if side else matrix.T.copy(), 1.0
            if factorise(factors, pivots):
                substitute(factors, pivots, nulls[side])
    out[0] = nulls[1, size]
    if kind == BRANCH:
        slope, out[1] = np.empty(n), 0.0
        _slope(setting, u, borders[2, 0], borders[2, 1], slope)
        for i in range(n):
            out[1] += nulls[0, i] * slope[i]
    for side in range(2 if renew else 0):
        length = norm(nulls[side, :size])
        for i in range(size if length > 0 else 0):
            borders[side, i] = nulls[side, i] / length


@jit
def linearised(setting: Setting, u: Array, borders: Array, residual: Array, matrix: Array) -> None:
    """F(u) and its derivative, into all but the last row of `residual` and `matrix`."""
    kind, _, _, n, scale = setting
    size, jacobian, slope = len(u), np.empty(n * n), np.empty(n)
    evaluate_at(setting, any_int(FIELD), u, 0.0, 0.0, residual)
    evaluate_at(setting, any_int(JACOBIAN), u, 0.0, 0.0, jacobian)
    axes = 1 if kind == EQUILIBRIUM else 2
    for axis in range(axes):
        _slope(setting, u, 1.0 - axis, float(axis), slope)
        for i in range(n):
            matrix[i, size - axes + axis] = slope[i]
    for i in range(n):
        for j in range(n):
            matrix[i, j] = jacobian[i * n + j] * scale
        if kind == BRANCH:
            residual[i], matrix[i, n] = residual[i] + u[n] * borders[0, i], borders[0, i]
    if kind == EQUILIBRIUM:
        return
    here, there, moved = residual[n:], np.empty(2), u.copy()
    _tests(setting, u, borders, any_int(0), here)
    for j in range(size):
        moved[j] += 1e-6
        _tests(setting, moved, borders, any_int(0), there)
        moved[j] = u[j]
        for i in range(size - 1 - n):
            matrix[n + i, j] = (there[i] - here[i]) / 1e-6


@jit
def correct(setting: Setting, borders: Array, u: Array, normal: Array, tangent: Array) -> bool:
    """Move `u` onto the curve within its plane across `normal`, and fill in the unit `tangent`."""
    size = len(u)
    matrix, step, pivots = np.empty((size, size)), np.empty(size), np.empty(size, np.intp)
    for _ in range(9):
        linearised(setting, u, borders, step, matrix)
        assign(matrix[-1], normal)
        step[-1] = 0.0
        solved = norm(step) < 1e-13
        if not factorise(matrix, pivots):  # on a degenerate branch the prediction can be exact
            assign(tangent, normal)
            return solved
        substitute(matrix, pivots, step)
        length, reach = norm(step), max(norm(u), 1.0)
        if not (solved or length < 0.1 * reach):
            return False
        for i in range(size):
            u[i], tangent[i] = u[i] - (0.0 if solved else step[i]), i == size - 1
        if solved or length < 1e-9 * reach:
            substitute(matrix, pivots, tangent)
            length = norm(tangent)
            for i in range(size):
                tangent[i] /= length
            return True
    return False


@jit
def margin(setting: Setting, u: Array) -> float:
    """Negative outside the parameters' ranges, far out in state space, or at a negative state of a
    family that lists only x ≥ 0."""
    kind, eq, _, n, _ = setting
    first = u[-1 if kind == EQUILIBRIUM else -2]
    least = min(first, u[-1], 1 - first, 1 - u[-1])
    for i in range(n):
        least = min(least, 200 - abs(u[i]), u[i] + 1e-9 if eq[LOG_FIELD] else 1.0)
    return float(least)


@jit
def apart(setting: Setting, a: Array, b: Array) -> float:
    _, eq, _, n, scale = setting
    total, one, other = 0.0, a * scale, b * scale
    for i in range(len(a)):
        total += offset(one, other, i, eq[ANGLES] if i < n else 0) ** 2
    return float(np.sqrt(total) / scale)


@jit
def walk(setting: Setting, borders: Array, start: Array, heading: Array) -> tuple[Array, bool]:
    """The curve from `start` until it leaves the region, cannot go on, or closes: then True."""
    size, count, step = len(start), 1, _LONGEST / 4
    points, tangent, turned = np.empty((_MOST_STEPS + 1, size)), heading.copy(), np.empty(size)
    assign(points[0], start)
    while step > _SHORTEST and count < _MOST_STEPS:
        here, u = points[count - 1], points[count]
        for i in range(size):
            u[i] = here[i] + step * tangent[i]
        guess, straight = u.copy(), 0.0
        found = correct(setting, borders, u, tangent, turned)
        for i in range(size):
            straight += turned[i] * tangent[i]
        if not found or straight < _STRAIGHT or apart(setting, u, guess) > 0.2 * step:
            step /= 2
            continue
        if margin(setting, u) < 0:
            _to_edge(setting, borders, here, u)
            return points[: count + 1], False
        detour = apart(setting, here, start) + apart(setting, start, u)
        if count > 3 and detour < 1.01 * apart(setting, here, u):
            assign(u, start if not setting[1][ANGLES] else u)
            return points[: count + 1], True
        count += 1
        step = min(
            step * (1.6 if straight > 0.997 else 1.0), _LONGEST * max(norm(u[: setting[3]]), 1.0)
        )
        assign(tangent, turned)
        if setting[0] != EQUILIBRIUM:
            _tests(setting, u, borders, any_int(1), turned)
            across = np.hypot(tangent[-1], tangent[-2])
            borders[2, 0], borders[2, 1] = tangent[-1] / across, -tangent[-2] / across
    return points[:count], False


@jit
def _to_edge(setting: Setting, borders: Array, inside: Array, u: Array) -> None:
    """Move `u` back to where the curve from `inside` leaves the region."""
    size, early, late = len(u), 0.0, 1.0
    chord, normal, tangent = u - inside, np.zeros(len(u)), np.empty(len(u))
    for _ in range(45):  # along the chord, which needs no solving
        share = (early + late) / 2
        early, late = (
            (share, late) if margin(setting, inside + share * chord) >= 0 else (early, share)
        )
    edge = inside + early * chord
    for i in range(size - (1 if setting[0] == EQUILIBRIUM else 2), size):
        normal[i] = min(edge[i], 1 - edge[i]) < 1e-9
    assign(u, edge)
    if not correct(setting, borders, u, normal if norm(normal) else chord, tangent):
        assign(u, edge)


@jit
def evaluate_along(setting: Setting, which: int, points: Array, out: Array) -> None:
    for row in range(len(points)):
        evaluate_at(setting, which, points[row], 0.0, 0.0, out[row])
