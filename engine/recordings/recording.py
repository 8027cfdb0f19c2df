"""One animal's time series, whatever file it came from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError

_BLOCK_CELLS = 2**20


class NoDataError(InputError):
    """A sheet or a track holds no measurements, which matters only if the others hold none."""


@dataclass(frozen=True)
class Skeleton:
    """What a tracker's file offers, and what of it is in use."""

    keypoints: tuple[str, ...]
    kept: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]
    sample: Floats
    """One frame, shape (keypoints, 2)."""
    animals: tuple[str, ...]
    kept_animals: tuple[str, ...]
    confidence: float


@dataclass(frozen=True)
class Recording:
    """One animal, called `name`: `values` (frames, channels) of the named `channels`, at `rate` Hz.

    `labels` holds any columns of text or of states, and `notes` what was done in reading it.
    A tracker's file also gives a `skeleton` to draw, and `arena` says if the channels are places.
    """

    name: str
    channels: tuple[str, ...]
    values: Floats
    """(frames, channels), evenly spaced in time. NaN is missing. May be read-only."""
    rate: float | None = None
    """Frames a second, if the file or the user gave it."""
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The text columns, one entry a frame; "" is missing."""
    notes: tuple[str, ...] = ()
    """What the user should be told about how the file was read."""
    skeleton: Skeleton | None = field(default=None, compare=False)
    arena: int = 0
    """If the channels are positions in the arena, of how many points; 3 for the centre of more."""

    @property
    def frames(self) -> int:
        return len(self.values)

    def select(self, columns: Sequence[str]) -> "Recording":
        """Only these channels, by name or by number from 1. None given means all, and one column of
        labels gives that sequence of states alone."""
        if not columns:
            return self
        if len(columns) == 1 and columns[0] in self.labels and columns[0] not in self.channels:
            labels = {columns[0]: self.labels[columns[0]]}
            return replace(self, channels=(), values=self.values[:, :0], labels=labels, arena=0)
        chosen = list(dict.fromkeys(self._position(column) for column in columns))
        if chosen == list(range(len(self.channels))):
            return self
        channels = tuple(self.channels[each] for each in chosen)
        return replace(self, channels=channels, values=self.values[:, chosen], arena=0)

    def noting(self, *notes: str) -> "Recording":
        return replace(self, notes=(*self.notes, *notes))

    def blocks(self) -> Iterator[Floats]:
        """The values a few frames at a time, so that a memory-mapped file is never copied whole."""
        step = _BLOCK_CELLS // max(len(self.channels), 1) + 1
        return (self.values[start : start + step] for start in range(0, self.frames, step))

    def summary(self, rows: int = 5) -> "Summary":
        width = len(self.channels)
        counts, means = np.zeros(width, int), np.zeros(width)
        for block in self.blocks():
            counts += np.count_nonzero(~np.isnan(block), axis=0)
            means += np.nansum(block, axis=0, dtype=float)
        return Summary(
            name=self.name,
            frames=self.frames,
            channels=self.channels,
            rate=self.rate,
            missing=int(self.values.size - counts.sum()),
            means=means / np.where(counts, counts, np.nan),
            labels=tuple(self.labels),
            notes=self.notes,
            head=np.array(self.values[:rows], float),
            skeleton=self.skeleton,
            states=None if width else len({*next(iter(self.labels.values()), ())} - {""}),
        )

    def _position(self, column: str) -> int:
        if (position := find_column(self.channels, column)) is not None:
            return position
        if column in self.labels:
            raise InputError(f"The column “{column}” of “{self.name}” holds text, not numbers.")
        raise InputError(
            f"“{self.name}” has no column “{column}”. Its columns are {listed(self.channels, 12)}."
        )


@dataclass(frozen=True)
class Summary:
    """What a preview shows of a recording."""

    name: str
    frames: int
    channels: tuple[str, ...]
    rate: float | None
    missing: int
    means: Floats
    labels: tuple[str, ...]
    notes: tuple[str, ...]
    head: Floats
    skeleton: Skeleton | None = None
    states: int | None = None
    """How many, if it is a sequence of labels alone."""


def find_column(channels: Sequence[str], column: str) -> int | None:
    """Its index, by its name in any case or by its number from 1."""
    for spell in (column_key, lambda name: column_key(name).casefold()):
        keys = [spell(each) for each in channels]
        if spell(column) in keys:
            return keys.index(spell(column))
    numbered = column.isdecimal() and len(column) < 9 and 1 <= int(column) <= len(channels)
    return int(column) - 1 if numbered else None


def column_key(name: str) -> str:
    """A column's name as it is spelt in a list that commas separate."""
    return name.replace(",", ";")


def listed(names: Sequence[str], most: int = 5) -> str:
    """Quoted names for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:60] + '…'}”"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
