"""From signals to a sequence of clusters: the stages before the operator."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints
from engine.checks import nearest_name
from engine.errors import InputError
from engine.parallel import parallel_map
from engine.progress import Progress, portion, quiet
from engine.slowmodes import wavelets
from engine.slowmodes.clustering import MOST_CLUSTERS, EntropyGap, entropy_gap, kmeans, nearest
from engine.slowmodes.embedding import MOST_DELAYS, cao_e1, embed, rotation, saturation
from engine.slowmodes.features import MOST_COMPONENTS, Features, principal_components
from engine.slowmodes.signals import Piece, Signals, Span
from engine.slowmodes.spectrum import Spectrum, power_spectrum

Remember: TypeAlias = Callable[[tuple[Any, ...], Callable[[], Any]], Any]
"""Given what a stage depends on and how to compute it, returns its result."""

_MAP_POINTS, _MAP_AXES = 6000, 12
_OPENING, _COLUMNS = 2000, 800
"""Frames that are kept as they are, and columns of an animal's spectrogram."""
_WIDEST = 30_000_000
"""Values in the widest wavelet's window, over all features."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How frames become clusters. None leaves a choice to its diagnostic.

    The `basis` is wavelet amplitudes from `low` to `high` Hz, or the signal itself; "auto" is the
    first, unless the second finds more. `scaling` may
    standardise the channels. Then come so many principal `components`, `delays` and k-means
    `clusters`, which `seed` starts.
    """

    basis: Literal["auto", "wavelet", "fixed"] = "auto"
    low: float | None = None
    high: float | None = None
    scaling: Literal["none", "standard"] = "none"
    components: int | None = None
    delays: int | None = None
    clusters: int | None = None
    seed: int = 0


@dataclass(frozen=True)
class Diagnostics:
    """The evidence for each choice, and the choices made."""

    settings: Settings
    spectrum: Spectrum
    shares: Floats
    threshold: float
    """Shares of the variance: each principal component's, and the shuffled data's first."""
    e1: Floats
    gap: EntropyGap
    spectrogram: Floats
    """Mean amplitude over the channels, shape (animals, bands, columns); NaN in gaps."""


@dataclass(frozen=True)
class Profile:
    """What each cluster's frames look like. Arrays have a row a cluster."""

    channels: tuple[str, ...]
    means: Floats
    variances: Floats
    bands: Floats
    """The mean wavelet amplitude in each band, over the channels; none at a fixed timescale."""
    opening: Floats
    """The first frames of the first few channels."""


@dataclass(frozen=True, kw_only=True)
class States:
    """Each frame's cluster."""

    rate: float
    animals: tuple[str, ...]
    pieces: tuple[Piece, ...]
    labels: Ints
    """Of all the pieces, one after another."""
    clusters: int
    window: float
    """The period of the lowest band in seconds. The wavelets themselves remember this long,
    and at a fixed timescale the delays do."""
    map_points: Floats
    map_labels: Ints
    """A sample of frames along the embedding's widest axes, and their clusters."""
    diagnostics: Diagnostics | None = None
    profile: Profile | None = None
    driver: Floats | None = None
    """The hidden driver at each frame, where it is known."""
    speed: Floats | None = None
    """Each cluster's forward speed, where it is known; it tells run from pirouette."""
    cluster_names: tuple[str, ...] = ()
    """If the data came as labels."""
    notes: tuple[str, ...] = ()

    @property
    def sequences(self) -> list[Ints]:
        return np.split(self.labels, np.cumsum([piece.frames for piece in self.pieces])[:-1])

    @property
    def duration(self) -> float:
        return len(self.labels) / self.rate

    def of_animal(self, animal: int) -> Iterator[tuple[Piece, Ints]]:
        pairs = zip(self.pieces, self.sequences, strict=True)
        return (pair for pair in pairs if pair[0].animal == animal)


