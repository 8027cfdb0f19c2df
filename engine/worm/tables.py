"""Dwells from a user's table, which has one row a bout or one row a frame."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.recordings.reader import Table
from engine.recordings.recording import counted
from engine.worm.columns import cells, counts_frames, find_roles, plain, seconds, title
from engine.worm.ethogram import STATES, F, R, Statistics, X, Y

FEWEST_BOUTS = 5

_PAUSE, _OTHER, _MISSING = 4, -1, -2
_SPELLINGS = {
    F: "f fwd forward forwards run",
    X: "x",
    R: "r rev reverse reversal backward backwards",
    Y: "y turn omega",
    _PAUSE: "p pause paused slow stop still",
}
_KNOWN = {word: state for state, words in _SPELLINGS.items() for word in words.split()}


@dataclass(frozen=True)
class Measured:
    statistics: Statistics
    notes: tuple[str, ...]
    """How the table was read."""

    def over(self, fallback: Statistics) -> Statistics:
        """The statistics, with `fallback`'s for whatever the table says too little about."""
        own, few = self.statistics, self.statistics.visits < FEWEST_BOUTS
        merged = copy.deepcopy(own)
        for name in ("mean", "error", "cv", "branching", "survival"):
            getattr(merged, name)[few] = getattr(fallback, name)[few]
        unknown = np.isnan(merged.branching)
        merged.branching[unknown] = fallback.branching[unknown]
        return merged


def measure_table(table: Table, rate: float | None = None, labels: Sequence[str] = ()) -> Measured:
    """`rate` is in frames a second. `labels` are the table's own names for F, X, R and Y, or for
    forward, pause and reverse; "/" joins several names for one state. A plain pause is Y after a
    reversal, and X otherwise."""
    if not table.rows:
        raise InputError(f"“{table.name}” has no rows below its header.")
    known = _vocabulary(labels)
    roles = find_roles(table, known)
    if "animal" in roles:
        table = _by_animal(table, roles["animal"])
    names = cells(table, roles["state"])
    codes = {name: known.get(plain(name), _OTHER) if name else _MISSING for name in set(names)}
    states = np.array([codes[name] for name in names])
    if not any(names):
        raise InputError(f"The column “{title(table, roles['state'])}” of “{table.name}” is empty.")
    if states.max() < 0:
        raise InputError(
            f"“{table.name}” has no state that can be recognised, only {_commonest(names)}. Call "
            "them forward, pause and reverse, or F, X, R and Y; or give your own names as labels."
        )
    animals = np.array(cells(table, roles["animal"]) if "animal" in roles else [""] * len(names))
    joined = animals[1:] == animals[:-1]
    by_bout = "duration" in roles or {"start", "end"} <= roles.keys()
    states, durations, joined = (_bouts if by_bout else _frames)(table, roles, rate, states, joined)

    paused, after_reversal = states == _PAUSE, np.append(False, joined & (states[:-1] == R))
    states = np.where(paused, np.where(after_reversal, Y, X), states)
    following = np.append(np.where(joined, states[1:], -1), -1)
    whole = (states >= 0) & np.isfinite(durations)
    total = float(durations[whole].sum())
    statistics = Statistics.of(states[whole], durations[whole], following[whole], total)
    if statistics.visits.max() < FEWEST_BOUTS:
        raise InputError(f"“{table.name}” has fewer than {FEWEST_BOUTS} whole bouts of any state.")

    notes = [f"{whole.sum():,} whole bouts, from one row a {'bout' if by_bout else 'frame'}."]
    if paused.any():
        notes.append("A pause counts as Y after a reversal, and as X otherwise.")
    if others := [name for name in names if codes[name] == _OTHER]:
        notes.append(f"Left out {counted(len(others), 'row')} labelled {_commonest(others)}.")
        notes.append("To count those, give them as labels.")
    if by_bout and (blank := ((states == _MISSING) | np.isnan(durations)).sum()):
        notes.append(f"Left out {counted(int(blank), 'bout')} without a state or a time.")
    if rare := [STATES[state] for state in np.flatnonzero(statistics.visits < FEWEST_BOUTS)]:
        notes.append(f"Too few bouts of {' and '.join(rare)}: the typed target stands in.")
    return Measured(statistics, (*table.notes, *notes))


