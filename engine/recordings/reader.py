"""The one way in for users' files. A file's kind is told by its content, not by its name."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import TypeVar

import numpy as np

from engine.errors import InputError
from engine.progress import Progress, quiet
from engine.recordings import containers
from engine.recordings.arrays import from_arrays
from engine.recordings.cells import tidy
from engine.recordings.choices import Reading, picked
from engine.recordings.columns import Column, from_columns
from engine.recordings.frames import Frame, frame_of
from engine.recordings.hdf5 import open_root
from engine.recordings.kinds import identify
from engine.recordings.layout import Layout, find_layout
from engine.recordings.poses import Poses, from_poses
from engine.recordings.recording import NoDataError, Recording, counted, listed
from engine.recordings.rows import old_workbook_sheets, text_sheets, workbook_sheets
from engine.recordings.source import Given, Source, guarded, open_source
from engine.recordings.tables import Table, table_of, to_columns, to_table
from engine.recordings.trackers import IN_HDF5, IN_TABLES, Found, parquet, wcon
from engine.recordings.trackers.anipose import keypoint_columns
from engine.recordings.trackers.deeplabcut import track_of

__all__ = ["Table", "read_recordings", "read_table", "read_tables"]

Result = TypeVar("Result")

_SHEETS = {
    "text": text_sheets,
    "an Excel workbook": workbook_sheets,
    "an old Excel workbook": old_workbook_sheets,
}
_CONTAINERS = {
    "a NumPy array": containers.open_npy,
    "a NumPy archive": containers.open_npz,
    "HDF5": containers.open_hdf5,
    "a MATLAB file": containers.open_matlab,
}
_USUAL = Reading()


def read_recordings(
    source: Given,
    name: str = "",
    rate: float | None = None,
    *,
    reading: Reading = _USUAL,
    most_bytes: int | None = None,
    progress: Progress = quiet,
) -> list[Recording]:
    """Every recording in a file: at least one, or else an `InputError` that names the cause.

    `source` is a path or the file's bytes, and `name` what to call it. `rate`, in Hz, overrides the
    file's own, and `reading` holds any other choices. `most_bytes` bounds the file's size, also
    once it is unpacked. An npy file on disk is memory-mapped, and float32 stays float32.
    """
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"The frame rate must be a positive number, not {rate}.")
    file, kind = identify(open_source(source, name, most_bytes, progress))
    with guarded(file.name, kind), np.errstate(all="ignore"):
        found = _recordings(file, kind, rate, reading)
        if reading.animals and not any(each.skeleton for each in found):
            names = [each.name.removeprefix(f"{file.name}: ") for each in found]
            found = [found[k] for k in picked(names, reading.animals, "animal", file.name)]
        cleaned = [_cleaned(_at_rate(each, rate)) for each in found]
    kept = [
        bool(each.channels or not before.channels)
        for before, each in zip(found, cleaned, strict=True)
    ]
    recordings = [each for each, keep in zip(cleaned, kept, strict=True) if keep]
    if not recordings:
        raise InputError(f"Every value in “{file.name}” is missing.")
    if empty := [each.name for each, keep in zip(cleaned, kept, strict=True) if not keep]:
        recordings[0] = recordings[0].noting(f"Left out {listed(empty)}: every value is missing.")
    return recordings


def read_table(
    source: Given, name: str = "", *, sheet: str = "", most_bytes: int | None = None
) -> Table:
    """The cells of a file's one table: the `sheet`, or else the largest, with a note."""
    tables = read_tables(source, name, sheet=sheet, most_bytes=most_bytes)
    table = max(tables, key=lambda table: len(table.rows) * len(table.rows[0]))
    if others := [each.sheet for each in tables if each is not table]:
        note = f"Read the sheet “{table.sheet}”, and not {listed(others)}. Choose with “array”."
        return replace(table, notes=(*table.notes, note))
    return table


def read_tables(
    source: Given, name: str = "", *, sheet: str = "", most_bytes: int | None = None
) -> list[Table]:
    """Each sheet that has any cells. Of a file of arrays, the table of its labels."""
    file, kind = identify(open_source(source, name, most_bytes))
    reading = Reading(array=(sheet,) * bool(sheet), features="labels")
    with guarded(file.name, kind):
        if kind in _SHEETS:
            sheets = _each_sheet(file, kind, reading, lambda layout: to_table(layout, file))
            return [replace(table, sheet=title) for title, table in sheets]
        found = _recognised(file, kind, reading)
        if isinstance(found, list):
            return [
                replace(table_of(each, file), sheet=each.name.rpartition(": ")[2]) for each in found
            ]
        recordings = [] if found else _recordings(file, kind, None, reading)
    if not recordings or not all(each.labels for each in recordings):
        raise InputError(
            f"“{file.name}” is {kind} without labels, but this takes a table: CSV, TSV or xlsx."
        )
    states = [state for each in recordings for state in next(iter(each.labels.values()))]
    animals = [each.name for each in recordings for _ in range(each.frames)]
    ticks = np.concatenate([np.arange(each.frames) / (each.rate or 1) for each in recordings])
    clock = "time_s" if all(each.rate for each in recordings) else "frame"
    return [
        table_of(
            frame_of(file.name, [("state", states), (clock, ticks), ("animal", animals)]), file
        )
    ]


def _recordings(file: Source, kind: str, rate: float | None, reading: Reading) -> list[Recording]:
    def of(frame: Frame) -> list[Recording]:
        return _from_frame(frame, file, rate, reading)

    if kind in _SHEETS:
        sheets = _each_sheet(file, kind, reading, lambda layout: of(_frame(layout, file)))
        return [recording for _, sheet in sheets for recording in sheet]
    found = _recognised(file, kind, reading)
    if isinstance(found, Poses):
        return from_poses(found, file, file.name, reading)
    if found:
        return [recording for frame in found for recording in of(frame)]
    with _CONTAINERS[kind](file) as arrays:
        return from_arrays(file, arrays, rate, reading)


