"""Periodic orbits as boundary-value problems, by collocation at four Gauss points an interval.

The method is AUTO's (Doedel, Keller & Kernévez 1991). An orbit is one vector: for each interval of
a `mesh` on [0, 1], its start and its four stages; and last ln(period) and two shares of parameters.
"""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit, jit_fast
from engine.dynamics.linear import assign, factorise, substitute
from engine.dynamics.planes import coefficients_at
from engine.models.calls import FIELD, JACOBIAN, call

_roots, _weights = np.polynomial.legendre.leggauss(4)
NODES, WEIGHTS = np.append(0, (_roots + 1) / 2), np.append(0, _weights / 2)
_POWERS = NODES[1:, None] ** np.arange(4)
_A = (_POWERS * NODES[1:, None] / np.arange(1, 5)) @ np.linalg.inv(_POWERS)
LAGRANGE = np.linalg.inv(NODES[:, None] ** np.arange(5))
"""From the values at `NODES` to the coefficients of their polynomial."""
_END = LAGRANGE.sum(axis=0)
_NUDGE = 1e-6


@jit_fast
def _condense(
    eq: tuple[int, ...], rows: Array, x: Array, h: float, work: Array, local: Array
) -> None:
    """Linearise one interval of length `h` in time, and solve for its stages.

    `local` (4n, 5n + 4) ends up with, after its first 4n columns, each stage's derivative by the
    interval's start and by the three scalars, and last Newton's step.
    """
    n, axes = x.shape[1], len(rows) - 1
    size, field, nudged, jacobian = 4 * n, work[0], work[1], work[2]
    width = local.shape[1]
    for row in range(size):
        for column in range(size, width):
            local[row, column] = 0.0
    for k in range(4):
        stage = x[k + 1]
        call(eq[FIELD], n, stage, rows[0], field)
        call(eq[JACOBIAN], n, stage, rows[0], jacobian)
        for s in range(4):
            weight = h * _A[s, k]
            for i in range(n):
                row = s * n + i
                for j in range(n):
                    local[row, k * n + j] = -weight * jacobian[i * n + j]
                local[row, size + n] += weight * field[i]
        for axis in range(axes):
            call(eq[FIELD], n, stage, rows[axis + 1], nudged)
            for s in range(4):
                for i in range(n):
                    slope = (nudged[i] - field[i]) / _NUDGE
                    local[s * n + i, size + n + 1 + axis] += h * _A[s, k] * slope
    for s in range(4):
        for i in range(n):
            row = s * n + i
            local[row, row] += 1.0
            local[row, size + i] = 1.0
            local[row, width - 1] = x[0, i] - x[s + 1, i] + local[row, size + n]
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            pivot = row if abs(local[row, column]) > abs(local[pivot, column]) else pivot
        inverse = 1.0 / local[pivot, column]
        for j in range(column, width):
            entry = local[pivot, j] * inverse
            local[pivot, j] = local[column, j]
            local[column, j] = entry
        for row in range(column + 1, size):
            factor = local[row, column]
            for j in range(column + 1, width):
                local[row, j] -= factor * local[column, j]
    for column in range(size - 1, 0, -1):
        for row in range(column):
            factor = local[row, column]
            for j in range(size, width):
                local[row, j] -= factor * local[column, j]


@jit_fast
def _eliminate(block: Array, n: int) -> None:
    """Clear the first n columns below their triangle: by rotations among the 2n rows of the orbit,
    which is stable however unstable the orbit is, and plainly in the three of the constraints."""
    width = block.shape[1]
    for column in range(n):
        for row in range(column + 1, 2 * n):
            if block[row, column] != 0.0:
                length = np.sqrt(block[column, column] ** 2 + block[row, column] ** 2)
                cos, sin = block[column, column] / length, block[row, column] / length
                for j in range(column, width):
                    upper, lower = block[column, j], block[row, j]
                    block[column, j], block[row, j] = (
                        cos * upper + sin * lower,
                        cos * lower - sin * upper,
                    )
        for row in range(2 * n, 2 * n + 3):
            factor = block[row, column] / block[column, column]
            for j in range(column, width):
                block[row, j] -= factor * block[column, j]