def _by_animal(table: Table, column: int) -> Table:
    """Trackers write all the animals of one frame together."""
    order = np.argsort(cells(table, column), kind="stable")
    numbers = tuple(table.row_numbers[k] for k in order)
    return replace(table, rows=tuple(table.rows[k] for k in order), row_numbers=numbers)


def _bouts(
    table: Table, roles: Mapping[str, int], rate: float | None, states: Ints, joined: Bools
) -> tuple[Ints, Floats, Bools]:
    """Each bout's state and duration, and whether the next bout follows straight on."""
    starts = seconds(table, roles["start"], rate) if "start" in roles else None
    if starts is None or "duration" in roles:
        durations = seconds(table, roles["duration"], rate)
    else:
        ends = seconds(table, roles["end"], rate)
        if rate and counts_frames(table, roles["end"]):
            next_frame = np.isclose(rate * (starts[1:] - ends[:-1]), 1)
            ends += (2 * next_frame.sum() > len(next_frame)) / rate  # the last frame is included
        durations = ends - starts
    if (durations <= 0).any():
        row = table.row_numbers[np.argmax(durations <= 0)]
        raise InputError(f"The bout in row {row} of “{table.name}” does not last a positive time.")
    repeats = states[1:] == states[:-1]
    if starts is not None:
        gaps = np.abs(np.diff(starts) - durations[:-1])
        joined = joined & (gaps <= 0.5 * np.minimum(durations[1:], durations[:-1]))
    else:
        names = np.array([plain(name) for name in cells(table, roles["state"])])
        again = names[1:] == names[:-1]
        in_order = 2 * again.sum() <= len(again)  # and not sorted by state
        joined = joined & ~again & in_order
    # Rows of one state that follow straight on, such as two kinds of reversal, are one bout.
    first = np.flatnonzero(np.append(True, ~(joined & repeats)))
    return states[first], np.add.reduceat(durations, first), joined[first[1:] - 1]


def _frames(
    table: Table, roles: Mapping[str, int], rate: float | None, states: Ints, joined: Bools
) -> tuple[Ints, Floats, Bools]:
    """As `_bouts`. The duration of a bout that touches an end or a gap is NaN."""
    column = roles.get("time", roles.get("start"))
    if column is not None:
        times = seconds(table, column, rate)
    elif rate:
        times = np.arange(len(states)) / rate
    else:
        raise InputError(
            f"“{table.name}” has no column named time, duration, or start and end. "
            "Add one, or give the frame rate."
        )
    steps, repeats = np.diff(times), states[1:] == states[:-1]
    if column is not None and (steps[joined] <= 0).sum() > 0.1 * joined.sum():
        row = table.row_numbers[np.argmax(joined & (steps <= 0)) + 1]
        raise InputError(
            f"“{title(table, column)}” in “{table.name}” often fails to rise, first in row {row}. "
            "If it is how long each bout lasts, name it “duration”; otherwise sort the rows by it."
        )
    joined = joined & (steps > 0) & (states[1:] != _MISSING) & (states[:-1] != _MISSING)
    if joined.any() and 2 * repeats.sum() > len(repeats):  # frames, and not onsets of bouts
        joined &= steps < 2.5 * np.median(steps[joined])
    first = np.flatnonzero(np.append(True, ~(joined & repeats)))
    joined = joined[first[1:] - 1]
    whole = np.append(False, joined) & np.append(joined, False)
    return states[first], np.where(whole, np.diff(times[first], append=np.nan), np.nan), joined


def _vocabulary(labels: Sequence[str]) -> Mapping[str, int]:
    if len(labels) not in (0, 3, 4):
        raise InputError(
            "labels must be 4 names, for F, X, R and Y; or 3: forward, pause, reverse."
        )
    meanings = (F, X, R, Y) if len(labels) == 4 else (F, _PAUSE, R)
    named = zip(labels, meanings, strict=False)
    return {plain(name): state for each, state in named for name in each.split("/")} or _KNOWN


def _commonest(labels: Sequence[str]) -> str:
    return ", ".join(f"“{label[:20]}”" for label, _ in Counter(labels).most_common(4))
