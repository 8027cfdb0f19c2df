"""Bouts of behaviour from a user's table, which has one row a bout, an event or a frame."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.recordings.bout_columns import Columns, plain
from engine.recordings.recording import counted, quoted
from engine.recordings.tables import Table

FEWEST_BOUTS = 5
_OTHER, _MISSING = -1, -2


@dataclass(frozen=True)
class Bouts:
    """Whole bouts, animal by animal. The arrays have one entry a bout."""

    names: tuple[str, ...]
    animal_names: tuple[str, ...]
    states: Ints
    starts: Floats
    """NaN if the table has only durations."""
    durations: Floats
    following: Ints
    """The state that comes straight after, or −1 if that is unknown."""
    animals: Ints
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Rows:
    """In order. `joined` says whether each but the first follows straight on from the one
    before."""

    states: Ints
    animals: Ints
    starts: Floats
    durations: Floats
    joined: Bools


def read_bouts(
    table: Table,
    rate: float | None = None,
    vocabulary: Mapping[str, str] | None = None,
    after: Mapping[tuple[str, str], str] | None = None,
) -> Bouts:
    """`rate` is in frames a second. A `vocabulary` gives the state of each `plain` label, and
    others are left out; without one, each label is a state. `after` renames a state by the one
    before."""
    if not table.rows:
        raise InputError(f"“{table.name}” has no rows below its header.")
    columns = Columns(table, rate or table.rate, vocabulary or ())
    labels = columns.labels
    spellings = {plain(each): each.removesuffix(".0") for each in reversed(labels) if each}
    meaning = vocabulary or {key: spellings[key] for key in map(plain, labels) if key in spellings}
    names = list(dict.fromkeys([*meaning.values(), *(after or {}).values()]))
    numbers = {name: k for k, name in enumerate(names)}
    codes = {
        each: numbers.get(meaning.get(plain(each), ""), _OTHER) if each else _MISSING
        for each in set(labels)
    }
    states = np.array([codes[each] for each in labels])
    if states.max() < 0:
        raise InputError(
            f"“{table.name}” has no state that can be recognised, only {_commonest(labels)}. Call "
            "them forward, pause and reverse, or F, X, R and Y; or give your own names as labels."
        )
    animal_names, animals = np.unique(columns.animals, return_inverse=True)
    layout = columns.layout
    reader = {"frame": _frames, "bout": _bouts, "event": _events}[layout]
    rows = reader(columns, states, animals)
    renamed = rows.states.copy()
    for (before, own), name in (after or {}).items():
        led = np.append(False, rows.joined & (rows.states[:-1] == numbers.get(before, -9)))
        renamed[led & (rows.states == numbers.get(own, -9))] = numbers[name]
    following = np.append(np.where(rows.joined, renamed[1:], -1), -1).clip(-1)
    whole = (renamed >= 0) & np.isfinite(rows.durations)
    if np.bincount(renamed[whole]).max(initial=0) < FEWEST_BOUTS:
        raise InputError(f"“{table.name}” has fewer than {FEWEST_BOUTS} whole bouts of any state.")
    several = f" of {len(animal_names)} animals" * (len(animal_names) > 1)
    notes = [
        f"{whole.sum():,} whole bouts{several}, from one row a{'n' * (layout == 'event')} {layout}."
    ]
    notes += columns.told()
    if others := [each for each in labels if codes[each] == _OTHER]:
        notes.append(f"Left out {counted(len(others), 'row')} labelled {_commonest(others)}.")
        notes.append("To count those, give them as labels.")
    if layout != "frame" and (blank := ((renamed == _MISSING) | np.isnan(rows.durations)).sum()):
        notes.append(f"Left out {counted(int(blank), 'bout')} without a state or a time.")
    arrays: list[Any] = [renamed, rows.starts, rows.durations, following, rows.animals]
    found = Bouts(tuple(names), tuple(animal_names.tolist()), *(each[whole] for each in arrays))
    return replace(found, notes=(*table.notes, *notes))


def _bouts(columns: Columns, states: Ints, animals: Ints) -> _Rows:
    starts = columns.seconds("start") if "start" in columns.roles else np.full(len(states), np.nan)
    durations, lasting = _durations(columns, starts), columns.events != "POINT"
    columns.leave_points()
    if (bad := lasting & (durations <= 0)).any():
        where = f"row {columns.table.row_numbers[np.argmax(bad)]} of “{columns.table.name}”"
        raise InputError(f"The bout in {where} does not last a positive time.")
    if "start" in columns.roles:
        return _in_time(states[lasting], animals[lasting], starts[lasting], durations[lasting])
    order = np.flatnonzero(lasting)[np.argsort(animals[lasting], kind="stable")]
    labels = np.array([plain(each) for each in columns.labels])[order]
    again = labels[1:] == labels[:-1]
    in_order = 2 * again.sum() <= len(again)  # and not sorted by state
    joined = (np.diff(animals[order]) == 0) & ~again & in_order
    return _merged(_Rows(states[order], animals[order], starts[order], durations[order], joined))


def _durations(columns: Columns, starts: Floats) -> Floats:
    """Where the table has both, a duration is checked against its start and end."""
    if not {"start", "end"} <= columns.roles.keys():
        return columns.seconds("duration")
    ends, rate = columns.seconds("end"), columns.rate
    if rate and columns.counts_frames("end"):
        next_frame = np.isclose(rate * (starts[1:] - ends[:-1]), 1)
        ends += (2 * next_frame.sum() > len(next_frame)) / rate  # the last frame is included
    spans = ends - starts
    if "duration" not in columns.roles:
        return spans
    stated = columns.seconds("duration")
    both = (spans > 0) & (stated > 0)
    slack = 0.05 * np.median(stated[both]) + 0.02 * stated[both] if both.any() else 0
    off = np.abs(stated - spans)[both] > slack
    if not off.any():
        return stated
    names = (quoted(columns.title(role)) for role in ("duration", "end", "start"))
    differs = "{} differs from {} less {}".format(*names)
    ratio = float(np.median(spans[both] / stated[both]))
    if off.mean() > 0.5 and np.mean(np.abs(stated - spans / ratio)[both] > slack) < 0.1:
        columns.notes.append(
            f"{differs} by a factor of {ratio:.4g}, and is taken. Check the units."
        )
        return stated
    if off.mean() > 0.5:
        columns.notes.append(f"{differs} in most rows, so it is not used.")
        del columns.roles["duration"]
        return spans
    columns.notes.append(f"{differs} in {counted(int(off.sum()), 'row')}, where it is taken.")
    return stated


def _events(columns: Columns, states: Ints, animals: Ints) -> _Rows:
    """Each START is paired with the next STOP of the same behaviour and animal."""
    times, begun = columns.seconds(columns.clock or "time"), dict[tuple[int, str], int]()
    durations = np.full(len(times), np.nan)
    for row, event in enumerate(columns.events):
        key = animals[row], columns.labels[row]
        if event == "START":
            begun[key] = row
        elif event == "STOP" and key in begun:
            first = begun.pop(key)
            durations[first] = times[row] - times[first] if times[row] > times[first] else np.nan
    columns.leave_points()
    kept = columns.events == "START"
    return _in_time(states[kept], animals[kept], times[kept], durations[kept])


def _in_time(states: Ints, animals: Ints, starts: Floats, durations: Floats) -> _Rows:
    """In the table's order, unless sorting by time joins more of them up."""
    if not len(states):
        raise InputError("The table has only point events, which have no duration.")
    found = []
    for order in (np.argsort(animals, kind="stable"), np.lexsort((starts, animals))):
        lengths = durations[order]
        gaps = np.abs(np.diff(starts[order]) - lengths[:-1])
        joined = (np.diff(animals[order]) == 0) & (
            gaps <= 0.5 * np.minimum(lengths[1:], lengths[:-1])
        )
        again = np.diff(states[order]) == 0  # two bouts of one state, unless they touch
        joined &= ~again | (gaps <= 0.05 * np.minimum(lengths[1:], lengths[:-1]))
        found.append(_Rows(states[order], animals[order], starts[order], lengths, joined))
    return _merged(max(found, key=lambda each: int(each.joined.sum())))


