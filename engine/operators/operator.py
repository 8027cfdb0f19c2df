"""The transfer operator of a sequence of discrete states, and its slow modes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse import linalg as sparse_linalg

from engine.arrays import Complexes, Floats, Ints
from engine.errors import InputError

_DENSE_UP_TO = 120
"""States up to which a full eigendecomposition is quicker than ARPACK."""


@dataclass(frozen=True)
class Operator:
    """A row-stochastic matrix on the largest strongly connected set of states."""

    kept: Ints
    """Which of the original states the rows stand for."""
    matrix: Floats
    stationary: Floats
    eigenvalues: Complexes
    """The leading ones by falling modulus, λ1 = 1 first; of a pair, the upper one first."""
    eigenvectors: Complexes
    """Right eigenvectors as columns, each with Σ π |φ|² = 1."""

    def real_modes(self, count: int) -> Floats:
        """The first `count` non-trivial eigenvectors as real columns, shape (states, count).

        A complex pair gives its real and its imaginary part.
        """
        values, vectors = self.eigenvalues[1 : count + 1], self.eigenvectors[:, 1 : count + 1]
        scale = np.where(values.imag == 0, 1.0, np.sqrt(2))
        return np.asarray(np.where(values.imag < 0, -vectors.imag, vectors.real) * scale)

    def splits_pair(self, count: int) -> bool:
        """Whether keeping `count` eigenvalues would part a conjugate pair."""
        return bool(self.eigenvalues[count - 1].imag > 0)


def count_transitions(sequences: Iterable[Ints], states: int, lag: int) -> Floats:
    """Count pairs `lag` apart inside each sequence, never between two; shape (states, states)."""
    counts = np.zeros(states * states)
    for sequence in sequences:
        np.add.at(counts, sequence[:-lag].astype(np.intp) * states + sequence[lag:], 1.0)
    return counts.reshape(states, states)


def largest_component(counts: Floats) -> Ints:
    """The strongly connected set of states that holds the most transitions."""
    _, labels = csgraph.connected_components(sparse.csr_array(counts), connection="strong")
    inside = (counts * (labels[:, None] == labels)).sum(axis=1)
    return np.flatnonzero(labels == np.argmax(np.bincount(labels, inside)))


def estimate_operator(counts: Floats, modes: int = 10) -> Operator:
    """The operator of a count matrix, with its `modes` leading eigenpairs."""
    kept = largest_component(counts)
    inside = counts[np.ix_(kept, kept)]
    if not inside.any():
        raise InputError("No state is ever revisited at this lag, so there is no operator.")
    matrix = inside / inside.sum(axis=1, keepdims=True)
    stationary = _stationary(matrix)
    values, vectors = _leading(matrix, modes)
    vectors = vectors / np.sqrt(stationary @ np.abs(vectors) ** 2)
    # Make each mode positive where it weighs most, so that its sign does not depend on the solver.
    weights = np.abs(vectors) * stationary[:, None]
    anchors = vectors[np.argmax(weights.round(12), axis=0), np.arange(len(values))]
    return Operator(kept, matrix, stationary, values, vectors * np.abs(anchors) / anchors)


def _stationary(matrix: Floats) -> Floats:
    size = len(matrix)
    solution = np.linalg.solve(np.eye(size) - matrix.T + 1.0, np.ones(size)).clip(1e-300)
    return np.asarray(solution / solution.sum())


def _leading(matrix: Floats, modes: int) -> tuple[Complexes, Complexes]:
    size = len(matrix)
    found = None
    if size > max(_DENSE_UP_TO, 2 * modes + 4):
        thin = sparse.csr_array(matrix) if np.count_nonzero(matrix) < 0.2 * size**2 else matrix
        guess = np.random.default_rng(0).random(size)
        try:
            found = sparse_linalg.eigs(thin, modes + 2, v0=guess, tol=1e-11, maxiter=300)
        except sparse_linalg.ArpackError:
            found = None
    values, vectors = found or np.linalg.eig(matrix)
    values = np.where(np.abs(values.imag) < 1e-10, values.real, values).astype(complex)
    keys = (-values.imag, -values.real.round(10), -np.abs(values).round(10))
    order = np.lexsort(keys)[:modes]
    return values[order], vectors[:, order].astype(complex)
