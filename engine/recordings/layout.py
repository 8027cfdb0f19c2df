"""Where the table is in a sheet: below any titles and its header, and above any footer."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from engine.errors import InputError
from engine.recordings.cells import Spelling, is_missing, is_number, is_text, is_unit, tidy
from engine.recordings.recording import NoDataError, counted, quoted
from engine.recordings.rows import Row, Sheet

_SAMPLE_ROWS, _SAMPLE_CELLS, _MOST_FOOTER_ROWS = 400, 20_000, 5
_NUMBER_STARTS = frozenset("-0123456789")
_TOTAL = re.compile(r"(grand )?totals?:?|sum|mean|average|std|sd|summe|mittelwert", re.I)


@dataclass(frozen=True)
class Layout:
    name: str
    above: list[list[str]]
    """The rows above the data, the header among them."""
    header: tuple[str, ...]
    """Empty if there is none."""
    units: tuple[str, ...]
    """The row of units below the header; empty if there is none."""
    width: int
    spelling: Spelling
    rows: Iterator[Row]
    """Each `width` long. Rows of bare separators are kept, except at the end."""
    notes: list[str]
    """Complete once `rows` is used up."""


def find_layout(sheet: Sheet) -> Layout:
    sample = _sample(sheet.rows)
    filled = [row for row in sample if _filled(row[1]) and not row[1][0].startswith("```")]
    if not filled:
        raise NoDataError(f"“{sheet.name}” is empty.")
    lower = [cells for _, cells in filled[len(filled) // 2 :]]
    width = max(Counter(map(len, lower)).items(), key=lambda item: item[::-1])[0]
    columns = list(zip(*[cells for cells in lower if len(cells) == width][:60], strict=True))
    numeric = [n for n, cells in enumerate(columns) if _mostly_numbers(cells)]

    top, heading, units = _find_top(filled, width, numeric)
    header = _header(heading[1], width, columns) if heading else ()
    if heading and any(n >= len(header) and _filled(columns[n]) for n in numeric):
        raise InputError(
            f"Row {filled[top][0]:,} of “{sheet.name}” has {width:,} cells, but the header in row "
            f"{heading[0]:,} has {len(header):,}. If commas mark decimals, separate the columns "
            "with semicolons; otherwise name every column."
        )
    width = max(width, len(header))
    header += ("",) * (width - len(header) if header else 0)
    above = [cells for _, cells in filled[:top]]
    notes = list(sheet.notes)
    if skipped := top - bool(heading) - bool(units):
        notes.append(f"Skipped {counted(skipped, 'title row')} above the table.")
    if heading and not any(map(is_text, header)):
        notes.append(f"Row {heading[0]} counts the columns, so it was taken as their names.")

    last_above = filled[top - 1][0] if top else 0
    body = [row for row in sample if row[0] > last_above]
    spelling = Spelling.of((cell for _, cells in body for cell in cells), sheet.semicolons)
    rows = _body(chain(body, sheet.rows), sheet.name, width, numeric, notes)
    return Layout(sheet.name, above, header, units, width, spelling, rows, notes)


def _sample(rows: Iterator[Row]) -> list[Row]:
    sample: list[Row] = []
    cells = 0
    for row in rows:
        if row[1] and (sample or _filled(row[1])):
            sample.append(row)
            cells += len(row[1])
        if len(sample) >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) >= 12):
            break
    return sample


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _mostly_numbers(cells: Sequence[str]) -> bool:
    """Also true of a column that only ever says that its number is missing."""
    text = sum(map(is_text, cells))
    return sum(map(is_number, cells)) > text or (text == 0 and 2 * _filled(cells) > len(cells))


def _find_top(
    rows: Sequence[Row], width: int, numeric: Sequence[int]
) -> tuple[int, Row | None, tuple[str, ...]]:
    """The index of the first row of data, the header, and the units."""

    def words(cells: list[str]) -> list[str]:
        return [cells[n] for n in numeric if n < len(cells) and is_text(cells[n])]

    def is_data(cells: list[str]) -> bool:
        numbers = sum(is_number(cells[n]) for n in numeric if n < len(cells))
        return len(cells) >= width and 2 * numbers > len(numeric) and not _is_comment(cells, width)

    def is_heading(n: int) -> bool:
        number, cells = rows[n]
        set_apart = width > 2 or (n + 1 < len(rows) and rows[n + 1][0] > number + 1)
        if not words(cells) or (set_apart and _is_setting(cells)):
            return False
        named = _filled(_uncommented(cells))
        return named >= max(min(width, 2), width / 2) or (width == 2 and cells[0] == "")

    if not numeric:
        return _top_of_text(rows, width)
    first = next((n for n, (_, cells) in enumerate(rows) if is_data(cells)), len(rows))
    for n, (number, cells) in enumerate(rows[1:30], 1):  # details such as "Rate,30" may lead
        after_gap = number > rows[n - 1][0] + 1 and len(words(cells)) == len(numeric)
        if first < n < len(rows) - 1 and after_gap and width <= 2 and _filled(cells) == width:
            return n + 1, rows[n], ()
    headings = list(filter(is_heading, range(first)))
    labels = {
        pair for _, cells in rows[first:][:50] for pair in enumerate(cells) if is_text(pair[1])
    }
    while len(headings) > 1 and _has_data(rows[headings[-1]][1], labels):
        first = headings.pop()  # data with a slip in it, which the columns' reader will name
    if not headings:
        pair = [cells for _, cells in rows[first : first + 2]]
        if len(pair) == 2 and _names_by_number(pair[0], pair[1], words(pair[0])):
            return first + 1, rows[first], ()
        titles = [n for n in range(first) if len(rows[n][1]) < width or words(rows[n][1])]
        return max(titles, default=-1) + 1, None, ()
    last = headings[-1]
    for above, below in ((last, last + 1), *((n, last) for n in headings[-2:-1])):
        cells = rows[below][1] if below < first else []
        said = [cell for cell in cells if not is_missing(cell)]
        if below == above + 1 and 2 * sum(map(is_unit, said)) > len(said):
            return below + 1, rows[above], tuple(tidy(cell).strip("()[]") for cell in cells)
    return last + 1, rows[last], ()


def _is_setting(cells: list[str]) -> bool:
    """Such as "Rate,30"."""
    return _filled(cells) == _filled(cells[:2]) == 2 and is_text(cells[0]) and is_number(cells[1])


def _has_data(cells: list[str], labels: set[tuple[int, str]]) -> bool:
    """A fraction, or one of the `labels` (column, text) that the rows below use."""
    fraction = any(is_number(cell) and not cell.strip().isdecimal() for cell in cells)
    return fraction or not labels.isdisjoint(enumerate(cells))


def _names_by_number(cells: list[str], below: list[str], words: list[str]) -> bool:
    """Whether a row that is mostly numbers is a header: "time,1,2,3", or pandas' "0,1,2"."""
    if words:
        return not any(re.search(r"\d", word) for word in words)
    indexed = cells[0] == ""
    counts = [cell.strip() for cell in cells[indexed:]] == list(
        map(str, range(len(cells) - indexed))
    )
    if indexed:
        return counts and below[0].strip() == "0"
    whole = any(cell.strip().lstrip("-").isdecimal() for cell in below)
    return counts and len(cells) > 2 and not whole


