"""What describes a frame (wavelet amplitudes, or the signal), and its principal components."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.sparse import linalg as sparse_linalg

from engine.arrays import Floats
from engine.parallel import parallel_map
from engine.progress import Progress
from engine.slowmodes import wavelets
from engine.slowmodes.signals import Signals, Span

MOST_COMPONENTS = 50
SAMPLE_FRAMES = 300_000
"""Every choice is made on at most this many frames; only the labelling reads them all."""
_SAMPLE_VALUES = 6_000_000
_BLOCK_VALUES = 4_000_000
_SHUFFLES = 5


@dataclass(frozen=True)
class Features:
    signals: Signals
    gains: Floats
    """What each channel is multiplied by."""
    band: tuple[float, float] | None
    """In cycles a frame. None for the fixed timescale, whose features are the channels."""

    @property
    def count(self) -> int:
        return len(self.gains) * (wavelets.BANDS if self.band else 1)

    @property
    def margin(self) -> int:
        return wavelets.margin(self.band[0]) if self.band else 0

    def at(self, piece: int, start: int, stop: int) -> Floats:
        """Shape (count, frames)."""
        values = self.signals.read(piece, start - self.margin, stop + self.margin) * self.gains
        if self.band is None:
            return values.T.astype(np.float32)
        return wavelets.amplitudes(values, *self.band).reshape(self.count, -1)

    def blocks(self) -> list[Span]:
        """All the frames, in runs that fill a transform and fit in a few megabytes."""
        length = max(min(8192, _BLOCK_VALUES // self.count), 4 * self.margin, 256)
        return self.signals.spans((1 << (length - 1).bit_length()) - 2 * self.margin - 32)

    def sample(self) -> list[Span]:
        """Short runs from all over the data."""
        if self.signals.frames <= SAMPLE_FRAMES:
            return self.blocks()
        return self.signals.spans(max(512, self.margin), SAMPLE_FRAMES)


@dataclass(frozen=True)
class Components:
    mean: Floats
    axes: Floats
    """Shape (up to MOST_COMPONENTS, features)."""
    shares: Floats
    """Of the variance, along each axis."""
    threshold: float
    """The mean share of the first component once each feature is shuffled in time."""

    @property
    def suggested(self) -> int:
        """Those above the threshold; but as in the paper, 25 features or fewer are all kept."""
        if len(self.mean) <= wavelets.BANDS:
            return len(self.axes)
        return max(2, int((self.shares > self.threshold).sum()))

    def scores(self, features: Floats, count: int) -> Floats:
        """Shape (frames, count), from (features, frames)."""
        axes = self.axes[:count]
        return np.asarray(features.T @ axes.T - axes @ self.mean)


def principal_components(features: Features, progress: Progress) -> Components:
    spans = features.sample()
    frames = sum(span.stop - span.start for span in spans)
    stride = -(-frames // min(40_000, _SAMPLE_VALUES // features.count))
    rows: list[Floats] = []
    for part in parallel_map(lambda span: features.at(*span)[:, ::stride].copy(), spans):
        progress(0.7 * len(rows) / len(spans), "Finding the principal components")
        rows.append(part)
    sample = np.concatenate(rows, axis=1)
    del rows
    mean = sample.mean(axis=1, dtype=float).astype(np.float32)
    sample -= mean[:, None]
    total = max(float(np.einsum("ij,ij->i", sample, sample).sum(dtype=float)), 1e-30)
    squares, axes = leading_axes(sample, MOST_COMPONENTS)
    rng, tops = np.random.default_rng(0), []
    for done in range(_SHUFFLES):
        progress(0.7 + 0.3 * done / _SHUFFLES, "Shuffling, for the components' threshold")
        tops.append(_top_square(rng.permuted(sample, axis=1, out=sample)))
    return Components(mean, axes, squares / total, float(np.mean(tops)) / total)


def leading_axes(centred: Floats, most: int) -> tuple[Floats, Floats]:
    """The largest sums of squares of (features, frames), and their unit axes as rows."""
    wide = centred.shape[0] <= centred.shape[1]
    gram = (centred @ centred.T if wide else centred.T @ centred).astype(float)
    squares, vectors = linalg.eigh(gram, subset_by_index=(max(0, len(gram) - most), len(gram) - 1))
    axes = (vectors if wide else centred @ vectors).T[::-1]
    largest = axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)]
    sizes = np.copysign(np.linalg.norm(axes, axis=1).clip(1e-30), largest)
    return squares[::-1].clip(0), (axes / sizes[:, None]).astype(np.float32)


def _top_square(centred: Floats) -> float:
    if min(centred.shape) <= 600 or not centred.any():
        return float(leading_axes(centred, 1)[0][0])
    return float(sparse_linalg.svds(centred, 1, tol=1e-2, rng=0)[1][0] ** 2)
