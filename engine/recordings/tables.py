"""A sheet's cells, as they are or as columns of numbers and of text."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.recordings import cells as cell_kinds
from engine.recordings.cells import AmbiguousNumberError
from engine.recordings.columns import Column
from engine.recordings.frames import Frame
from engine.recordings.labels import spelt
from engine.recordings.layout import Layout
from engine.recordings.recording import NoDataError, counted, quoted
from engine.recordings.source import Source
from engine.recordings.timing import clock_unit

_BLOCK_CELLS = 20_000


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
    units: tuple[str, ...] = ()
    """One a column, if the file has a row of units."""
    sheet: str = ""
    rate: float | None = None
    """If the file states one."""


def table_of(frame: Frame, source: Source) -> Table:
    source.admit_values(len(frame.rows) * (4 * len(frame.columns) + 25))
    cells = [
        each.values if isinstance(each.values, list) else spelt(each.values)
        for each in frame.columns
    ]
    header = tuple(each.name for each in frame.columns)
    return Table(
        frame.name,
        header,
        tuple(zip(*cells, strict=True)),
        tuple(frame.rows.tolist()),
        frame.notes,
        rate=frame.rate,
    )


def to_table(layout: Layout, source: Source) -> Table:
    @cache
    def spell(cell: str) -> str:
        text = cell_kinds.label(cell)
        if not cell_kinds.is_number(text) or cell_kinds.unit_of(text):
            return text
        number = layout.spelling.number(text)
        plain = text.isascii() and text.lstrip("-").isdecimal()
        return text if plain else repr(number)

    numbers, rows = [], []
    for number, cells in layout.rows:
        try:
            row = tuple(map(spell, cells))
        except AmbiguousNumberError as error:
            raise _ambiguous(f"Row {number:,} of “{layout.name}”", str(error)) from None
        if "".join(cells).strip():
            numbers.append(number)
            rows.append(row)
            source.admit_values(len(rows) * (4 * layout.width + 25))  # text is that much bulkier
    if not rows:
        raise _no_rows(layout)
    header = layout.header
    used = [n for n in range(layout.width) if any(header[n : n + 1]) or any(row[n] for row in rows)]
    if len(used) < layout.width:
        rows = [tuple(row[n] for n in used) for row in rows]
        header = header and tuple(header[n] for n in used)
    units = layout.units and tuple("".join(layout.units[n : n + 1]) for n in used)
    return Table(layout.name, header, tuple(rows), tuple(numbers), tuple(layout.notes), units)


def to_columns(layout: Layout, source: Source) -> tuple[list[Column], Ints]:
    """The columns, and each row's number in the file. Only a block of rows is ever held as text."""
    readers = [_ColumnReader(layout, n) for n in range(layout.width)]
    numbers, bare = array("q"), []
    while block := list(islice(layout.rows, max(200, _BLOCK_CELLS // layout.width))):
        block_numbers, rows = zip(*block, strict=True)
        bare += [n for n, cells in enumerate(rows, len(numbers)) if not any(cells)]
        numbers.extend(block_numbers)
        source.admit_values(len(numbers) * layout.width)
        for reader, cells in zip(readers, zip(*rows, strict=True), strict=True):
            reader.add(cells, block_numbers)
    if not numbers:
        raise _no_rows(layout)
    columns = [each.column() for each in readers]
    if layout.width == 1 and (blank := numbers[-1] - numbers[0] + 1 - len(numbers)):
        layout.notes.append(_skipped(blank))  # a spreadsheet saves an empty cell that way
    if not _spacers(bare, columns, layout.notes):
        return columns, np.asarray(numbers)
    kept = np.delete(np.arange(len(numbers)), bare)
    return [each.take(kept) for each in columns], np.asarray(numbers)[kept]


class _ColumnReader:
    """Its first cells that say anything decide whether it holds numbers or text."""

    def __init__(self, layout: Layout, index: int) -> None:
        self._layout, self._index = layout, index
        self._name = layout.header[index] if layout.header else ""
        self._title = quoted(self._name) if self._name else str(index + 1)
        self._numbers = array("d")
        self._labels: list[str] | None = None
        self._decided = False
        self._suffix = ""

    def add(self, cells: Sequence[str], rows: Sequence[int]) -> None:
        if not self._decided:
            self._decide(cells, rows)
        if self._labels is not None:
            spelt = {cell: cell_kinds.label(cell) for cell in set(cells)}
            self._labels += map(spelt.__getitem__, cells)
            return
        if self._suffix:
            cells = [cell.strip().removesuffix(self._suffix) for cell in cells]
        numbers = self._layout.spelling.numbers(cells)
        if numbers is None:
            self._numbers.extend(map(self._number, cells, rows))
        else:
            self._numbers.frombytes(numbers.tobytes())

    def column(self) -> Column:
        values = np.asarray(self._numbers) if self._labels is None else self._labels
        unit = self._suffix or "".join(self._layout.units[self._index : self._index + 1])
        return Column(self._name, self._index + 1, values, unit)

    def _decide(self, cells: Sequence[str], rows: Sequence[int]) -> None:
        said = list(islice((cell for cell in cells if not cell_kinds.is_missing(cell)), 200))
        numbers = [cell for cell in said if cell_kinds.is_number(cell)]
        self._decided = bool(said)
        if 2 * len(numbers) < len(said):
            self._labels = [""] * len(self._numbers)
            if 10 * len(numbers) > len(said):
                word = next(filter(cell_kinds.is_text, said))
                self._layout.notes.append(
                    f"Column {self._title} has more words than numbers, such as {quoted(word)} in "
                    f"row {rows[cells.index(word)]:,}, so it was read as text."
                )
        elif numbers:
            self._suffix = cell_kinds.unit_of(numbers[0])

    def _number(self, cell: str, row: int) -> float:
        try:
            return self._layout.spelling.number(cell)
        except ValueError as error:
            place = f"Row {row:,} of “{self._layout.name}”, column {self._title},"
            if isinstance(error, AmbiguousNumberError):
                raise _ambiguous(place, cell) from None
            raise InputError(
                f"{place} has {quoted(cell.strip())} among numbers. "
                "Correct it, or leave the cell empty if the value is missing."
            ) from None


def _spacers(bare: Sequence[int], columns: Sequence[Column], notes: list[str]) -> Sequence[int]:
    """Which rows of bare separators are no frames.

    That is how a spreadsheet saves a blank row, but also how pandas saves a frame with nothing
    measured. Tracking is lost for frames on end, whereas blank rows come singly. A time column
    settles it, by putting back the frames that it misses.
    """
    timed = any(clock_unit(each.name) is not None for each in columns)
    if bare and not timed and 1 in np.diff(bare):
        notes.append(f"Read {counted(len(bare), 'row')} of empty cells as missing frames.")
        return []
    if bare and not timed:
        notes.append(_skipped(len(bare)))
    return bare


def _skipped(rows: int) -> str:
    return f"Skipped {counted(rows, 'empty row')}; write NaN for a missing frame."


def _ambiguous(place: str, cell: str) -> InputError:
    text = cell.strip()
    readings = f"{text.replace(',', '.')} or {text.replace(',', '').replace('.', '')}"
    return InputError(
        f"{place} has “{text}”, which could be {readings}. "
        "Save the file with one kind of decimal mark and no thousands separators."
    )


def _no_rows(layout: Layout) -> InputError:
    return NoDataError(f"“{layout.name}” has no rows of data below its first.")
