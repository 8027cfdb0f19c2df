"""Small dense linear algebra for kernels, where a LAPACK call would cost more than the work."""

import math

import numpy as np

from engine.arrays import Array
from engine.compiling import jit, jit_inline

_TURN = 2 * math.pi


@jit_inline
def _size(value: complex) -> float:
    return abs(value.real) + abs(value.imag)


@jit
def factorise(matrix: Array, pivots: Array) -> bool:
    """Overwrite `matrix`, real or complex, with its LU factors. False if it is singular."""
    n = len(pivots)
    for column in range(n):
        pivot = column
        for row in range(column + 1, n):
            if _size(matrix[row, column]) > _size(matrix[pivot, column]):
                pivot = row
        if not _size(matrix[pivot, column]) > 1e-300:
            return False
        pivots[column] = pivot
        for j in range(n if pivot != column else 0):
            matrix[column, j], matrix[pivot, j] = matrix[pivot, j], matrix[column, j]
        for row in range(column + 1, n):
            factor = matrix[row, column] / matrix[column, column]
            matrix[row, column] = factor
            for j in range(column + 1, n if factor != 0 else 0):
                matrix[row, j] -= factor * matrix[column, j]
    return True


@jit
def substitute(factors: Array, pivots: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution."""
    n = len(pivots)
    for row in range(n):
        vector[row], vector[pivots[row]] = vector[pivots[row]], vector[row]
        for j in range(row):
            vector[row] -= factors[row, j] * vector[j]
    for row in range(n - 1, -1, -1):
        for j in range(row + 1, n):
            vector[row] -= factors[row, j] * vector[j]
        vector[row] /= factors[row, row]


@jit
def solve_in_place(matrix: Array, vector: Array) -> bool:
    """Overwrite `vector` with the solution. False if `matrix` is singular."""
    pivots = np.empty(len(vector), np.intp)
    if not factorise(matrix, pivots):
        return False
    substitute(matrix, pivots, vector)
    return True


@jit
def eigen(matrix: Array) -> tuple[Array, Array]:
    """Of a real matrix. What is not finite counts as 0, which LAPACK would refuse."""
    whole = np.empty(matrix.shape, np.complex128)
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            whole[i, j] = matrix[i, j] if np.isfinite(matrix[i, j]) else 0.0
    return np.linalg.eig(whole)


@jit
def norm(vector: Array) -> float:
    total = 0.0
    for value in vector:
        total += value.real * value.real + value.imag * value.imag
    return math.sqrt(total)


@jit_inline
def offset(a: Array, b: Array, i: int, angles: int) -> float:
    """`a[i] − b[i]`, the short way round if bit i of `angles` is set."""
    gap: float = a[i] - b[i]
    if angles and i < 62 and angles >> i & 1:
        gap -= _TURN * np.rint(gap / _TURN)
    return gap


@jit
def distance(a: Array, b: Array, angles: int) -> float:
    """Between `a` and the first `len(a)` entries of `b`."""
    total = 0.0
    for i in range(len(a)):
        total += offset(a, b, i, angles) ** 2
    return math.sqrt(total)


@jit
def nearest(points: Array, x: Array, angles: int) -> tuple[int, float]:
    """The row of `points` closest to `x`, and how far it is; (−1, ∞) if there are no rows."""
    best, gap = -1, np.inf
    for row in range(len(points)):
        here = distance(points[row], x, angles)
        if here < gap:
            best, gap = row, here
    return best, gap


@jit
def assign(target: Array, source: Array) -> None:
    """Copy the first `len(target)` entries. Slice assignment takes seconds to compile."""
    for i in range(len(target)):
        target[i] = source[i]
