"""What one cell says: a number in any usual spelling, a missing value, or text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

_NO_TEXT = {"", "na", "n/a", "nan", "#n/a", "<na>", "null"}
_NO_NUMBER = _NO_TEXT | {
    *("-", "--", "---", "–", "—", ".", "?", "none", "nil", "missing", "n.a.", "n.a", "nd", "n.d."),
    *("-nan", "nat", "\\n", "#na", "#nv", "-nan(ind)", "1.#qnan", "-1.#ind", "1.#ind"),
    *("#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!", "#wert!", "#zahl!"),
}
_UNIT = r"[mµμun]?s|secs?|seconds|min|h|[cmµμun]?m|[mµμu]?V|[pn]A|k?Hz|rad|deg|°C?|%|px"
_WITH_UNIT = re.compile(rf".*\d\s*?({_UNIT})")
_UNIT_ALONE = re.compile(rf"[(\[].*[)\]]|({_UNIT})(/({_UNIT}))?|a\.?u\.?|units?|-", re.I)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?")
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]*\d)-")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\u200b\ufeff]")


class AmbiguousNumberError(ValueError):
    """Such as 1,234 where nothing else shows what the comma means."""


@dataclass(frozen=True)
class Spelling:
    """The marks that a file is seen to use before decimals, and between thousands."""

    decimal: frozenset[str] = frozenset(".")
    thousands: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cells: Iterable[str], semicolons: bool) -> "Spelling":
        decimal: set[str] = set()
        thousands, undecided = set(), set()
        for cell in map(str.strip, cells):
            if match := _EITHER_WAY.fullmatch(cell):
                undecided.add(match[1])
            elif match := _GROUPED.fullmatch(cell):
                thousands.add(match[2])
                decimal.update((match[3] or "")[:1])
            elif is_number(cell):
                decimal.update(mark for mark in ".," if mark in cell)
        if not decimal:
            decimal = {"," if "." in thousands or (semicolons and undecided == {","}) else "."}
        return cls(frozenset(decimal), frozenset(thousands))

    def number(self, cell: str) -> float:
        """NaN if it is missing, and a `ValueError` if it is text."""
        text = _plain(cell)
        if text.casefold() in _NO_NUMBER:
            return math.nan
        match = _EITHER_WAY.fullmatch(text)
        if not match or match[1] in self.thousands - self.decimal:
            return _number(text)
        if match[1] not in self.decimal:
            raise AmbiguousNumberError(cell)
        return float(text.replace(",", "."))

    def numbers(self, cells: Sequence[str]) -> Floats | None:
        """A whole column at speed, or None if its cells need reading one by one."""
        joined = "\0".join(cells)
        if "_" in joined or ("." in joined and "." not in self.decimal):
            return None
        if "," in joined and "," in self.decimal:
            cells = (
                joined.replace(",", ".").split("\0") if joined.count("\0") < len(cells) else cells
            )
        with suppress(ValueError):
            return np.array(cells, float)
        with suppress(ValueError):
            return np.array(["nan" if cell in ("", "NA") else cell for cell in cells], float)
        return None


def is_missing(cell: str) -> bool:
    """Where a number is expected."""
    return _plain(cell).casefold() in _NO_NUMBER


def is_number(cell: str) -> bool:
    """In whichever spelling, and with or without a unit."""
    try:
        return not math.isnan(_number(_plain(cell.strip().removesuffix(unit_of(cell)))))
    except ValueError:
        return False


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def is_unit(cell: str) -> bool:
    return bool(_UNIT_ALONE.fullmatch(cell.strip()))


def unit_of(cell: str) -> str:
    """The "ms" of "12 ms"."""
    match = _WITH_UNIT.fullmatch(cell.strip()) if len(cell) < 50 else None
    return match[1] if match else ""


def tidy(cell: str) -> str:
    """Trimmed, with one spelling for each accent."""
    return unicodedata.normalize("NFC", _CONTROL.sub("", cell)).strip()


def label(cell: str) -> str:
    """A cell of a text column, in which "none" or "-" may well mean something."""
    text = tidy(cell)
    return "" if text.casefold() in _NO_TEXT else text


def _plain(cell: str) -> str:
    if cell.isascii():
        text = cell.strip(" \t\r\n\0\x1a")
    else:
        text = re.sub(r"[−–](?=[\d.,])", "-", unicodedata.normalize("NFKC", tidy(cell)))
    negative = text.endswith((")", "-")) and _ACCOUNTING.fullmatch(text)  # spreadsheet formats
    return f"-{negative[1] or negative[2]}" if negative else text


def _number(text: str) -> float:
    if "_" in text:  # which float() would skip
        raise ValueError(text)
    if match := _GROUPED.fullmatch(text):
        text = match[1].replace(match[2], "") + (match[3] or "")
    return float(text.replace(",", "."))
