"""Curves of folds, pitchforks and Hopf points in a plane of parameters.

Each is the set of equilibria where a matrix is singular: the Jacobian, or for Hopf points its
bialternate product, whose eigenvalues are the sums of pairs of the Jacobian's. The extra equation
is that matrix's smallest singular value.
"""

import functools

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.continuation.arclength import correct, trace
from engine.dynamics.continuation.flow import Flow

_NUDGE = 1e-7


def local_curve(flow: Flow, kind: str, start: Floats) -> Floats:
    """The curve of `kind` through the point `start` of `flow`; shape (points, n + 2)."""
    n = flow.size
    nudges = np.vstack([np.zeros(n + 2), _NUDGE * np.eye(n + 2)])

    def problem(u: Floats) -> tuple[Floats, Floats]:
        jacobians = flow.jacobians(u + nudges)
        matrices = _bialternate(jacobians) if kind == "hopf" else jacobians
        left, sizes, right = np.linalg.svd(matrices[0])
        w, v = left[:, -1], right[-1]
        residual, slopes = np.empty(n + 1), np.empty((n + 1, n + 2))
        residual[:n], slopes[:n] = flow.equilibrium(u)
        residual[n], slopes[n] = sizes[-1], (matrices[1:] - matrices[0]) @ v @ w / _NUDGE
        if kind == "pitchfork":  # stay on the symmetric branch: no step along the null vector
            slopes[:n, :n] += np.outer(w, v)
        return residual, slopes

    polished = correct(problem, start, np.linalg.svd(problem(start)[1])[2][-1])
    return start[None] if polished is None else trace(problem, polished[0], flow.margin)


def oscillating(flow: Flow, curve: Floats) -> Bools:
    """Which points of a Hopf curve are real ones; at the others two real eigenvalues cancel."""
    eigenvalues = np.linalg.eigvals(flow.jacobians(curve))
    return np.asarray((np.abs(eigenvalues.real) < 1e-6).sum(axis=1) >= 2)


def _bialternate(jacobians: Floats) -> Floats:
    n = jacobians.shape[-1]
    pairs = n * (n - 1) // 2
    return (jacobians.reshape(-1, n * n) @ _bialternate_map(n)).reshape(-1, pairs, pairs)


@functools.cache
def _bialternate_map(n: int) -> Floats:
    """The linear map from J to A ↦ JA + AJᵀ on antisymmetric matrices A."""
    rows, columns = np.triu_indices(n, 1)
    basis = np.zeros((len(rows), n, n))
    basis[np.arange(len(rows)), rows, columns] = 1.0
    basis -= basis.transpose(0, 2, 1)
    return np.asarray(np.einsum("aik,bjk->ijab", basis, basis).reshape(n * n, -1))
