"""The one way in for users' files."""

import csv
import gzip
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.recordings.recording import Recording


@dataclass(frozen=True)
class Table:
    name: str
    header: tuple[str, ...]
    """Empty if the file has none."""
    rows: tuple[tuple[str, ...], ...]
    """Trimmed cells, all rows of one width. Missing is "", and numbers suit `float`."""
    row_numbers: tuple[int, ...]
    """Where each row is in the file, from 1."""
    notes: tuple[str, ...] = ()


def read_table(source: Path | bytes, name: str = "", *, most_bytes: int | None = None) -> Table:
    """The cells of a text file or a spreadsheet."""
    name = name or (source.name if isinstance(source, Path) else "file")
    content = source.read_bytes() if isinstance(source, Path) else source
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    lines = csv.reader(io.StringIO(content.decode("utf-8-sig", "replace")))
    rows = [(n, tuple(cell.strip() for cell in row)) for n, row in enumerate(lines, 1) if row]
    if not rows:
        raise InputError(f"“{name}” is empty.")
    header = () if any(map(_is_number, rows[0][1])) else rows.pop(0)[1]
    return Table(name, header, tuple(row for _, row in rows), tuple(n for n, _ in rows))


def read_recordings(
    source: Path | bytes,
    name: str = "",
    rate: float | None = None,
    *,
    most_bytes: int | None = None,
) -> list[Recording]:
    """Every recording in a file. `rate` overrides the file's own."""
    name = name or (source.name if isinstance(source, Path) else "file")
    if name.endswith(".npy"):
        array = np.load(source, "r") if isinstance(source, Path) else np.load(io.BytesIO(source))
        array = array.reshape(len(array), -1)
        return [
            Recording(name, tuple(f"column {n + 1}" for n in range(array.shape[1])), array, rate)
        ]
    table = read_table(source, name, most_bytes=most_bytes)
    header = table.header or [f"column {n + 1}" for n in range(len(table.rows[0]))]
    numbers, labels = {}, {}
    for title, cells in zip(header, zip(*table.rows, strict=True), strict=True):
        if all(_is_number(cell or "nan") for cell in cells):
            numbers[title] = np.array([float(cell or "nan") for cell in cells])
        else:
            labels[title] = cells
    for title in [each for each in numbers if each in ("t", "time", "time_s")]:
        step = float(np.median(np.diff(numbers.pop(title))))
        rate = rate or 1 / step
    return [Recording(name, tuple(numbers), np.column_stack([*numbers.values()]), rate, labels)]


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