def _top_of_text(rows: Sequence[Row], width: int) -> tuple[int, Row | None, tuple[str, ...]]:
    """Among words alone, a header is a full row whose words never come again."""
    most = max(_filled(cells[:width]) for _, cells in rows)
    first = next(n for n, (_, cells) in enumerate(rows) if _filled(cells[:width]) == most)
    below = {pair for _, cells in rows[first + 1 :] for pair in enumerate(map(tidy, cells))}
    if any(pair in below for pair in enumerate(map(tidy, rows[first][1])) if pair[1]):
        return first, None, ()
    return first + 1, rows[first], ()


def _header(cells: list[str], width: int, columns: Sequence[Sequence[str]]) -> tuple[str, ...]:
    names = [" ".join(tidy(cell).split()) for cell in _uncommented(cells)]
    while len(names) > width and not names[-1]:
        names.pop()
    row_names = len(set(columns[0])) == len(columns[0]) and not any("." in c for c in columns[0])
    if len(names) == width - 1 and row_names and _filled(columns[-1]):  # as R writes them
        names.insert(0, "")
    return tuple(names)


def _uncommented(cells: list[str]) -> list[str]:
    """NumPy writes a header as a comment."""
    first = re.sub(r"^[#%]\s*(?=\S)", "", cells[0])
    return cells[1:] if first in ("#", "%") and _filled(cells) > 1 else [first, *cells[1:]]


def _is_comment(cells: list[str], width: int) -> bool:
    first = cells[0]
    marked = first.startswith(("#", "%", "```")) and not is_missing(first)
    return marked and (len(cells) != width or first[1:2] in ("", " "))


def _body(
    rows: Iterator[Row], name: str, width: int, numeric: Sequence[int], notes: list[str]
) -> Iterator[Row]:
    """Odd rows are held back: they are a footer if no ordinary row follows."""
    held: list[Row] = []
    needed = numeric[-1] + 1 if numeric else 1
    for row in rows:
        cells = row[1]
        if len(cells) == width and cells[0][:1] in _NUMBER_STARTS:
            ordinary = True
        elif (
            not cells or _is_comment(cells, width) or not (cells[1:] or tidy(cells[0]) or width < 2)
        ):
            continue
        else:
            ordinary = len(cells) >= needed and not _may_be_footer(cells, numeric)
        if not ordinary:
            held.append(row)
            continue
        if held:
            yield from (_fitted(each, name, width, needed) for each in held)
            held = []
        yield row if len(cells) == width else _fitted(row, name, width, needed)
    footer = [row for row in held if _filled(row[1])]
    if len(footer) > _MOST_FOOTER_ROWS:
        yield from (_fitted(each, name, width, needed) for each in footer)
    elif footer:
        where = f"from row {footer[0][0]:,} ({quoted(tidy(' '.join(footer[0][1])))})"
        notes.append(f"Left out {counted(len(footer), 'row')} below the table, {where}.")


def _may_be_footer(cells: list[str], numeric: Sequence[int]) -> bool:
    if not "".join(cells).strip() or _TOTAL.fullmatch(cells[0].strip()):
        return True
    wordy = len(numeric) > 1 and numeric[0] == 0 and is_text(cells[0])
    return wordy and not any(is_number(cells[n]) for n in numeric)


def _fitted(row: Row, name: str, width: int, needed: int) -> Row:
    number, cells = row
    if _filled(cells[width:]) or (len(cells) < needed and _filled(cells)):
        raise InputError(
            f"Row {number:,} of “{name}” has {counted(len(cells), 'cell')} where the others have "
            f"{width:,}, so it is unclear which column each belongs to."
        )
    return number, cells[:width] + [""] * (width - len(cells))
