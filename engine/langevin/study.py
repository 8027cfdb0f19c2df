"""From recordings to a model, and what is known of it whatever the noise slider says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.langevin.attractors import Attractor, find_attractors
from engine.langevin.fit import Fit, alternatives, fit_langevin
from engine.langevin.model import Langevin, illustrative
from engine.langevin.motion import Motion, body_wave, join
from engine.langevin.survival import (
    Survival,
    as_observed,
    censored_mean,
    measured_survival,
    predicted_survival,
)
from engine.progress import Progress, portion, quiet
from engine.recordings.gaps import split_at_gaps
from engine.recordings.recording import Recording, quoted

REPLICAS = 40
RING_REACH = 3.0
_HEAVY, _REMEMBERS, _FAR = 6.0, 0.15, 1.5
"""A fit is bad beyond this kurtosis or correlation of its residuals, or factor from the data."""
_BRIDGED = 0.1
"""Seconds. A longer gap could hide a reversal, so it splits the recording."""
_TIERPSY = ("eigen_projection_1", "eigen_projection_2")


@dataclass(frozen=True)
class Track:
    """One animal's motion."""

    name: str
    motion: Motion
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Check:
    interval: float
    jitter: float
    kurtosis: float
    memory: float
    observed: float | None
    """The model's mean survival through the data's own jitter, smoothing and gaps."""
    range: tuple[float, float] | None = None
    """Of the prediction over other settings, where the model fits badly."""


@dataclass(frozen=True)
class Evidence:
    """What a fitted model rests on."""

    names: tuple[str, ...]
    seconds: float
    smoothing: float
    survival: Survival
    censored_mean: float
    predicted: float | None
    """The fitted model's mean survival at its own noise; None if too long to time."""
    orders: tuple[int, int]
    errors: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    ring: Floats | None
    """The share of frames in each bin of a1 (columns) and a2, from −`RING_REACH` to
    `RING_REACH`."""
    check: Check | None
    """Of a fit by likelihood."""


@dataclass(frozen=True)
class Study:
    model: Langevin
    attractors: list[Attractor]
    evidence: Evidence | None = None
    """None for the illustrative model."""


def track_of(recording: Recording, smoothing: float | None = None, forward: str = "auto") -> Track:
    """The motion in a recording's first two channels."""
    name, rate = quoted(recording.name), recording.rate
    if rate is None:
        raise InputError(f"{name} does not give its frame rate. Set the rate, in Hz.")
    if recording.arena:
        raise InputError(f"{name} has positions in the arena, and a body wave takes a midline.")
    if len(recording.channels) > 2 and set(_TIERPSY) <= set(recording.channels):
        recording = recording.select(_TIERPSY)
    if len(recording.channels) < 2:
        raise InputError(f"The phase needs two columns, a1 and a2, and {name} gives only one.")
    pair = replace(recording, channels=recording.channels[:2], values=recording.values[:, :2])
    segments, notes = split_at_gaps(pair, int(_BRIDGED * rate))
    amplitudes = np.full(pair.values.shape, np.nan)
    for segment in segments:
        amplitudes[segment.start : segment.stop] = segment.values
    try:
        motion = body_wave(amplitudes, rate, smoothing, forward)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    said = tuple(f"{name}: {note}" for note in (*recording.notes, *notes))
    return Track(recording.name, motion, said)


def tracks_of(
    recordings: Sequence[Recording],
    smoothing: float | None = None,
    forward: str = "auto",
    progress: Progress = quiet,
) -> list[Track]:
    """All treated alike, so that they can be pooled: if one needs smoothing, all get it."""
    tracks: list[Track] = []
    for recording in recordings:
        progress(len(tracks) / len(recordings), "Finding the phase")
        tracks.append(track_of(recording, smoothing, forward))
    used = {each.motion.smoothing for each in tracks}
    if smoothing is None and len(used) > 1:
        return tracks_of(recordings, max(used), forward, progress)
    return tracks


def pooled(tracks: Sequence[Track]) -> Motion:
    return join([each.motion for each in tracks])


def study_tracks(
    tracks: Sequence[Track],
    orders: tuple[int | None, int | None] = (None, None),
    progress: Progress = quiet,
    method: str = "likelihood",
) -> tuple[Study, Sequence[Langevin]]:
    """The tracks pooled, and the bootstrap's replicas of the model."""
    motion = pooled(tracks)
    survival = measured_survival(motion)
    fit = fit_langevin(
        motion, orders, method=method, replicas=REPLICAS, progress=portion(progress, 0, 0.7)
    )
    predicted = predicted_survival(fit.model)
    check, doubts = _checked(motion, fit, survival.mean, predicted, portion(progress, 0.7, 1))
    evidence = Evidence(
        names=tuple(each.name for each in tracks),
        seconds=motion.seconds,
        smoothing=motion.smoothing,
        survival=survival,
        censored_mean=censored_mean(motion),
        predicted=predicted.mean if predicted else None,
        orders=fit.orders,
        errors=fit.errors,
        notes=tuple(note for each in tracks for note in each.notes),
        warnings=(*doubts, *fit.warnings),
        ring=_ring(motion),
        check=check,
    )
    return Study(fit.model, find_attractors(fit.model), evidence), fit.replicas


def _checked(
    motion: Motion, fit: Fit, measured: float, predicted: Survival | None, progress: Progress
) -> tuple[Check | None, tuple[str, ...]]:
    if (found := fit.estimate) is None:
        return None, ()
    seen = as_observed(fit.model, motion, found.jitter)
    check = Check(
        found.data.interval, found.jitter, found.kurtosis, found.memory, seen.mean if seen else None
    )
    faults = [f"its residuals have a kurtosis of {check.kurtosis:.0f}, not 3"] * (
        check.kurtosis > _HEAVY
    )
    faults += [
        f"they correlate at {check.memory:.2f}"
        if faults
        else f"its residuals correlate at {check.memory:.2f}"
    ] * (check.memory > _REMEMBERS)
    if not (seen and 1 / _FAR < seen.mean / measured < _FAR):
        faults.append(f"it misses the data's survival by more than a factor of {_FAR}")
    if not faults:
        return check, ()
    others = (
        predicted_survival(each, escapes=2000) for each in alternatives(motion, found, progress)
    )
    means = [each.mean if each else np.inf for each in (predicted, *others)]
    told = (
        f"The model fits these data only roughly: {'; '.join(faults)}. Other reasonable settings "
        f"predict from {min(means):.1f} to {max(means):.1f} s."
    )
    return replace(check, range=(min(means), max(means))), (told,)


def _ring(motion: Motion) -> Floats | None:
    if motion.amplitudes is None:
        return None
    first, second = motion.amplitudes[np.isfinite(motion.amplitudes[:, 0])].T
    edges = np.linspace(-RING_REACH, RING_REACH, 91)
    return np.asarray(np.histogram2d(second, first, (edges, edges))[0] / len(first))


def simulated_recordings(count: int = 4, duration: float = 3600.0) -> list[Recording]:
    """The amplitudes that a tracker without error would see of the illustrative model."""
    model, recordings = illustrative(), []
    for index in range(count):
        phase = model.simulate(duration, seed=index).phase
        amplitudes = np.column_stack([np.cos(phase), np.sin(phase)])
        name = f"simulated {index + 1}"
        recordings.append(Recording(name, ("a1", "a2"), amplitudes, 1 / model.step))
    return recordings
