"""From calcium traces: which neurons switch between two levels, and their joint states."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.recordings.gaps import runs

FLAT = 0.75
"""The share of its variance that two levels explain of an evenly spread trace. For Gaussian noise
it is 2/π, and for a perfect switch 1."""
RAREST = 0.03
"""The least share of frames that makes a level, or a joint state."""
SHORTEST = 3
"""Frames. A briefer stay is a flicker."""
_FEWEST_FRAMES, _FEWEST_SWITCHES = 30, 2
UNKNOWN = -1


@dataclass(frozen=True)
class Levels:
    """One trace, split at the threshold that leaves least variance within the two (Otsu 1979)."""

    name: str
    trace: Floats
    """Scaled so that the low level is 0 and the high one 1. NaN is missing."""
    threshold: float
    """On the same scale."""
    separation: float
    """The share of the variance that the two levels explain."""
    bistable: bool

    @property
    def high(self) -> Bools:
        return self.trace > self.threshold

    @property
    def seen(self) -> Bools:
        return np.asarray(np.isfinite(self.trace))


@dataclass(frozen=True)
class JointState:
    high: tuple[str, ...]
    """The bistable units that are high in it."""
    share: float


@dataclass(frozen=True)
class JointStates:
    states: tuple[JointState, ...]
    """By falling share."""
    sequence: Ints
    """For each frame, an index into `states`, or `UNKNOWN`."""
    transitions: dict[tuple[int, int], int]


def find_levels(name: str, trace: Floats) -> Levels | None:
    """None if the trace has too few frames to tell.

    A neuron is bistable if its two levels explain more than they would of a flat spread, each takes
    a fair share of the time, and it has gone from near one to near the other and back.
    """
    trace = np.where(np.isfinite(trace), trace, np.nan).astype(float)
    known = trace[~np.isnan(trace)]
    if len(known) < _FEWEST_FRAMES:
        return None
    # A few wild frames would otherwise make a level of their own.
    ordered = np.sort(known).clip(*np.percentile(known, [0.5, 99.5]))
    if ordered[0] == ordered[-1]:
        return Levels(name, 0 * trace, 0.5, 0.0, False)
    below = np.arange(1, len(ordered))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1])
    cut = int(between.argmax()) + 1
    low, high = ordered[:cut].mean(), ordered[cut:].mean()
    threshold, separation = ordered[cut - 1 : cut + 1].mean(), between.max() / ordered.var()
    up = known > threshold
    stays = np.diff(np.flatnonzero(np.diff(up, prepend=~up[0], append=~up[-1])))
    scaled, level = ((each - low) / (high - low) for each in (trace, threshold))
    # Noise carries a slow drift, such as bleaching, across the threshold many times.
    arrivals = scaled[np.abs(scaled - 0.5) > 0.25] > 0.5
    bistable = (
        separation > FLAT
        and RAREST <= up.mean() <= 1 - RAREST
        and np.count_nonzero(np.diff(arrivals)) >= _FEWEST_SWITCHES
        and stays[stays >= SHORTEST].sum() > 0.8 * len(up)
    )
    return Levels(name, scaled, float(level), float(separation), bool(bistable))


def pooled(name: str, members: Sequence[Levels]) -> Levels:
    """A left-right pair as one unit: the mean of its bistable members, or of all if none is."""
    used = [each for each in members if each.bistable] or members
    traces = np.ma.masked_invalid([each.trace for each in used])
    return Levels(
        name,
        traces.mean(axis=0).filled(np.nan),
        float(np.mean([each.threshold for each in used])),
        max(each.separation for each in used),
        used[0].bistable,
    )


def association(a: Levels, b: Levels) -> float:
    """Yule's Q of two neurons' levels: 1 if one is high only with the other, −1 if never, and 0 if
    they are independent. Unlike a correlation, it does not shrink when both are rarely high."""
    both = a.seen & b.seen
    neither, only_b, only_a, together = np.bincount((2 * a.high + b.high)[both], minlength=4)
    alike, unlike = float(neither * together), float(only_a * only_b)
    return (alike - unlike) / (alike + unlike) if alike + unlike else 0.0


def joint_states(units: Sequence[Levels], frames: int) -> JointStates:
    """The patterns of high and low that the bistable `units` dwell in, and the moves between.

    A rare pattern or a flicker is taken for the passage from one state to the next. No move is
    counted across missing frames.
    """
    codes, seen = np.zeros(frames, int), np.full(frames, bool(units))
    for bit, unit in enumerate(units):
        codes |= unit.high.astype(int) << bit
        seen &= unit.seen
    codes[~seen] = UNKNOWN
    starts = np.flatnonzero(np.diff(codes, prepend=UNKNOWN - 1))
    lengths = np.diff(starts, append=frames)
    steady = np.repeat(lengths >= SHORTEST, lengths) & seen
    common = Counter(codes[steady].tolist()).most_common()
    kept = [code for code, count in common if count >= RAREST * seen.sum()]

    sequence = np.full(frames, UNKNOWN)
    for index, code in enumerate(kept):
        sequence[steady & (codes == code)] = index
    moves: Counter[tuple[int, int]] = Counter()
    for start, stop in zip(*runs(seen), strict=True):
        visits = sequence[start:stop][sequence[start:stop] != UNKNOWN]
        changes = np.flatnonzero(np.diff(visits))
        moves.update(zip(visits[changes].tolist(), visits[changes + 1].tolist(), strict=True))
    states = tuple(
        JointState(
            tuple(unit.name for bit, unit in enumerate(units) if code >> bit & 1),
            float((sequence == index).sum() / seen.sum()),
        )
        for index, code in enumerate(kept)
    )
    return JointStates(states, sequence, dict(moves))
