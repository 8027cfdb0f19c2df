"""Text files and spreadsheets as numbered rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import chain, islice
from typing import Any, TypeAlias

from engine.errors import InputError
from engine.recordings.cells import is_number
from engine.recordings.decoding import STRAY_BYTES, survey
from engine.recordings.source import PIECE, Source

Row: TypeAlias = tuple[int, list[str]]
"""Its number in the file, from 1, and its cells."""

_DECIMAL_COMMA = re.compile(r"-?\d+,\d+([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Iterator[Row]
    """Read on demand, and only until the next sheet is asked for."""
    semicolons: bool = False
    notes: tuple[str, ...] = ()
    title: str = ""
    """Within its workbook."""


def text_sheets(source: Source) -> Generator[Sheet, None, None]:
    """A text file's one sheet."""
    encoding, size, notes = survey(source)
    with source.open() as stream, io.TextIOWrapper(stream, encoding, STRAY_BYTES) as text:

        def pieces() -> Iterator[list[str]]:
            while lines := text.readlines(PIECE):
                source.progress(stream.tell() / size, f"Reading {source.name}")
                yield lines

        rest = pieces()
        first = next(rest, [])
        delimiter = _delimiter([line for line in first[:400] if line.strip()])
        rows = _split(chain(first, chain.from_iterable(rest)), delimiter, source.name)
        yield Sheet(source.name, rows, delimiter == ";", notes)


def workbook_sheets(source: Source) -> Generator[Sheet, None, None]:
    import openpyxl

    with source.open() as stream:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        shown = [each for each in book.worksheets if each.sheet_state == "visible"]
        for sheet in shown:
            name = source.name if len(shown) == 1 else f"{source.name}: {sheet.title}"
            yield Sheet(name, _sheet_rows(sheet, source), title=sheet.title)


def old_workbook_sheets(source: Source) -> Generator[Sheet, None, None]:
    import xlrd

    def cell(each: Any) -> str:
        if each.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(each.value, book.datemode)
            return _spell(moment if each.value >= 1 else moment.time())
        return (
            ""
            if each.ctype == xlrd.XL_CELL_ERROR
            else str(each.value).removesuffix(".0" * (each.ctype == xlrd.XL_CELL_NUMBER))
        )

    try:
        book = xlrd.open_workbook(
            file_contents=b"".join(source.pieces()), logfile=io.StringIO(), ragged_rows=True
        )
    except xlrd.XLRDError as error:
        raise InputError(
            f"“{source.name}” is password-protected, or no workbook ({error}). Save it as "
            "xlsx or CSV."
        ) from None
    shown = [each for each in book.sheets() if not each.visibility]
    for sheet in shown:
        source.admit_values(sheet.nrows * sheet.ncols)
        rows = (
            (n + 1, [*map(cell, row), *[""] * (sheet.ncols - len(row))])
            for n, row in enumerate(sheet.get_rows())
        )
        yield Sheet(
            source.name if len(shown) == 1 else f"{source.name}: {sheet.name}",
            rows,
            title=sheet.name,
        )


def _sheet_rows(sheet: Any, source: Source) -> Iterator[Row]:
    sheet.reset_dimensions()  # which some programs write wrongly
    rows = ([_spell(value) for value in row] for row in sheet.iter_rows(values_only=True))
    first = list(islice(rows, 200))
    width = max((n for row in first for n, cell in enumerate(row, 1) if cell), default=0)
    cells = 0
    for number, row in enumerate(chain(first, rows), 1):
        if number % 1000 == 0:
            source.progress(0.5, f"Reading {source.name}")
        cells += max(width, len(row))
        source.admit_values(cells)
        yield number, (row if any(row[width:]) else row[:width]) + [""] * (width - len(row))


def _spell(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f} s"
    return "" if value is None else str(value)


def _split(lines: Iterable[str], delimiter: str, name: str) -> Iterator[Row]:
    reader = csv.reader(
        map(_squeeze, lines) if delimiter == " " else lines,
        delimiter=delimiter,
        skipinitialspace=True,
    )
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallowed(cells, delimiter):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Row {number:,} of “{name}” opens a quotation mark that is not closed, "
            "or has a cell that is far too long."
        ) from None


def _swallowed(cells: list[str], delimiter: str) -> bool:
    """Whether a stray quotation mark has made one cell of several rows."""
    return any(
        "\n" in cell and sum(map(is_number, re.split(f"[\n{delimiter}]", cell))) > 2
        for cell in cells
    )


def _squeeze(line: str) -> str:
    return line.strip().replace("\t", " ")


def _delimiter(lines: Sequence[str]) -> str:
    """Of those that split most rows, the one that leaves the most of them numbers."""
    if lines and (declared := re.fullmatch(r'"?sep=([,;|\t])"?\s*', lines[0], re.I)):
        return declared[1]
    body = [line[:2000] for line in lines[len(lines) // 2 :][:50]]
    scores = {each: score for each in "\t;|," if (score := _score(body, each)) is not None}
    if set(scores) <= {","} and (_score(body, " ") or 0) > scores.get(",", 0):
        return " "
    if not scores or _is_one_column([line.strip() for line in lines]):
        return ";"
    return max(scores, key=scores.__getitem__)


def _score(lines: Sequence[str], delimiter: str) -> int | None:
    rows = [cells for line in lines for _, cells in _split([line.strip("\n")], delimiter, "")]
    if 2 * sum(len(row) > 1 for row in rows) < max(len(rows), 1):
        return None
    return sum(len(cell.strip().rstrip(",")) for row in rows for cell in row if is_number(cell))


def _is_one_column(lines: Sequence[str]) -> bool:
    """Whether "0,05" is one number rather than two: a lone heading or a zero gives it away."""
    pairs = [line for line in lines if "," in line]
    if not pairs or not all(map(_DECIMAL_COMMA.fullmatch, pairs)):
        return False
    return "," not in lines[0] or any(re.search(r"^-0,|,0\d", line) for line in pairs)