@jit
def newton_step(
    eq: tuple[int, ...],
    table: Array,
    mesh: Array,
    orbit: Array,
    turns: Array,
    constraints: Array,
    out: Array,
    stages: Array,
) -> bool:
    """Put in `out` Newton's step that leaves the three linear `constraints` as they are, and then
    the two steps along the solutions that change the second and the third by 1.

    `turns` is how far the orbit's end lies from its start. `stages` (intervals, 4n, n + 4) gets
    what `_condense` gives. False if the system is singular.
    """
    count, n, axes = len(mesh) - 1, len(turns), min(table.shape[1], 2)
    x, rows = orbit[:-3].reshape(count, 5, n), np.empty((axes + 1, table.shape[2]))
    for k in range(axes + 1):
        coefficients_at(
            table, orbit[-2] + _NUDGE * (k == 1), orbit[-1] + _NUDGE * (k == 2), rows[k]
        )
    work, local = np.empty((3, n * n)), np.empty((4 * n, 5 * n + 4))
    # A block's columns: this interval's start, the next one's, the first's, the scalars, the sides.
    first, scalars, sides = 2 * n, 3 * n, 3 * n + 3
    block, kept = np.zeros((2 * n + 3, sides + 3)), np.empty((count, n, sides + 3))
    for c in range(3):
        block[2 * n + c, sides + c] = c > 0
        for k in range(3):
            block[2 * n + c, scalars + k] = constraints[c, len(orbit) - 3 + k]
    for j in range(count):
        _condense(eq, rows, x[j], (mesh[j + 1] - mesh[j]) * np.exp(orbit[-3]), work, local)
        own, part = 0 if j else first, stages[j]
        for row in range(4 * n):
            for k in range(n + 4):
                part[row, k] = local[row, 4 * n + k]
        for i in range(n):
            row = block[n + i]
            for k in range(len(row)):
                row[k] = 0.0
            row[n + i], row[own + i] = 1.0, -_END[0]
            row[sides] = (
                _END[0] * x[j, 0, i] - x[(j + 1) % count, 0, i] - turns[i] * (j == count - 1)
            )
            for s in range(4):
                row[sides] += _END[s + 1] * x[j, s + 1, i]
                _add(row, part[s * n + i], -_END[s + 1], own)
                for c in range(3):
                    weight = constraints[c, (5 * j + s + 1) * n + i]
                    if weight != 0.0:
                        _add(block[2 * n + c], part[s * n + i], weight, own)
        if j:
            _eliminate(block, n)
        for i in range(n):
            for k in range(sides + 3):
                kept[j, i, k], block[i, k] = block[i, k], block[n + i, k]
        for row_number in range(2 * n + 3):
            for i in range(n):
                block[row_number, i], block[row_number, n + i] = block[row_number, n + i], 0.0
    return _solve_back(block, kept, stages, out)


@jit_fast
def _add(row: Array, stage: Array, weight: float, own: int) -> None:
    """Add `weight` times a stage's change, in terms of a block's unknowns, to one of its rows."""
    n = len(stage) - 4
    for k in range(n):
        row[own + k] += weight * stage[k]
    for k in range(3):
        row[3 * n + k] += weight * stage[n + k]
    row[3 * n + 3] -= weight * stage[n + 3]


@jit
def _solve_back(block: Array, kept: Array, stages: Array, out: Array) -> bool:
    count, n = kept.shape[:2]
    matrix, pivots, known = np.empty((n + 3, n + 3)), np.empty(n + 3, np.intp), np.empty(3 * n + 3)
    for i in range(n + 3):
        row = block[i if i < n else n + i]
        for k in range(n + 3):
            matrix[i, k] = row[2 * n + k] + (
                row[k] if k < n else 0.0
            )  # the last start is the first
    if not factorise(matrix, pivots):
        return False
    for side in range(3):
        last, change = known[2 * n :], out[side, :-3].reshape(count, 5, n)
        for i in range(n + 3):
            last[i] = block[i if i < n else n + i, 3 * n + 3 + side]
        substitute(matrix, pivots, last)
        assign(out[side, -3:], last[n:])
        assign(known[:n], last)
        for j in range(count - 1, -1, -1):
            for i in range(n):
                known[n + i] = known[i]
            for i in range(n - 1, -1, -1):
                total = kept[j, i, 3 * n + 3 + side]
                for k in range(i + 1, 3 * n + 3):
                    total -= kept[j, i, k] * known[k]
                known[i] = total / kept[j, i, i] if j else last[i]
            for row in range(4 * n):
                total = stages[j, row, n + 3] if side == 0 else 0.0
                for k in range(n + 3):
                    total += stages[j, row, k] * (known[k] if k < n else last[k])
                change[j, 1 + row // n, row % n] = total
            assign(change[j, 0], known)
    return True


@jit
def transfers(stages: Array) -> Array:
    """How each interval carries a small departure from its start to its end; (intervals, n, n)."""
    count, n = len(stages), stages.shape[1] // 4
    out = np.zeros((count, n, n))
    for j in range(count):
        for i in range(n):
            out[j, i, i] = _END[0]
            for s in range(4):
                for k in range(n):
                    out[j, i, k] += _END[s + 1] * stages[j, s * n + i, k]
    return out
