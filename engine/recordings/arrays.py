"""From a file's arrays to recordings: which are measurements, and which describe them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.choices import Reading, ask, picked
from engine.recordings.columns import Column, distinct, from_columns, on_clock
from engine.recordings.containers import Arrays
from engine.recordings.poses import Poses, Track, from_poses
from engine.recordings.recording import NoDataError, Recording, listed
from engine.recordings.source import Source
from engine.recordings.timing import clock_unit

_RATE = re.compile(
    r"(fs|sr|fps|hz|(frame|sampl(e|ing))?[ _]?rate|sampling_freq(uency)?)(_hz)?", re.I
)
_NAMES = re.compile(r".*(names?|channels|columns|labels|ids|items)", re.I)
_MEASURE = re.compile(
    "pos|veloc|speed|accel|confid|likel|score|prob|mask|err|raw|filt|smooth|angle|curv|trace|deriv|dff|spike",
    re.I,
)
_LEAST_SHARE = 1 / 50
"""An array this much shorter than the main one is no other animal, unless it is named alike."""


def from_arrays(
    source: Source, arrays: Arrays, rate: float | None, reading: Reading
) -> list[Recording]:
    series = {path: each for path, each in arrays.items() if _is_series(path, each)}
    if not series:
        raise NoDataError(_nothing_in(source.name, arrays))
    paths = list(series)
    chosen = (
        [paths[k] for k in picked(paths, reading.array, "array", source.name)]
        if paths != [""]
        else []
    )
    chosen = chosen or _plausible(source.name, series)
    source.admit_values(sum(series[path].size for path in chosen))

    folder = _Folder(arrays)
    if all(len(_shape(series[path])) == 1 for path in chosen):
        recordings = list(_from_vectors(source.name, chosen, folder, rate, reading.features))
    else:
        recordings = [
            recording
            for path in chosen
            for recording in _from_matrix(
                f"{source.name}: {path}" if len(chosen) > 1 else source.name,
                path,
                folder,
                rate,
                source,
                reading,
            )
        ]
    if others := [path for path in series if path not in chosen and series[path].size > 20]:
        recordings[0] = recordings[0].noting(f"Read {listed(chosen)}; left out {listed(others)}.")
    return recordings


def _plausible(name: str, series: Arrays) -> list[str]:
    """The largest array and the other animals like it, unless something else could be meant."""
    main = max(series, key=lambda path: (_fits(_shape(series[path])), series[path].size))
    chosen = [path for path in sorted(series, key=_natural) if _alike(path, main, series)]
    longest, ndim = max(_shape(series[main])), len(_shape(series[main]))
    rivals = [
        path
        for path, shape in ((path, _shape(each)) for path, each in series.items())
        if path not in chosen and len(shape) > 1 and 2 * max(shape) >= longest and _fits(shape)
    ]
    # Tables of one length under unrelated names are as likely two measures as two animals.
    twins = ndim > 1 and len({_shape(series[path]) for path in chosen}) == 1
    measures = {found[0].lower() for path in chosen if (found := _MEASURE.search(path))}
    if rivals or (
        twins
        and measures
        and len({re.sub(r"\d+", "", path) for path in chosen}) > 1
        and len({path.rpartition("/")[2] for path in chosen}) > 1
    ):
        raise ask(name, "arrays", {path: _spell(series[path].shape) for path in (*chosen, *rivals)})
    return chosen


class _Folder:
    """Finds what describes an array: its attributes, then its neighbours, then those above."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self._members: dict[str, dict[str, Any]] = defaultdict(dict)
        for path, array in arrays.items():
            group, _, name = path.rpartition("/")
            self._members[group][name] = array

    def around(self, path: str) -> Iterator[tuple[str, Any]]:
        steps = path.split("/")
        for depth in range(len(steps), -1, -1):
            yield from self._members["/".join(steps[:depth])].items()

    def rate(self, path: str) -> float | None:
        for name, array in self.around(path):
            if array.size == 1 and _is_real(array) and (name == "dt" or _RATE.fullmatch(name)):
                value = float(str(np.ravel(array)[0] + 0))  # a float32 of 29.97 is 29.97
                if 0 < value < math.inf:
                    return 1 / value if name == "dt" else value
        return None

    def clock(self, path: str, lengths: tuple[int, ...]) -> Column | None:
        for name, array in self.around(path):
            if _is_clock(name, array) and array.size in lengths:
                return Column(name, 0, np.ravel(array).astype(float))
        return None

    def texts(self, path: str, length: int) -> dict[str, list[str]]:
        found = [each for each in self.around(path) if each[1].dtype == object]
        return {name: array.tolist() for name, array in found if array.size == length}


def _from_matrix(
    name: str, path: str, folder: _Folder, rate: float | None, source: Source, reading: Reading
) -> list[Recording]:
    values = _floats(folder.arrays[path])
    rate = rate or folder.rate(path)
    if values.ndim == 3:
        return [replace(each, rate=rate) for each in _from_stack(name, values, source, reading)]
    values = values.reshape(len(values), -1)
    clock, notes = folder.clock(path, values.shape), []
    frames = len(clock.values) if clock else max(values.shape)
    if len(values) != frames:
        notes.append(f"The array is {_spell(values.shape)}, so each row was taken as a channel.")
        values = values.T
    given = [
        each for key, each in folder.texts(path, values.shape[1]).items() if _NAMES.fullmatch(key)
    ]
    names = given[0] if given else [""] * values.shape[1]
    channels = distinct(each or f"column {n}" for n, each in enumerate(names, 1))
    labels = {key: tuple(each) for key, each in folder.texts(path, frames).items() if each != names}
    recording = Recording(name, channels, values, rate, labels, tuple(notes))
    if clock is None:
        return [recording]
    return on_clock(recording, clock, lambda row: f"Frame {row + 1:,} of “{name}”")