def find_states(
    signals: Signals,
    settings: Settings,
    progress: Progress = quiet,
    remember: Remember = lambda key, compute: compute(),
) -> States:
    """Cluster the frames. The amplitudes are streamed, so memory does not grow with their size."""
    check_settings(settings)
    spread = signals.spread
    settings = replace(settings, basis="wavelet") if settings.basis == "auto" else settings
    settings = replace(settings, scaling="standard") if signals.unlike else settings
    gains = 1 / np.where(spread > 0, spread if settings.scaling == "standard" else 1, np.inf)
    spectrum = power_spectrum(signals, gains)
    low, high = _band(signals, settings, spectrum)
    band = (low / signals.rate, high / signals.rate) if settings.basis == "wavelet" else None
    unit = gains / (gains * spread).max()  # keeps squares within single precision
    features = Features(signals, unit.astype(np.float32), band)
    key: tuple[Any, ...] = (settings.scaling, band)
    pca = remember(key, lambda: principal_components(features, portion(progress, 0, 0.1)))
    components = min(settings.components or pca.suggested, len(pca.axes))

    runs: list[Floats] = []
    spans = features.sample()
    for run in parallel_map(lambda span: pca.scores(features.at(*span), components), spans):
        progress(0.1 + 0.05 * len(runs) / len(spans), "Projecting a sample")
        runs.append(run)
    key += (components,)
    e1 = remember(key, lambda: cao_e1(runs, portion(progress, 0.15, 0.2)))
    delays = settings.delays or saturation(e1)
    axes = rotation(runs, delays)
    runs = [np.ascontiguousarray(embed(run, delays)) @ axes for run in runs]
    key += (delays, settings.seed)
    trying = portion(progress, 0.2, 0.45)
    most = 2 * settings.clusters if settings.clusters and not band else MOST_CLUSTERS
    gap = remember(
        (*key, most), lambda: entropy_gap(runs, signals.frames, settings.seed, trying, most)
    )
    points = np.concatenate(runs)
    progress(0.45, "Placing the clusters")
    clusters = min(settings.clusters or gap.suggested, len(points) // 5)
    centres = kmeans(points, clusters, settings.seed, portion(progress, 0.45, 0.5))
    mapped = points[:: -(-len(points) // _MAP_POINTS)].copy()
    del points

    def label(span: Span) -> tuple[Ints, Floats]:
        before = (delays - 1) // 2  # the delays are centred on their frame
        values = features.at(span.piece, span.start - before, span.stop + delays - 1 - before)
        embedded = np.ascontiguousarray(embed(pca.scores(values, components), delays))
        bands = values.reshape(len(gains), -1, values.shape[1]).mean(axis=0)
        return nearest(embedded @ axes, centres), bands[:, before : before + len(embedded)]

    labels, spectrogram, sums = _label_all(features, label, len(centres), portion(progress, 0.5, 1))
    width, each = len(gains), sums / np.bincount(labels, minlength=len(centres)).clip(1)[:, None]
    profile = Profile(
        signals.channels,
        each[:, :width] + signals.offset,
        (each[:, width : 2 * width] - each[:, :width] ** 2).clip(0),
        each[:, 2 * width :][:, : wavelets.BANDS * bool(band)] * (gains * spread).max(),
        signals.values[0][:_OPENING, :4] + signals.offset[:4],
    )
    chosen: dict[str, Any] = {"low": low, "high": high, "components": components, "delays": delays}
    used = replace(settings, clusters=clusters, **chosen)
    spectrogram *= (gains * spread).max()
    return States(
        rate=signals.rate,
        animals=signals.animals,
        pieces=signals.pieces,
        labels=labels,
        clusters=len(centres),
        window=1 / low if band else delays / signals.rate,
        profile=profile,
        map_points=np.pad(mapped[:, :_MAP_AXES], ((0, 0), (0, int(mapped.shape[1] < 2)))),
        map_labels=nearest(mapped, centres),
        diagnostics=Diagnostics(used, spectrum, pca.shares, pca.threshold, e1, gap, spectrogram),
        notes=signals.notes,
    )


def check_settings(settings: Settings) -> None:
    limits = {"components": (1, MOST_COMPONENTS), "delays": (1, MOST_DELAYS)}
    for name, (least, most) in {**limits, "clusters": (4, MOST_CLUSTERS)}.items():
        value = getattr(settings, name)
        if value is not None and not (least <= value <= most and value == int(value)):
            raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}.")
    if settings.basis not in ("auto", "wavelet", "fixed") or settings.scaling not in (
        "none",
        "standard",
    ):
        guess = nearest_name(str(settings.basis), ("wavelet", "fixed"))
        hint = f" Did you mean “{guess}”?" if guess not in (None, settings.basis) else ""
        raise InputError(
            f"basis must be auto, wavelet or fixed, and scaling none or standard.{hint}"
        )


def _band(signals: Signals, settings: Settings, spectrum: Spectrum) -> tuple[float, float]:
    nyquist = signals.rate / 2
    low = min(spectrum.low, (settings.high or np.inf) / 4) if settings.low is None else settings.low
    high = min(max(spectrum.high, 4 * low), nyquist) if settings.high is None else settings.high
    if not 0 < low < high <= nyquist * (1 + 1e-9):
        raise InputError(
            f"The band needs 0 < low < high ≤ {nyquist:g} Hz (half the frame rate), "
            f"not {low:g} to {high:g} Hz."
        )
    longest = max(piece.frames for piece in signals.pieces)
    most = min(longest, 20_000, _WIDEST / (16 * wavelets.BANDS * len(signals.channels)))
    if signals.rate / low > max(most, 64):
        raise InputError(
            f"low must be at least {signals.rate / max(most, 64):.3g} Hz for these recordings: "
            f"a wavelet of {low:g} Hz is too long for them."
        )
    return low, high


def _label_all(
    features: Features,
    label: Callable[[Span], tuple[Ints, Floats]],
    clusters: int,
    progress: Progress,
) -> tuple[Ints, Floats, Floats]:
    """In one pass: every frame's cluster, a small spectrogram of each animal, and each cluster's
    sums of the channels, of their squares and of the bands."""
    signals, spans = features.signals, features.blocks()
    ends = {piece.animal: piece.start + piece.frames for piece in signals.pieces}
    width = min(_COLUMNS, *ends.values())
    sums = np.zeros((len(ends), features.count // len(features.gains), width), np.float32)
    sizes = np.zeros((len(ends), 1, width), np.float32)
    labels: list[Ints] = []
    totals = np.zeros((clusters, 2 * len(features.gains) + sums.shape[1]))
    for span, (found, bands) in zip(spans, parallel_map(label, spans), strict=True):
        progress(len(labels) / len(spans), "Labelling every frame")
        labels.append(found)
        members = sparse.csc_array(
            (np.ones(len(found)), found, np.arange(len(found) + 1)), (clusters, len(found))
        )
        values = signals.read(*span).astype(float)
        totals += members @ np.hstack([values, values**2, bands.T])
        animal, start, _ = signals.pieces[span.piece]
        columns = (start + np.arange(span.start, span.stop)) * width // ends[animal]
        touched, firsts, counts = np.unique(columns, return_index=True, return_counts=True)
        sums[animal][:, touched] += np.add.reduceat(bands, firsts, axis=1)
        sizes[animal][:, touched] += counts
    return np.concatenate(labels), sums / np.where(sizes > 0, sizes, np.nan), totals
