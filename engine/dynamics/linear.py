"""Small dense linear algebra for kernels, where a LAPACK call would cost more than the work."""

import math

import numpy as np

from engine.arrays import Array
from engine.compiling import jit


@jit
def solve_in_place(matrix: Array, vector: Array) -> bool:
    """Overwrite `vector` with the solution, real or complex. False if `matrix` is singular."""
    n = len(vector)
    for column in range(n):
        pivot = column
        for row in range(column + 1, n):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        if not abs(matrix[pivot, column]) > 1e-300:
            return False
        for j in range(column, n):
            matrix[column, j], matrix[pivot, j] = matrix[pivot, j], matrix[column, j]
        vector[column], vector[pivot] = vector[pivot], vector[column]
        for row in range(column + 1, n):
            factor = matrix[row, column] / matrix[column, column]
            for j in range(column + 1, n):
                matrix[row, j] -= factor * matrix[column, j]
            vector[row] -= factor * vector[column]
    for row in range(n - 1, -1, -1):
        for j in range(row + 1, n):
            vector[row] -= matrix[row, j] * vector[j]
        vector[row] /= matrix[row, row]
    return True


@jit
def norm(vector: Array) -> float:
    total = 0.0
    for value in vector:
        total += value.real * value.real + value.imag * value.imag
    return math.sqrt(total)


@jit
def distance(a: Array, b: Array) -> float:
    """Between `a` and the first `len(a)` entries of `b`."""
    total = 0.0
    for i in range(len(a)):
        total += (a[i] - b[i]) ** 2
    return math.sqrt(total)


@jit
def nearest(points: Array, x: Array) -> tuple[int, float]:
    """The row of `points` closest to `x`, and how far it is; (−1, ∞) if there are no rows."""
    best, gap = -1, np.inf
    for row in range(len(points)):
        here = distance(points[row], x)
        if here < gap:
            best, gap = row, here
    return best, gap


@jit
def assign(target: Array, source: Array) -> None:
    """Copy the first `len(target)` entries. Slice assignment takes seconds to compile."""
    for i in range(len(target)):
        target[i] = source[i]