def _recognised(file: Source, kind: str, reading: Reading) -> Found:
    if kind == "HDF5":
        with open_root(file) as root:
            return next(filter(None, (read(root, reading) for read in IN_HDF5)), None)
    return (
        wcon.read(file) if kind == "JSON" else [parquet.read(file)] if kind == "Parquet" else None
    )


def _from_frame(
    frame: Frame, file: Source, rate: float | None, reading: Reading
) -> list[Recording]:
    readers = IN_TABLES if reading.features != "columns" else ()
    found = next(filter(None, (read(frame, reading) for read in readers)), frame)
    if isinstance(found, Poses):
        return from_poses(found, file, frame.name, reading)
    recordings = from_columns(
        found.name, found.columns, found.rows, rate or found.rate, reading.features
    )
    recordings = [replace(each, notes=(*found.notes, *each.notes)) for each in recordings]
    if reading.features in ("angles", "motion", "eigenworms"):
        return from_poses(_paired(recordings, frame.name), file, frame.name, reading)
    if len(keypoint_columns(found)) > 1 and reading.features != "columns":
        recordings[0] = recordings[0].noting(
            "Its x and y columns are read as they are. If they are keypoints, set “features” to "
            "angles or motion."
        )
    return recordings


def _paired(recordings: list[Recording], name: str) -> Poses:
    """Plain columns, as the keypoints that the user says they are."""
    tracks, parts = [], {}
    for each in recordings:
        if not (
            parts := keypoint_columns(
                frame_of(name, list(zip(each.channels, each.values.T, strict=True)))
            )
        ):
            raise InputError(f"“{name}” has no keypoints: name their columns as nose_x and nose_y.")
        tracks.append(
            track_of(name, each.name.removeprefix(f"{name}: "), parts, tuple(parts), None, "score")
        )
    return Poses("a table of keypoints", tuple(parts), tracks, rate=recordings[0].rate)


def _at_rate(recording: Recording, rate: float | None) -> Recording:
    if rate and recording.rate and abs(rate / recording.rate - 1) > 0.01:
        recording = recording.noting(
            f"Using {rate:g} Hz, though the file gives {recording.rate:g} Hz."
        )
    return replace(recording, rate=rate or recording.rate)


def _each_sheet(
    source: Source, kind: str, reading: Reading, read: Callable[[Layout], Result]
) -> Iterator[tuple[str, Result]]:
    """With its title. Sheets without data are passed by, unless all are."""
    problems, count, wanted = [], 0, None
    if reading.array and kind != "text":
        titles = [sheet.title for sheet in _SHEETS[kind](source)]
        wanted = picked(titles, reading.array, "sheet", source.name)
    with closing(_SHEETS[kind](source)) as sheets:
        for sheet in (each for k, each in enumerate(sheets) if wanted is None or k in wanted):
            count += 1
            try:
                yield sheet.title, read(find_layout(sheet))
            except NoDataError as problem:
                problems.append(problem)
    if len(problems) == count:
        raise problems[0] if problems else NoDataError(f"“{source.name}” is empty.")


def _frame(layout: Layout, source: Source) -> Frame:
    columns, rows = to_columns(layout, source)
    above = {
        tidy(row[0]).casefold(): [*map(tidy, row), *[""] * layout.width] for row in layout.above
    }
    if {"bodyparts", "coords"} <= above.keys():
        for merged in (above[title] for title in {"bodyparts", "individuals"} & above.keys()):
            for n in range(2, layout.width):
                merged[n] = merged[n] or merged[n - 1]  # as a workbook's merged cells are read
        titles = ["bodyparts", *["individuals"] * ("individuals" in above), "bodyparts", "coords"]
        levels = [tuple(above[title][n] for title in titles) for n in range(layout.width)]
        named = [
            replace(each, name=" ".join(level[1:]) if n else "")
            for n, (each, level) in enumerate(zip(columns, levels, strict=True))
        ]
        return Frame(layout.name, named, rows, levels)
    if layout.width > max(200, 10 * len(rows)) and not layout.header:
        columns, rows = _transposed(columns), np.arange(layout.width) + 1
        layout.notes.append("The table is far wider than long, so each row was taken as a channel.")
    return Frame(layout.name, columns, rows, notes=tuple(layout.notes))


def _transposed(columns: list[Column]) -> list[Column]:
    values = np.array([each.values for each in columns if not isinstance(each.values, list)]).T
    names = columns[0].values if isinstance(columns[0].values, list) else [""] * len(values)
    return [Column(names[n], n + 1, each) for n, each in enumerate(values)]


def _cleaned(recording: Recording) -> Recording:
    """Infinities become missing, and channels without a single value go."""
    infinite, seen = 0, np.zeros(len(recording.channels), bool)
    for block in recording.blocks():
        infinite += int(np.isinf(block).sum())
        seen |= np.isfinite(block).any(axis=0)
    if infinite:
        values = np.where(np.isinf(recording.values), np.nan, recording.values)
        note = f"Read {counted(infinite, 'infinite value')} as missing."
        recording = replace(recording, values=values).noting(note)
    if seen.all():
        return recording
    names = np.array(recording.channels, object)
    note = f"Left out {listed(list(names[~seen]))}: every value is missing."
    kept = replace(
        recording, channels=tuple(names[seen]), values=recording.values[:, seen], arena=0
    )
    return kept.noting(note)