def _merged(rows: _Rows) -> _Rows:
    """Rows of one state that follow straight on, such as two kinds of reversal, are one bout."""
    first = np.flatnonzero(np.append(True, ~(rows.joined & (np.diff(rows.states) == 0))))
    columns = rows.states[first], rows.animals[first], rows.starts[first]
    return _Rows(*columns, np.add.reduceat(rows.durations, first), rows.joined[first[1:] - 1])


def _frames(columns: Columns, states: Ints, animals: Ints) -> _Rows:
    """The duration of a bout that touches an end or a gap is NaN."""
    order, table = np.argsort(animals, kind="stable"), columns.table
    states, animals = states[order], animals[order]
    if columns.clock:
        times = columns.seconds(columns.clock)[order]
    elif columns.rate:
        times, columns.rate_used = np.arange(len(states)) / columns.rate, True
    else:
        raise InputError(
            f"“{table.name}” has no column named time, duration, or start and end. "
            "Add one, or give the frame rate."
        )
    steps, joined = np.diff(times), np.diff(animals) == 0
    if columns.clock and (steps[joined] <= 0).sum() > 0.1 * joined.sum():
        row = table.row_numbers[order[np.argmax(joined & (steps <= 0)) + 1]]
        raise InputError(
            f"“{columns.title(columns.clock)}” in “{table.name}” often fails to rise, first in row "
            f"{row}. If it is how long each bout lasts, name it “duration”; otherwise sort the "
            "rows by it."
        )
    joined &= (steps > 0) & (states[1:] != _MISSING) & (states[:-1] != _MISSING)
    if joined.any() and 2 * np.sum(np.diff(states) == 0) > len(steps):  # and not onsets of bouts
        joined &= steps < 2.5 * np.median(steps[joined])
    rows = _merged(_Rows(states, animals, times, times, joined))
    whole = np.append(False, rows.joined) & np.append(rows.joined, False)
    return replace(rows, durations=np.where(whole, np.diff(rows.starts, append=np.nan), np.nan))


def _commonest(labels: Sequence[str]) -> str:
    return ", ".join(f"“{label[:20]}”" for label, _ in Counter(labels).most_common(4))
