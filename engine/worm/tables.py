"""Dwells from a user's table, which has one row a bout or one row a frame."""

import copy
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.recordings.reader import Table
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
_COLUMNS = {
    "duration": "duration dur dwell length",
    "start": "start onset begin",
    "end": "end offset stop",
    "state": "state states label labels behavior behaviour mode",
    "time": "t time times timestamp seconds sec frame frames",
    "animal": "worm animal track recording individual subject",
}
"""The words that give a column its role. Earlier roles win: "state duration" is a duration."""
_SECONDS = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "min": 60.0, "minutes": 60.0}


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
    roles = _find_roles(table, known)
    names = _cells(table, roles["state"])
    codes = {name: known.get(_plain(name), _OTHER) if name else _MISSING for name in set(names)}
    states = np.array([codes[name] for name in names])
    if states.max() < 0:
        raise InputError(
            f"“{table.name}” has no state that can be recognised, only {_commonest(names)}. Call "
            "them forward, pause and reverse, or F, X, R and Y; or give your own names as labels."
        )
    animals = np.array(_cells(table, roles["animal"]) if "animal" in roles else [""] * len(names))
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

    notes = [f"{whole.sum():,} whole bouts, from one row a {'bout' if by_bout else 'time'}."]
    if paused.any():
        notes.append("A pause counts as Y after a reversal, and as X otherwise.")
    if others := [name for name in names if codes[name] == _OTHER]:
        notes.append(f"Left out {len(others):,} rows labelled {_commonest(others)}.")
    if rare := [STATES[state] for state in np.flatnonzero(statistics.visits < FEWEST_BOUTS)]:
        notes.append(f"Too few bouts of {' and '.join(rare)}: the typed target stands in.")
    return Measured(statistics, (*table.notes, *notes))


def _bouts(
    table: Table, roles: Mapping[str, int], rate: float | None, states: Ints, joined: Bools
) -> tuple[Ints, Floats, Bools]:
    """Each bout's state and duration, and whether the next bout follows straight on."""
    starts = _seconds(table, roles["start"], rate) if "start" in roles else None
    if "duration" in roles:
        durations = _seconds(table, roles["duration"], rate)
    else:
        durations = _seconds(table, roles["end"], rate) - _seconds(table, roles["start"], rate)
    if (durations <= 0).any():
        row = table.row_numbers[np.argmax(durations <= 0)]
        raise InputError(f"The bout in row {row} of “{table.name}” does not last a positive time.")
    repeats = states[1:] == states[:-1]
    if starts is not None:
        gaps = np.abs(np.diff(starts) - durations[:-1])
        joined = joined & (gaps <= 0.5 * np.minimum(durations[1:], durations[:-1]))
    elif 2 * repeats.sum() > len(repeats):  # sorted by state, so the order says nothing
        joined = np.zeros_like(joined)
    return states, durations, joined & ~repeats


def _frames(
    table: Table, roles: Mapping[str, int], rate: float | None, states: Ints, joined: Bools
) -> tuple[Ints, Floats, Bools]:
    """As `_bouts`. The duration of a bout that touches an end or a gap is NaN."""
    column = roles.get("time", roles.get("start"))
    if column is not None:
        times = _seconds(table, column, rate)
    elif rate:
        times = np.arange(len(states)) / rate
    else:
        raise InputError(
            f"“{table.name}” has no column named time, duration, or start and end. "
            "Add one, or give the frame rate."
        )
    steps, repeats = np.diff(times), states[1:] == states[:-1]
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
    return {_plain(name): state for each, state in named for name in each.split("/")} or _KNOWN


def _find_roles(table: Table, known: Mapping[str, int]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for column, title in enumerate(table.header):
        words = _words(title)
        role = next((role for role, each in _COLUMNS.items() if words & set(each.split())), None)
        if role and (role not in roles or _counts_frames(table.header[roles[role]])):
            roles[role] = column
    columns = range(len(table.rows[0]))
    if "state" not in roles:
        hits = [sum(_plain(row[k]) in known for row in table.rows[:2000]) for k in columns]
        if len(columns) > 1 and not any(hits):
            raise InputError(f"“{table.name}” has no column of states. Name that column “state”.")
        roles["state"] = int(np.argmax(hits))
    if not table.header and len(columns) == 2:
        other = 1 - roles["state"]
        rising = (np.diff(_seconds(table, other, None)) > 0).mean() > 0.9
        roles["time" if rising else "duration"] = other
    return roles


def _seconds(table: Table, column: int, rate: float | None) -> Floats:
    title = table.header[column] if table.header else f"column {column + 1}"
    unit = next((_SECONDS[word] for word in _words(title) if word in _SECONDS), 1.0)
    if _counts_frames(title):
        if not rate:
            raise InputError(f"“{title}” in “{table.name}” counts frames. Give the frame rate.")
        unit = 1 / rate
    values = np.empty(len(table.rows))
    for index, cell in enumerate(_cells(table, column)):
        try:
            values[index] = float(cell or "nan")
        except ValueError:
            where = f"Row {table.row_numbers[index]} of “{table.name}”"
            raise InputError(f"{where} has “{cell[:40]}” for “{title}”, not a number.") from None
    return np.where(np.isfinite(values), values * unit, np.nan)


def _cells(table: Table, column: int) -> list[str]:
    return [row[column] for row in table.rows]


def _words(title: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", title)}


def _counts_frames(title: str) -> bool:
    return bool(_words(title) & {"frame", "frames"})


def _plain(label: str) -> str:
    """Spreadsheets turn 1 into 1.0."""
    return re.sub(r"\.0+$", "", label.strip().casefold())


def _commonest(labels: Sequence[str]) -> str:
    return ", ".join(f"“{label[:20]}”" for label, _ in Counter(labels).most_common(4))
