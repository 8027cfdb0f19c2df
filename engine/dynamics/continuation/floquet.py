"""Floquet multipliers from the transfer matrices of an orbit's intervals.

The direction along the orbit is taken out of each matrix, so no multiplier is confused with the 1.
Orthogonal iteration then keeps small multipliers apart from large ones, and the smallest is set by
Liouville's formula, since collocation understates very fast decay.
"""

import math

import numpy as np

from engine.arrays import Array, Complexes, Floats
from engine.compiling import any_int, jit, jit_fast
from engine.dynamics.continuation.collocation import WEIGHTS
from engine.models.calls import FIELD, JACOBIAN, call


def multipliers(
    eq: tuple[int, ...], p: Floats, lengths: Floats, x: Floats, maps: Floats
) -> Complexes:
    """The n − 1 across the orbit, by falling modulus. `lengths` are the intervals', in time."""
    product, log_volume = _across(eq, p, lengths, x, maps)
    if x.shape[2] == 2:
        return np.array([math.exp(min(max(log_volume, -700), 700))], complex)
    values = np.linalg.eigvals(np.nan_to_num(product)).astype(complex)
    values = values[np.argsort(-np.abs(values), kind="stable")]
    if len(values) and values[-1].imag == 0 and values[:-1].all():
        size = np.exp(np.clip(log_volume - np.log(np.abs(values[:-1])).sum(), -700, 700))
        values[-1] = size * np.prod(values[:-1] / np.abs(values[:-1])).real
    return values[np.argsort(-np.abs(values), kind="stable")]


@jit
def _across(
    eq: tuple[int, ...], p: Array, lengths: Array, x: Array, maps: Array
) -> tuple[Array, float]:
    """A matrix with those eigenvalues, and the integral of the field's divergence."""
    count, _, n = x.shape
    along, jacobian, log_volume = np.empty((count, n)), np.empty((n, n)), 0.0
    for j in range(count):
        call(eq[FIELD], n, x[j, 0], p, along[j])
        for s in range(1, 5):
            call(eq[JACOBIAN], n, x[j, s], p, jacobian)
            for i in range(n):
                log_volume += lengths[j] * WEIGHTS[s] * jacobian[i, i]
    product = np.ones((n - 1, n - 1))
    if n <= 2:
        return product, log_volume
    frame, upper = np.empty((n, n)), np.empty((n, n))
    for i in range(n):
        for k in range(n):
            frame[i, k] = np.sin(1.0 + i * i + 3 * i * k + k * k * k) + 2 * (i == k)
    _orthonormal(frame, along[0], upper)
    for _ in range(3):
        start, growth = frame.copy(), np.eye(n)
        for j in range(count):
            frame = _times(frame, maps[j], any_int(1))
            _orthonormal(frame, along[(j + 1) % count], upper)
            growth = _times(upper, growth, any_int(0))
    turn = _times(start, frame, any_int(1))
    for i in range(1, n):
        for k in range(1, n):
            turn[i, k] *= abs(turn[i, k]) > 1e-9  # what has converged splits off exactly
        turn[0, i] = turn[i, 0] = 0.0
    return _times(turn, growth, any_int(0))[1:, 1:].copy(), log_volume


@jit_fast
def _times(a: Array, b: Array, transposed: int) -> Array:
    n = len(a)
    out = np.zeros((n, n))
    for i in range(n):
        for j in range(n):
            for k in range(n):
                out[i, j] += a[i, k] * (b[j, k] if transposed else b[k, j])
    return out


@jit_fast
def _orthonormal(rows: Array, first: Array, upper: Array) -> None:
    """Gram–Schmidt, with `first` in place of the first row. `upper` gets the others' factors."""
    n = len(rows)
    for i in range(n):
        rows[0, i] = first[i]
        for k in range(n):
            upper[i, k] = 0.0
    for i in range(n):
        for k in range(2 * i):  # twice over, which keeps them orthogonal
            overlap = 0.0
            for j in range(n):
                overlap += rows[i, j] * rows[k % i, j]
            for j in range(n):
                rows[i, j] -= overlap * rows[k % i, j]
            upper[k % i, i] += overlap if k % i else 0.0
        length = 1e-300
        for j in range(n):
            length += rows[i, j] ** 2
        upper[i, i] = np.sqrt(length) if i else 0.0
        for j in range(n):
            rows[i, j] /= np.sqrt(length)
