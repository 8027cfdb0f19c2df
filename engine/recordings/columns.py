"""From columns to recordings: which column is the clock, which names the animal, which is data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.recordings.labels import (
    STATES_NOTE,
    behaves_as_labels,
    could_be_labels,
    spelt,
    titled_as_labels,
)
from engine.recordings.recording import NoDataError, Recording, counted, listed, quoted
from engine.recordings.timing import SECONDS, Timing, UnevenError, clock_unit, measure, parse_clock

_COUNTER = re.compile(
    r"|unnamed: 0|#|id|(frames?|index|sample|row)([\W_]*(id|idx|index|no|nr|num|number))?\W*", re.I
)
_ANIMAL = re.compile(
    r"id|(animal|worm|fly|mouse|fish|subject|individual|track|trial)([\W_]*(id|name|no|number|index|idx))?",
    re.I,
)
_FRAME = re.compile(r"frames?([\W_]*(id|idx|index|no|nr|num|number))?\W*|fnum", re.I)
_MOST_ANIMALS = 5000


@dataclass(frozen=True)
class Column:
    name: str
    """Empty if it has none."""
    position: int
    """From 1."""
    values: Floats | list[str]
    unit: str = ""

    @property
    def title(self) -> str:
        return self.name or f"column {self.position}"

    def take(self, rows: Ints) -> "Column":
        values = self.values
        taken = [values[n] for n in rows] if isinstance(values, list) else values[rows]
        return replace(self, values=taken)


def from_columns(
    name: str, columns: Sequence[Column], rows: Ints, rate: float | None, features: str = "auto"
) -> list[Recording]:
    """One recording an animal, or more if it has long pauses. `rows` are for messages."""
    ticks = ticks_of(columns)
    column, animals = _animals(name, columns, ticks)
    if not animals:
        return _one_animal(name, columns, rows, rate, features)
    others, title = (
        [each for each in columns if each is not column],
        column.title if column else "animal",
    )
    found = [
        recording
        for animal, own in animals.items()
        for recording in from_columns(
            f"{name}: {title} {animal}" if len(animals) > 1 else name,
            [each.take(own) for each in others],
            rows[own],
            rate,
            features,
        )
    ]
    if blank := len(rows) - sum(map(len, animals.values())):
        found[0] = found[0].noting(
            f"Left out {counted(blank, 'row')} with nothing under {quoted(title)}."
        )
    if ticks and not (column and _ANIMAL.fullmatch(title)):
        how = f"{quoted(title)} tells" if column else "their order tells"
        found[0] = found[0].noting(f"{quoted(ticks.title)} repeats, so {how} the animals apart.")
    return found


def groups_of(keys: Any) -> Iterator[tuple[Any, Ints]]:
    """Each key with its rows, in the order in which the keys first come."""
    names, first, codes = np.unique(keys, return_index=True, return_inverse=True)
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return ((names[k].item(), rows[k]) for k in np.argsort(first))


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """A name that comes again is numbered."""
    seen: Counter[str] = Counter()
    found: dict[str, None] = {}
    for name in names:
        unique = name
        while unique in found:
            seen[name] += 1
            unique = f"{name} ({seen[name] + 1})"
        found[unique] = None
    return tuple(found)


def on_clock(recording: Recording, clock: Column, place: Callable[[int], str]) -> list[Recording]:
    """With the rate that `clock` shows, unless it has one, and the frames that it skips."""
    times = parse_clock(clock.values) if isinstance(clock.values, list) else clock.values
    assert times is not None
    try:
        timing = measure(times, place)
    except UnevenError:
        if recording.rate is None:
            raise
        return [recording.noting(f"Ignored the uneven times in {quoted(clock.title)}.")]
    if timing is None:
        return [recording]
    unit = (
        "s" if isinstance(clock.values, list) else clock_unit(clock.name) or clock.unit.casefold()
    )
    guessed = unit not in SECONDS
    if guessed:  # a Unix time shows its unit by its size
        start = np.nanmin(times)
        unit = "ns" if start > 1e18 else "us" if start > 1e15 else "ms" if start > 1e12 else "s"
    own = timing.rate(SECONDS[unit])
    if recording.rate is None:
        assumed = f", taken to be in {'seconds' if unit == 's' else unit}" if guessed else ""
        note = f"The rate comes from the column {quoted(clock.title)}{assumed}."
        recording = replace(recording, rate=own).noting(note)
    elif abs(recording.rate / own - 1) > 0.01:
        note = f"Using {recording.rate:g} Hz, though {quoted(clock.title)} suggests {own:g} Hz."
        recording = recording.noting(note)
    return _spaced(recording, timing, place)


def ticks_of(columns: Sequence[Column]) -> Column | None:
    """The first column of frame numbers or of times in numbers."""
    return next(filter(_is_ticking, columns), None)


def _is_ticking(column: Column) -> bool:
    numbers = not isinstance(column.values, list)
    return numbers and (bool(_FRAME.fullmatch(column.name)) or clock_unit(column.name) is not None)


def _animals(
    name: str, columns: Sequence[Column], ticks: Column | None
) -> tuple[Column | None, dict[str, Ints]]:
    """The column that tells animals apart, if one does, and each animal's rows."""
    times = np.asarray(ticks.values if ticks else ())
    rising = ticks is not None and bool((np.diff(times) > 0).all())
    for column in columns:
        if _ANIMAL.fullmatch(column.name) and (found := rows_by(column)):
            flickers = sum(np.count_nonzero(np.diff(own) > 1) for own in found.values()) > 3 * len(
                found
            )
            if not (rising and flickers):
                return column, found
    known = times[np.isfinite(times)]
    if ticks is None or len(np.unique(known)) > 0.9 * len(known):
        return None, {}
    usual = np.median(np.diff(np.unique(known))) if np.ptp(known) else 0
    splits = [(each, rows_by(each)) for each in columns if each is not ticks]
    words = [each for each, found in splits if found and isinstance(each.values, list)]
    if len(words) > 1:
        together = _joined(words)
        splits.append((together, rows_by(together)))
    for column, found in sorted(splits, key=lambda each: len(each[1])):
        steps = np.concatenate([np.empty(0), *(np.diff(times[own]) for own in found.values())])
        # A state can part rounded times too, but then its rows do not run side by side.
        if len(found) > 1 and 0 < steps.min() <= np.median(steps) < 1.5 * usual:
            return column, found
    if not _FRAME.fullmatch(ticks.name):
        return None, {}
    counts, restarts = (
        np.unique(times, return_counts=True)[1],
        np.flatnonzero(np.diff(times) <= 0) + 1,
    )
    if len(restarts) < min(len(times) / 10, _MOST_ANIMALS):
        parts = np.split(np.arange(len(times)), restarts)
    elif np.ptp(counts) == 0 and (np.diff(times) >= 0).all() and len(counts) > 1:
        parts = [np.arange(k, len(times), counts[0]) for k in range(counts[0])]
    else:
        raise InputError(
            f"In “{name}”, {quoted(ticks.title)} repeats, which means several animals, "
            "but no column "
            "tells them apart. Add one named “animal”."
        )
    return None, {str(k): own for k, own in enumerate(parts, 1)}


