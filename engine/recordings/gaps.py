"""Missing values: short gaps are bridged, and long ones split the recording."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.recordings.recording import Recording, counted


@dataclass(frozen=True)
class Segment:
    start: int
    """The index of its first frame in the recording."""
    values: Floats
    """(frames, channels), with nothing missing."""

    @property
    def stop(self) -> int:
        return self.start + len(self.values)


def split_at_gaps(
    recording: Recording, longest: int, shortest: int = 2
) -> tuple[list[Segment], tuple[str, ...]]:
    """The unbroken stretches of `recording`, and notes that tell the user what was done.

    A channel's gap of up to `longest` frames is bridged by a straight line. A longer one in any
    channel splits the recording, and nothing is extrapolated past either end. Stretches of fewer
    than `shortest` frames are left out; if none remains, that is an `InputError`. A recording
    without gaps is not copied.
    """
    values, bridged = _bridge(recording.values, longest)
    usable = np.count_nonzero(np.isnan(values), axis=1) == 0
    starts, stops = runs(usable)
    kept = stops - starts >= shortest
    if not kept.any():
        raise InputError(_nothing_left(recording, shortest))
    spans = zip(starts[kept], stops[kept], strict=True)
    segments = [Segment(int(start), values[start:stop]) for start, stop in spans]

    notes = []
    if gaps := len(runs(bridged & usable)[0]):
        frames = counted(int((bridged & usable).sum()), "frame")
        notes.append(f"Bridged {counted(gaps, 'short gap')} ({frames}) with straight lines.")
    lost = counted(recording.frames - int((stops - starts)[kept].sum()), "frame")
    if len(starts) > 1:
        notes.append(
            f"Gaps longer than {counted(longest, 'frame')} split the recording; "
            f"kept {counted(len(segments), 'segment')} and left out {lost}."
        )
    elif not usable.all():
        notes.append(f"Left out {lost} with missing values at the start or end.")
    return segments, tuple(notes)


def runs(flags: Bools) -> tuple[Ints, Ints]:
    """Where each run of True starts, and where it stops (exclusive)."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _bridge(values: Floats, longest: int) -> tuple[Floats, Bools]:
    """The values with short gaps filled, and which frames that touched."""
    touched = np.zeros(len(values), bool)
    holed = np.flatnonzero(np.isnan(values).any(axis=0))
    filled = np.array(values) if len(holed) else values
    for channel in holed:
        missing = np.isnan(values[:, channel])
        starts, stops = runs(missing)
        short = (stops - starts <= longest) & (starts > 0) & (stops < len(values))
        frames = np.flatnonzero(missing)[np.repeat(short, stops - starts)]
        if len(frames):
            known = np.flatnonzero(~missing)
            filled[frames, channel] = np.interp(frames, known, values[known, channel])
            touched[frames] = True
    return filled, touched


def _nothing_left(recording: Recording, shortest: int) -> str:
    needed = counted(shortest, "frame")
    if recording.frames < shortest:
        has = counted(recording.frames, "frame")
        return f"“{recording.name}” is too short: it has {has}, and this needs {needed}."
    shares = np.isnan(recording.values).mean(axis=0)
    worst = int(shares.argmax())
    return (
        f"“{recording.name}” has no stretch of {needed} without a long gap. The column "
        f"“{recording.channels[worst]}” lacks the most ({shares[worst]:.0%}); try leaving it out."
    )