def _from_stack(name: str, values: Floats, source: Source, reading: Reading) -> list[Recording]:
    if not _fits(values.shape):
        raise InputError(
            f"“{name}” is {_spell(values.shape)}, which is neither animals × frames × channels "
            "nor frames × keypoints × coordinates."
        )
    if len(values) > values.shape[1]:
        return from_poses(_poses_of(values), source, name, reading)
    channels = tuple(f"column {n + 1}" for n in range(values.shape[2]))
    note = f"The array is {_spell(values.shape)}, taken as animals × frames × channels."
    return [
        Recording(f"{name}: {n}", channels, each, notes=(note,) if n == 1 else ())
        for n, each in enumerate(values, 1)
    ]


def _poses_of(values: Floats) -> Poses:
    """A third coordinate from 0 to 1, beside two that reach far beyond, is a likelihood."""
    parts, third = tuple(f"point {n + 1}" for n in range(values.shape[1])), values[..., 2:]
    known, form = third[np.isfinite(third)], "an array of frames × keypoints × "
    if (
        len(known)
        and known.min() >= 0
        and known.max() <= 1
        and np.nanmax(np.abs(values[..., :2])) > 5
    ):
        return Poses(
            form + "(x, y, likelihood)", parts, [Track("", values[..., :2], third[..., 0])]
        )
    return Poses(
        form + ("(x, y, z), in 3-D" if third.size else "(x, y)"), parts, [Track("", values)]
    )


def _from_vectors(
    name: str, paths: list[str], folder: _Folder, rate: float | None, features: str
) -> Iterator[Recording]:
    """Neighbours of one length are the columns of one table; others are animals of their own."""
    groups: dict[str, list[str]] = defaultdict(list)
    for path in paths:
        groups[path.rpartition("/")[0]].append(path)
    tables: dict[str, list[str]] = {}
    for group, members in groups.items():
        even = len({folder.arrays[path].size for path in members}) == 1
        tables |= {group: members} if even else {path: [path] for path in members}
    for title, members in tables.items():
        frames = folder.arrays[members[0]].size
        named: dict[str, Floats | list[str]] = {
            "" if title == path else path.rpartition("/")[2]: _floats(folder.arrays[path]).ravel()
            for path in members
        }
        if clock := folder.clock(members[0], (frames,)):
            named[clock.name] = clock.values
        named |= folder.texts(members[0], frames)
        columns = [Column(key, n, each) for n, (key, each) in enumerate(named.items(), 1)]
        own = f"{name}: {title}" if len(tables) > 1 else name
        yield from from_columns(
            own, columns, np.arange(frames) + 1, rate or folder.rate(members[0]), features
        )


def _alike(path: str, main: str, series: Arrays) -> bool:
    shape, wanted = sorted(_shape(series[path])), sorted(_shape(series[main]))
    if len(shape) != len(wanted):
        return False
    same_name = re.sub(r"\d+", "", path) == re.sub(r"\d+", "", main)
    if len(shape) == 1:
        return same_name or shape == wanted
    return same_name or (shape[:-1] == wanted[:-1] and shape[-1] >= _LEAST_SHARE * wanted[-1])


def _fits(shape: tuple[int, ...]) -> bool:
    """False for three dimensions that are neither several animals nor keypoints, as a video's."""
    longest = shape.index(max(shape))
    return len(shape) < 3 or shape[1] == max(shape) or (longest == 0 and shape[2] in (2, 3))


def _is_series(path: str, array: Any) -> bool:
    clock = _is_clock(path.rpartition("/")[2], array)
    return _is_real(array) and array.size > 1 and len(_shape(array)) <= 3 and not clock


def _is_clock(name: str, array: Any) -> bool:
    return _is_real(array) and len(_shape(array)) == 1 and clock_unit(name) is not None


def _is_real(array: Any) -> bool:
    return array.dtype.kind in "fiub"


def _shape(array: Any) -> tuple[int, ...]:
    return tuple(each for each in array.shape if each != 1)


def _floats(array: Any) -> Floats:
    """float32 and float64 stay as they are, and so does a mapping onto the file."""
    kind = np.float32 if np.can_cast(array.dtype, np.float32) else np.float64
    return np.asarray(array).squeeze().astype(kind, copy=False)


def _natural(path: str) -> str:
    """So that worm 2 sorts before worm 10. Names without numbers keep the file's order."""
    return " ".join(each.zfill(12) for each in re.findall(r"\d+", path))


def _spell(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{each:,}" for each in shape) or "one value"


def _nothing_in(name: str, arrays: Arrays) -> str:
    found = [
        f"{path} ({_spell(each.shape)}, {each.dtype})".strip() for path, each in arrays.items()
    ]
    only = f", only {listed(found)}" if found else ""
    return (
        f"“{name}” has no array of real numbers over time{only}. Save frames × channels as a plain "
        "array: MATLAB tables, other objects and links to other files are not read."
    )
