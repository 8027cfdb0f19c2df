"""The slow modes of an ensemble's transitions, in about a millisecond.

Unlike `estimate_operator`, this keeps every set of cells that runs stay in, and each such set gives
an eigenvalue of 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from engine.arrays import Array, Complexes, Floats, Ints
from engine.compiling import jit, jit_fast

_KRYLOV_SIZES = (24, 48, 96)
_CONVERGED = 2e-3
"""The residual of the slowest modes. Sampling error is larger."""


@dataclass(frozen=True)
class Chain:
    kept: Ints
    """The cells that belong to a set in which some run ends."""
    sets: Ints
    """For each kept cell, its set. Within one, every cell leads to every other."""
    occupancy: Floats
    eigenvalues: Complexes
    """The leading ones by falling modulus, a 1 for each set first; of a pair, the upper first."""
    modes: Floats
    """Real columns for the eigenvalues after the 1s, each with mean 0 and variance 1."""


def estimate_chain(sequences: Ints, cells: int, lag: int, modes: int = 10) -> Chain:
    """From `sequences` (times, runs) of cells, in which −1 is none."""
    starts, targets, counts = _count(sequences, cells, lag)
    graph = sparse.csr_array((counts, targets, starts), shape=(cells, cells))
    labels = csgraph.connected_components(graph, connection="strong")[1]
    kept, sets, visits = _restrict(starts, targets, counts, labels, sequences[-lag - 1 :])
    occupancy, count = visits / max(visits.sum(), 1), int(sets.max(initial=-1)) + 1
    values, vectors = np.empty(0, complex), np.empty((len(kept), 0))
    for size in _KRYLOV_SIZES if len(kept) > count else ():
        basis, upper = _arnoldi(starts, targets, counts, sets, occupancy, size)
        values, vectors = np.linalg.eig(upper[:-1])
        order = np.lexsort((-values.imag, -np.abs(values).round(10)))[: max(modes - count, 2)]
        values, vectors = values[order].astype(complex), vectors[:, order]
        if np.abs(upper[-1, -1] * vectors[-1, :3]).max() < _CONVERGED:
            break
    if len(values):
        vectors = basis.T @ np.where(values.imag < 0, -vectors.imag, vectors.real)
        vectors /= np.sqrt(occupancy @ vectors**2).clip(1e-300)
    return Chain(kept, sets, occupancy, np.concatenate([np.ones(count), values]), vectors)


def inner_simplex(modes: Floats, occupancy: Floats) -> Floats:
    """Memberships (cells, k + 1) in the simplex of the cells furthest out in `modes` (cells, k).

    This is the start of G-PCCA (Weber & Galliat 2002), without its optimisation. Rare cells may
    lie far out by chance, so they are no corners, and memberships are clipped to [0, 1].
    """
    rest, corners = modes * (occupancy > 0.01 * occupancy.max())[:, None], list[int]()
    usual = rest.any(axis=1)
    for _ in range(modes.shape[1] + 1):
        corners.append(int(np.argmax(np.square(rest).sum(axis=1) * usual)))
        tip = rest[corners[-1]]
        rest = rest - (tip if len(corners) == 1 else np.outer(rest @ tip, tip) / (tip @ tip or 1))
    lifted = np.column_stack([np.ones(len(modes)), modes])
    shares = (lifted @ np.linalg.pinv(lifted[corners])).clip(1e-12)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


@jit
def count_switches(sequences: Array, cores: Array) -> int:
    """How often runs go from one core to another. `cores[cell]` is −1 outside every core."""
    switches, last = 0, np.full(sequences.shape[1], -1)
    for row in sequences:
        for k in range(len(row)):
            core = cores[row[k]] if row[k] >= 0 else -1
            if core >= 0:
                switches += last[k] >= 0 and last[k] != core
                last[k] = core
    return switches


@jit
def _count(sequences: Array, cells: int, lag: int) -> tuple[Array, Array, Array]:
    """The counts of transitions as a compressed sparse row matrix."""
    dense, filled = np.zeros((cells, cells), np.int32), 0
    for time in range(len(sequences) - lag):
        for k in range(sequences.shape[1]):
            here, there = sequences[time, k], sequences[time + lag, k]
            if here >= 0 and there >= 0:
                filled += dense[here, there] == 0
                dense[here, there] += 1
    starts, targets = np.zeros(cells + 1, np.int32), np.empty(filled, np.int32)
    counts, filled = np.empty(filled), 0
    for here in range(cells):
        for there in range(cells):
            if dense[here, there]:
                targets[filled], counts[filled] = there, dense[here, there]
                filled += 1
        starts[here + 1] = filled
    return starts, targets, counts


@jit
def _restrict(
    starts: Array, targets: Array, counts: Array, labels: Array, ends: Array
) -> tuple[Array, Array, Array]:
    """Keep the strongly connected sets that runs end in, and that hold more than a stray visit.

    The matrix is renumbered and made row-stochastic in place. Returns the kept cells, their sets
    and their visits.
    """
    cells = len(labels)
    inside, ended = np.zeros(cells), np.zeros(cells, np.bool_)
    for here in range(cells):
        for at in range(starts[here], starts[here + 1]):
            inside[labels[here]] += counts[at] * (labels[targets[at]] == labels[here])
    for cell in ends.ravel():
        if cell >= 0:
            ended[labels[cell]] = True
    least = 0.25 * counts.sum() / ends.shape[1]  # a quarter of one run
    numbers, names, size, count = np.full(cells, -1), np.full(cells, -1), 0, 0
    kept, sets, visits = np.empty(cells, np.intp), np.empty(cells, np.intp), np.zeros(cells)
    for here in range(cells):
        label = labels[here]
        if ended[label] and inside[label] > least:
            if names[label] < 0:
                names[label], count = count, count + 1
            numbers[here], kept[size], sets[size] = size, here, names[label]
            size += 1
    filled, old = 0, starts.copy()
    for row in range(size):
        here, starts[row] = kept[row], filled
        for at in range(old[here], old[here + 1]):
            if labels[targets[at]] == labels[here]:
                targets[filled], counts[filled] = numbers[targets[at]], counts[at]
                visits[row] += counts[filled]
                filled += 1
        for at in range(starts[row], filled):
            counts[at] /= visits[row]
    starts[size] = filled
    return kept[:size], sets[:size], visits[:size]


@jit_fast
def _arnoldi(
    starts: Array, targets: Array, chances: Array, sets: Array, weights: Array, most: int
) -> tuple[Array, Array]:
    """A Krylov basis (m, cells), orthonormal under `weights`, and its Hessenberg matrix (m + 1, m).

    Each set's mean is taken out at every step, which leaves out the eigenvalues of 1.
    """
    size = len(sets)
    basis, upper = np.zeros((most + 1, size)), np.zeros((most + 1, most))
    masses, means = np.zeros(size), np.zeros(size)
    for i in range(size):
        masses[sets[i]] += weights[i]
        basis[0, i] = np.sin(1.0 + i * i)
    for m in range(most + 1):
        vector = basis[m]
        for i in range(size if m else 0):
            for at in range(starts[i], starts[i + 1]):
                vector[i] += chances[at] * basis[m - 1, targets[at]]
        for _ in range(2):  # once is not enough to stay orthogonal
            for i in range(size):
                means[i] = 0.0
            for i in range(size):
                means[sets[i]] += weights[i] * vector[i]
            for i in range(size):
                vector[i] -= means[sets[i]] / masses[sets[i]]
            for j in range(m):
                overlap = 0.0
                for i in range(size):
                    overlap += weights[i] * vector[i] * basis[j, i]
                for i in range(size):
                    vector[i] -= overlap * basis[j, i]
                upper[j, m - 1] += overlap
        length = 0.0
        for i in range(size):
            length += weights[i] * vector[i] * vector[i]
        length = np.sqrt(length)
        if m and length < 1e-9:
            return basis[:m], upper[: m + 1, :m]
        if m:
            upper[m, m - 1] = length
        for i in range(size):
            vector[i] /= length
    return basis[:most], upper[: most + 1, :most]
