"""From columns to recordings: which column is the clock, which names the animal, which is data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints
from engine.recordings.recording import NoDataError, Recording, counted, listed, quoted
from engine.recordings.timing import SECONDS, Timing, UnevenError, clock_unit, measure, parse_clock

_COUNTER = re.compile(
    r"|unnamed: 0|#|id|(frames?|index|sample|row)([\W_]*(id|idx|index|no|nr|num|number))?\W*", re.I
)
_ANIMAL = re.compile(
    r"id|(animal|worm|fly|mouse|fish|subject|individual|track|trial)([\W_]*(id|name|no|number))?",
    re.I,
)
_MOST_ANIMALS = 1000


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
    name: str, columns: Sequence[Column], rows: Ints, rate: float | None
) -> list[Recording]:
    """One recording an animal, or more if it has long pauses. `rows` are for messages."""
    for column in columns:
        if _ANIMAL.fullmatch(column.name) and (animals := _animals(column)):
            others = [each for each in columns if each is not column]
            return [
                recording
                for animal, own in animals.items()
                for recording in _one_animal(
                    f"{name}: {column.name} {animal}" if len(animals) > 1 else name,
                    [each.take(own) for each in others],
                    rows[own],
                    rate,
                )
            ]
    return _one_animal(name, columns, rows, rate)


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


def _animals(column: Column) -> dict[str, Ints]:
    """Each animal's rows; nothing if the column does not look like a list of animals."""
    values = np.asarray(column.values, object if isinstance(column.values, list) else float)
    if values.dtype == float and (values != np.round(values)).any():
        return {}
    names = dict.fromkeys(values.tolist())
    if len(names) > min(len(values) / 2, _MOST_ANIMALS) or "" in names:
        return {}
    return {str(each).removesuffix(".0"): np.flatnonzero(values == each) for each in names}


def _one_animal(
    name: str, columns: Sequence[Column], rows: Ints, rate: float | None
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
    if not numbers:
        found = f" Its columns are {listed([each.title for each in columns])}."
        raise NoDataError(f"“{name}” has no column of measurements.{found}")
    recording = Recording(name, tuple(numbers), np.column_stack([*numbers.values()]), rate, labels)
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
    if isinstance(values, list) or not _COUNTER.fullmatch(column.name):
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