def _joined(words: Sequence[Column]) -> Column:
    """Several columns of words as one, since an animal may be known by its group and its name."""
    cells = [", ".join(map(str, row)) for row in zip(*(each.values for each in words), strict=True)]
    return Column(", ".join(each.title for each in words), 0, cells)


def rows_by(column: Column) -> dict[str, Ints]:
    """Each value's rows; nothing if the column does not look like a list of animals."""
    values = np.asarray(column.values)
    given = np.flatnonzero(values != "" if isinstance(column.values, list) else np.isfinite(values))
    if 2 * len(given) <= len(values) or (values.dtype.kind == "f" and (values[given] % 1).any()):
        return {}
    if len(np.unique(values[given])) > min(len(values) / 2, _MOST_ANIMALS):
        return {}
    return {str(each).removesuffix(".0"): given[own] for each, own in groups_of(values[given])}


def _one_animal(
    name: str, columns: Sequence[Column], rows: Ints, rate: float | None, features: str = "auto"
) -> list[Recording]:
    def place(index: int) -> str:
        return f"Row {rows[index]:,} of “{name}”"

    headed = any(each.name for each in columns)
    if not headed and len(columns) > 1 and [*map(_rises_evenly, columns[:2])] == [True, False]:
        return _under_first_column(name, columns, rows, rate)
    clocks = [each for each in columns if _is_clock(each)]
    counters = [each for each in columns if headed and _is_counter(each)]
    aside = {each.position for each in (*clocks, *counters)}
    rest = [each for each in columns if each.position not in aside and not _is_margin(each)]
    titled = list(zip(distinct(each.title for each in rest), rest, strict=True))
    numbers = {title: each.values for title, each in titled if not isinstance(each.values, list)}
    labels = {title: tuple(each.values) for title, each in titled if isinstance(each.values, list)}
    states = [
        title for title, each in numbers.items() if _holds_states(title, each, len(rest), features)
    ]
    labels |= {title: spelt(numbers.pop(title)) for title in states}
    if not numbers and not (states or _is_sequence(labels, features)):
        found = f" Its columns are {listed([each.title for each in columns])}."
        raise NoDataError(f"“{name}” has no column of measurements.{found}")
    values = np.column_stack([*numbers.values()]) if numbers else np.empty((len(rows), 0))
    recording = Recording(name, tuple(numbers), values, rate, labels)
    if states:
        recording = recording.noting(STATES_NOTE.format(listed(states)))
    if clocks:
        return on_clock(
            recording, min(clocks, key=lambda each: isinstance(each.values, list)), place
        )
    if counters:
        recording = recording.noting(f"{quoted(counters[0].title)} counts frames: not a channel.")
        timing = measure(np.asarray(counters[0].values), place)
        return _spaced(recording, timing, place) if timing else [recording]
    if _rises_evenly(rest[0]):
        recording = recording.noting(
            f"{quoted(rest[0].title)} rises evenly, but is read as a channel. "
            "If it is the time, name it “time” or leave it out."
        )
    return [recording]


