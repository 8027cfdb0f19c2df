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
from engine.recordings.columns import Column, from_columns
from engine.recordings.layout import Layout, find_layout
from engine.recordings.poses import from_deeplabcut, is_deeplabcut
from engine.recordings.recording import NoDataError, Recording, counted, listed
from engine.recordings.rows import text_sheets, workbook_sheets
from engine.recordings.source import Given, Source, open_source, reading
from engine.recordings.tables import Table, to_columns, to_table

__all__ = ["Table", "read_recordings", "read_table"]

Result = TypeVar("Result")

_SHEETS = {"text": text_sheets, "an Excel workbook": workbook_sheets}
_CONTAINERS = {
    "a NumPy array": containers.open_npy,
    "a NumPy archive": containers.open_npz,
    "HDF5": containers.open_hdf5,
    "a MATLAB file": containers.open_matlab,
}
_HDF5 = b"\x89HDF\r\n\x1a\n"
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a Python pickle, which is never opened because it can run code. Save it with numpy.savez"
    ),
    (b"\xd0\xcf\x11\xe0",): "an old or password-protected Excel file. Save it as xlsx or CSV",
    (b"PAR1", b"ARROW1"): "a Parquet or Arrow file. Save it as CSV or npy",
    (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"): "an archive. Unpack it",
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0"): "a picture or a PDF, not a table",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): "a web page or XML, not a table",
    (b'{"', b"{\n", b"{\r", b"[{", b"[[", b"[\n"): "JSON. Save it as CSV, one row a frame",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file itself with git lfs pull",
}


def read_recordings(
    source: Given,
    name: str = "",
    rate: float | None = None,
    *,
    most_bytes: int | None = None,
    progress: Progress = quiet,
) -> list[Recording]:
    """Every recording in a file: at least one, or else an `InputError` that names the cause.

    `source` is a path or the file's bytes, and `name` what to call it. `rate`, in Hz, overrides the
    file's own. `most_bytes` bounds the file's size, also once it is unpacked. An npy file on disk
    is memory-mapped, and float32 stays float32.
    """
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"The frame rate must be a positive number, not {rate}.")
    file, kind = _identify(open_source(source, name, most_bytes, progress))
    with reading(file.name, kind), np.errstate(all="ignore"):
        if kind in _SHEETS:
            sheets = _each_sheet(file, kind, lambda layout: _from_sheet(layout, file, rate))
            found = [recording for sheet in sheets for recording in sheet]
        else:
            with _CONTAINERS[kind](file) as arrays:
                found = from_arrays(file, arrays, rate)
        cleaned = [_cleaned(replace(each, rate=rate or each.rate)) for each in found]
    recordings = [each for each in cleaned if each.channels]
    if not recordings:
        raise InputError(f"Every value in “{file.name}” is missing.")
    if empty := [each.name for each in cleaned if not each.channels]:
        recordings[0] = recordings[0].noting(f"Left out {listed(empty)}: every value is missing.")
    return recordings


def read_table(source: Given, name: str = "", *, most_bytes: int | None = None) -> Table:
    """The cells of a text file, or of a workbook's largest sheet."""
    file, kind = _identify(open_source(source, name, most_bytes))
    if kind not in _SHEETS:
        raise InputError(f"“{file.name}” is {kind}, but this takes a table: CSV, TSV or xlsx.")
    with reading(file.name, kind):
        tables = list(_each_sheet(file, kind, lambda layout: to_table(layout, file)))
    return max(tables, key=lambda table: len(table.rows) * len(table.rows[0]))


def _identify(source: Source) -> tuple[Source, str]:
    with reading(source.name, "an archive"):
        start = source.start(2056)
        if start.startswith(b"PK\x03\x04"):
            source = source.unpacked()
            members = source.members()
            if "xl/workbook.xml" in members:
                return source, "an Excel workbook"
            if any(each.endswith(".npy") for each in members):
                return source, "a NumPy archive"
            raise InputError(
                f"“{source.name}” is a zip archive, but neither xlsx nor npz. "
                "Unpack it, or save its table as CSV."
            )
        if start.startswith(b"\x93NUMPY"):
            return source.unpacked(), "a NumPy array"
        if any(start.startswith(_HDF5, at) for at in (0, 512, 1024, 2048)):
            return source.unpacked(), "HDF5"
        if start.startswith(b"MATLAB") and b"MAT-file" in start[:30]:
            return source.unpacked(), "a MATLAB file"
    for marks, what in _REFUSED.items():
        if start.startswith(marks):
            raise InputError(f"“{source.name}” is {what}.")
    return source, "text"


def _each_sheet(source: Source, kind: str, read: Callable[[Layout], Result]) -> Iterator[Result]:
    """Sheets without data are passed by, unless all are."""
    problems, count = [], 0
    with closing(_SHEETS[kind](source)) as sheets:
        for sheet in sheets:
            count += 1
            try:
                yield read(find_layout(sheet))
            except NoDataError as problem:
                problems.append(problem)
    if len(problems) == count:
        raise problems[0] if problems else NoDataError(f"“{source.name}” is empty.")


def _from_sheet(layout: Layout, source: Source, rate: float | None) -> list[Recording]:
    columns, rows = to_columns(layout, source)
    if is_deeplabcut(layout.above):
        return from_deeplabcut(layout.name, layout.above, columns)
    if layout.width > max(200, 10 * len(rows)) and not layout.header:
        columns, rows = _transposed(columns), np.arange(layout.width) + 1
        layout.notes.append("The table is far wider than long, so each row was taken as a channel.")
    recordings = from_columns(layout.name, columns, rows, rate)
    return [replace(each, notes=(*layout.notes, *each.notes)) for each in recordings]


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
    kept = replace(recording, channels=tuple(names[seen]), values=recording.values[:, seen])
    return kept.noting(note)
