"""Several animals' recordings as unbroken pieces with common channels and one rate."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.gaps import split_at_gaps
from engine.recordings.posture import in_motion
from engine.recordings.recording import Recording, listed

SHORTEST = 64
"""Frames in the shortest piece that is analysed."""
LONGEST_GAP = 3.0
"""Seconds up to which a gap is bridged, by default."""
NO_RATE = "No frame rate was given, so one frame counts as one second."
_IN_MEMORY = 2**25
"""Values beyond this many wait in temporary files."""


class Piece(NamedTuple):
    """An unbroken stretch of one animal's recording. No transition is counted out of it."""

    animal: int
    start: int
    frames: int


class Span(NamedTuple):
    """Frames of one piece, counted from the start of the piece."""

    piece: int
    start: int
    stop: int


@dataclass(frozen=True)
class Signals:
    rate: float
    animals: tuple[str, ...]
    channels: tuple[str, ...]
    pieces: tuple[Piece, ...]
    values: tuple[Floats, ...]
    """For each piece (frames, channels), less each channel's offset, in single precision."""
    spread: Floats
    """Each channel's standard deviation."""
    notes: tuple[str, ...]
    offset: Floats
    unlike: bool = False
    """The channels are known to differ in their units, as speed and turning do."""

    @property
    def frames(self) -> int:
        return sum(piece.frames for piece in self.pieces)

    def spans(self, length: int, most: int | None = None) -> list[Span]:
        """The pieces in runs of up to `length`: all, or about `most` frames spread evenly."""
        found = []
        for index, piece in enumerate(self.pieces):
            edges = np.linspace(0, piece.frames, -(-piece.frames // length) + 1).astype(int)
            found += [Span(index, int(a), int(b)) for a, b in pairwise(edges)]
        if most is None or self.frames <= most:
            return found
        count = max(1, round(len(found) * most / self.frames))
        return [found[int((each + 0.5) * len(found) / count)] for each in range(count)]

    def read(self, piece: int, start: int, stop: int) -> Floats:
        """Frames of a piece, mirrored where they reach past its ends."""
        values = self.values[piece]
        if start >= 0 and stop <= len(values):
            return np.asarray(values[start:stop])
        last = len(values) - 1
        return np.asarray(values[last - np.abs(np.arange(start, stop) % (2 * last) - last)])


def gather(recordings: Iterable[Recording], longest_gap: float = LONGEST_GAP) -> Signals:
    """Take in one recording at a time, so that a generator's need never be in memory together."""
    first: Recording | None = None
    animals: list[str] = []
    pieces: list[Piece] = []
    values: list[Floats] = []
    notes: list[str] = []
    moving, refusal = False, None
    for recording in recordings:
        if not recording.channels:
            raise InputError(f"“{recording.name}” holds labels alone, and the others signals.")
        moving, recording = moving or bool(recording.arena), in_motion(recording)
        first = first or replace(recording, values=np.empty((0, 0)), labels={})
        recording = _matched(recording, first)
        rate = recording.rate or 1.0
        try:
            segments, told = split_at_gaps(recording, round(longest_gap * rate), SHORTEST)
        except InputError as error:
            if not recording.skeleton:
                raise
            refusal = refusal or error  # a tracker's broken track need not stop the others
            notes.append(f"{error} It is left out.")
            continue
        notes += [f"{recording.name}: {note}" for note in (*recording.notes, *told)]
        if not pieces:
            offset = segments[0].values[:SHORTEST].mean(axis=0, dtype=float)
        for segment in segments:
            pieces.append(Piece(len(animals), segment.start, len(segment.values)))
            spill = sum(each.size for each in values) > _IN_MEMORY
            values.append(_single(segment.values, offset, recording.name, spill))
        animals.append(_unique(recording.name, animals))
    if first is None or not pieces:
        raise refusal or InputError("There is no recording to analyse.")
    spread = _spread(values)
    if not spread.any():
        raise InputError("Every channel is constant, so there is nothing to analyse.")
    if constant := [name for name, size in zip(first.channels, spread, strict=True) if not size]:
        notes.append(f"Constant channels have no effect: {listed(constant)}.")
    if first.rate is None:
        notes.append(NO_RATE)
    named = tuple(animals), first.channels
    return Signals(
        first.rate or 1.0,
        *named,
        tuple(pieces),
        tuple(values),
        spread,
        tuple(notes),
        offset,
        moving,
    )


def same_rate(recording: Recording, first: Recording) -> None:
    rate, wanted = recording.rate or 1.0, first.rate or 1.0
    if not 0 < rate < np.inf:
        raise InputError(f"The frame rate of “{recording.name}” must be a positive number.")
    if abs(rate / wanted - 1) > 0.05:
        raise InputError(
            f"“{recording.name}” has {rate:g} frames a second and “{first.name}” has {wanted:g}. "
            "Resample them to one rate, or give the rate if these are wrong."
        )


def _matched(recording: Recording, first: Recording) -> Recording:
    """The recording with its channels in the order of the first one's."""
    same_rate(recording, first)
    if set(first.channels) <= set(recording.channels):
        return recording.select(first.channels)
    if len(recording.channels) != len(first.channels):
        raise InputError(
            f"“{recording.name}” has the channels {listed(recording.channels)} and “{first.name}” "
            f"has {listed(first.channels)}. Choose columns that all the recordings share."
        )
    if recording.channels != first.channels:
        return recording.noting("Its columns have other names, and are matched by position.")
    return recording


def _single(values: Floats, offset: Floats, name: str, spill: bool) -> Floats:
    out = np.empty(values.shape, np.float32)
    if spill and values.size > 2**18:
        with tempfile.TemporaryFile() as file:
            out = np.memmap(file, np.float32, "w+", shape=values.shape)
    with np.errstate(over="ignore", invalid="ignore"):
        np.subtract(values, offset, out=out, casting="same_kind")
    if not max(out.max(), -out.min()) < 1e30:
        raise InputError(f"“{name}” holds infinite or enormous values (beyond 1e30).")
    return out


def _spread(values: Sequence[Floats]) -> Floats:
    frames = sum(map(len, values))
    mean = sum(each.sum(axis=0, dtype=float) for each in values) / frames
    blocks = (each[at : at + 2**14] for each in values for at in range(0, len(each), 2**14))
    return np.asarray(np.sqrt(sum(((each - mean) ** 2).sum(axis=0) for each in blocks) / frames))


def _unique(name: str, taken: Sequence[str]) -> str:
    return name if name not in taken else f"{name} ({len(taken) + 1})"