def _holds_states(title: str, values: Floats, columns: int, features: str) -> bool:
    if features == "columns" or not could_be_labels(values):
        return False
    return (
        features == "labels"
        or titled_as_labels(title)
        or (columns == 1 and behaves_as_labels(values))
    )


def _is_sequence(labels: dict[str, tuple[str, ...]], features: str) -> bool:
    """Words that name a state at each frame, unlike those of a sheet of remarks."""
    own = next(iter(labels.values()), ())
    repeats = sum(a == b for a, b in pairwise(own))
    return len(labels) == 1 and (
        features == "labels" or (len(own) > 50 and 2 * repeats > len(own) > len(set(own)) > 1)
    )


def _under_first_column(
    name: str, columns: Sequence[Column], rows: Ints, rate: float | None
) -> list[Recording]:
    """Without a header, fractions that rise evenly are seconds. Whole numbers might be frames,
    seconds or milliseconds, so they give no rate."""
    first = np.asarray(columns[0].values)
    counts = bool((first == np.round(first)).all())
    clock = replace(columns[0], name="index" if counts else "time")
    note = "Column 1 rises evenly, so it was taken as the time and not as a channel."
    found = _one_animal(name, [clock, *columns[1:]], rows, rate)
    return [replace(each, notes=(note, *each.notes[counts:])) for each in found]


def _is_clock(column: Column) -> bool:
    if isinstance(column.values, list):
        named = clock_unit(column.name) is not None or column.position == 1
        return named and ":" in column.values[0] and parse_clock(column.values) is not None
    if clock_unit(column.name) is None:
        return False
    steps = np.diff(column.values[np.isfinite(column.values)])
    surely = column.name.casefold().startswith("time")  # whereas T may be a temperature
    return surely or ((steps < 0).sum() <= len(steps) / 50 and (steps > 0).any()).item()


def _is_counter(column: Column) -> bool:
    values = column.values
    if isinstance(values, list) or not (_COUNTER.fullmatch(column.name) or column.name == "fnum"):
        return False
    rising = (np.diff(values) > 0).all() and (values == np.round(values)).all()
    return bool(rising and (column.name or column.position == 1))


def _is_margin(column: Column) -> bool:
    return (
        not column.name
        and not isinstance(column.values, list)
        and np.isnan(column.values).all().item()
    )


def _rises_evenly(column: Column) -> bool:
    """Allowing for times with few decimals, and for a few skipped frames."""
    if isinstance(column.values, list) or len(column.values) <= 10:
        return False
    steps = np.diff(column.values)
    if not (steps > 0).all():
        return False
    sizes = np.round(steps / np.median(steps), 2)
    usual = sizes[np.abs(sizes - 1) < 0.4]
    return len(usual) >= 0.95 * len(steps) and len(np.unique(usual)) <= 3


def _spaced(recording: Recording, timing: Timing, place: Callable[[int], str]) -> list[Recording]:
    """Skipped frames become missing ones, and a long pause starts another recording."""
    if not timing.skipped.any() and not len(timing.breaks):
        return [recording]
    edges, parts = [0, *timing.breaks, recording.frames], []
    for part, (start, stop) in enumerate(pairwise(edges), 1):
        skipped = timing.skipped[start:stop]
        frames = np.arange(stop - start) + np.cumsum(skipped)
        values = np.full((frames[-1] + 1, len(recording.channels)), np.nan, recording.values.dtype)
        values[frames] = recording.values[start:stop]
        labels = {}
        for title, texts in recording.labels.items():
            spread = np.full(len(values), "", object)
            spread[frames] = texts[start:stop]
            labels[title] = tuple(spread)
        notes = [f"{place(start)} follows a long pause, so it starts a new part."] if start else []
        if skipped.any():
            first, count = start + int(np.flatnonzero(skipped)[0]), int(skipped.sum())
            notes.append(
                f"{place(first)} is the first to skip ahead; "
                f"{counted(count, 'skipped frame')} in all count as missing."
            )
        name = f"{recording.name}, part {part}" if len(edges) > 2 else recording.name
        parts.append(replace(recording, name=name, values=values, labels=labels).noting(*notes))
    return parts
