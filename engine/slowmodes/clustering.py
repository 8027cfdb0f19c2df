"""k-means, and the entropy gap that chooses the number of clusters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from engine.arrays import Array, Floats, Ints
from engine.operators.operator import count_transitions
from engine.parallel import parallel_map
from engine.progress import Progress, portion, quiet

MOST_CLUSTERS = 2000
_CANDIDATES = (12, 25, 50, 100, 200, 400, 600, 900, 1300)
_POINTS_A_CLUSTER = 60
_ROUNDS = 12
_BLOCK_VALUES = 2**17
"""Distances are found this many at a time, so that they stay in the processor's cache."""


@dataclass(frozen=True)
class EntropyGap:
    """Entropy in bits a step, for each candidate number of clusters."""

    clusters: Ints
    observed: Floats
    shuffled: Floats

    @property
    def suggested(self) -> int:
        return int(self.clusters[np.argmax(self.shuffled - self.observed)])


def nearest(points: Floats, centres: Floats) -> Ints:
    """The index of each point's nearest centre."""
    weights = np.vstack([centres.T, -0.5 * (centres**2).sum(axis=1)]).astype(np.float32)
    labels, step = np.empty(len(points), np.int16), _BLOCK_VALUES // len(centres)
    block = np.ones((min(step, len(points)), len(weights)), np.float32)
    for start in range(0, len(points), step):
        rows = block[: len(points) - start]
        rows[:, :-1] = points[start : start + step]
        labels[start : start + step] = (rows @ weights).argmax(axis=1)
    return labels


def kmeans(points: Floats, clusters: int, seed: int = 0, progress: Progress = quiet) -> Floats:
    """Centres by Lloyd's method on a sample, in order along the first axis.

    They start on random points. k-means++ would seek out outliers, and so make the rarely visited
    clusters that fake slow modes. Centres that no point chooses are dropped.
    """
    rng = np.random.default_rng(seed)
    size = min(len(points), max(5000, _POINTS_A_CLUSTER * clusters))
    sample = points[rng.choice(len(points), size, replace=False)]
    centres, parts = sample[:clusters], np.array_split(sample, 4)
    for done in range(_ROUNDS):
        progress(done / _ROUNDS)
        labels = np.concatenate(list(parallel_map(partial(nearest, centres=centres), parts)))
        members = sparse.csr_array((np.ones(size, np.float32), (labels, np.arange(size))))
        sizes = members.sum(axis=1)
        centres = (members @ sample)[sizes > 0] / sizes[sizes > 0, None]
    return centres[np.argsort(centres[:, 0], kind="stable")]


def entropy_gap(
    runs: Sequence[Floats],
    frames: int,
    seed: int = 0,
    progress: Progress = quiet,
    most: int = MOST_CLUSTERS,
) -> EntropyGap:
    """The entropy of the next cluster given this one, for the data and for their frames shuffled.

    The gap grows as clusters resolve the dynamics, and falls once the data are too few for them.
    It is estimated for data of `frames` frames, of which the runs may be only a sample.
    """
    points, edges = np.concatenate(runs), np.cumsum([len(run) for run in runs])[:-1]
    sizes = [each for each in _CANDIDATES if each**2 <= min(8 * frames, most**2)] or [
        _CANDIDATES[0]
    ]
    shares = np.cumsum([0, *sizes]) / sum(sizes)
    rng, entropies = np.random.default_rng(seed), []
    for size, begun, ended in zip(sizes, shares, shares[1:], strict=False):
        progress(begun, f"Trying {size} clusters")
        centres = kmeans(points, size, seed, portion(progress, begun, (begun + ended) / 2))
        parts = parallel_map(partial(nearest, centres=centres), np.array_split(points, 4))
        counts = count_transitions(np.split(np.concatenate(list(parts)), edges), size, 1)
        # Miller and Madow's bias falls as 1 / frames, which carries the sample's to the whole.
        freedom = np.count_nonzero(counts) - len(centres)
        bias = freedom / (2 * np.log(2)) * (1 / len(points) - 1 / frames)
        occupancy = counts.sum(axis=1) / counts.sum()
        shuffled = rng.multinomial(frames, np.outer(occupancy, occupancy).ravel())
        entropies.append([_entropy(counts) + bias, _entropy(shuffled.reshape(size, size))])
    return EntropyGap(np.array(sizes), *np.array(entropies).T)


def _entropy(counts: Array) -> float:
    rows, columns = np.nonzero(counts)
    seen = counts[rows, columns]
    return float(-seen @ np.log2(seen / counts.sum(axis=1)[rows]) / seen.sum())
