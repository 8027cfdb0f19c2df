"""Cutting a text into statements: without comments, with lines joined and arrays written out."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from engine.equations import limits
from engine.equations.reading.formulas import Formula, read_formula
from engine.equations.reading.source import Piece, Source, joined, quoted
from engine.equations.reading.symbols import in_ascii

RANGE = re.compile(r"(\w+'?)\s+in\s*\[([^\[\],]{1,40}),([^\[\],]{1,40})\]", re.ASCII)
_LINE = re.compile(r"(?:[^\n\\]|\\[ \t]*\n|\\)*")
_CONTINUED = re.compile(r"\\[ \t]*(?:\n|$)")
_BRACKET, _SPAN = re.compile(r"\[([^\[\]]*)\]"), re.compile(r"\[([^\[\].]*)\.\.([^\[\]]*)\]")
_NO_ARRAYS = re.compile(r"@|(set?|on(ly)?|b(n?dry)?)\s+[^=\s]|.*\bint\s*[\[{]", re.IGNORECASE)


@dataclass
class Line:
    """A line of the source, with those that continue it; or a whole block of array lines."""

    start: int
    end: int
    statements: list[Piece] = field(default_factory=list)
    comment: Piece | None = None
    plain: bool = True
    """XPPAUT reads it as we do."""


def lines_of(source: Source) -> Iterator[Line]:
    """Up to `done`. Lazily, since what follows the end need not be readable."""
    if len(source.text) > limits.LENGTH:
        raise source.error(limits.LENGTH, f"The text is over {limits.LENGTH:,} characters long.")
    arrays, raw = _Arrays(source), _raw_lines(source)
    for line, piece in raw:
        if piece.text.startswith("%"):
            body = []
            for inner, statement in raw:
                line.end, line.plain = inner.end, line.plain and inner.plain
                if statement.text.startswith("%"):
                    break
                body += [statement] if statement.text else []
            else:
                raise source.error(piece.at, "This block has no end. Close it with a line of %.")
            line.statements = [arrays.at(each, j) for j in arrays.span(piece) for each in body]
        elif _NO_ARRAYS.match(piece.text) or RANGE.match(piece.text):
            line.statements = [piece]
        elif piece.text:
            line.statements = [arrays.at(piece, j) for j in arrays.span(piece)]
        yield line


def _raw_lines(source: Source) -> Iterator[tuple[Line, Piece]]:
    at, in_block = 0, False
    while at <= len(source.text) and (found := _LINE.match(source.text, at)):
        line, at = Line(*found.span()), found.end() + 1
        whole = Piece(found[0], range(line.start, at)).replaced(_CONTINUED, lambda _: "").stripped
        opens = bool(re.match(r"%\s*\[[^\]]*\.\.", whole.text))
        block = opens or (in_block and whole.text.startswith("%"))
        in_block = opens or (in_block and not block)
        tabled = re.match(r"tab\w*\s+\w+\s*%", whole.text, re.IGNORECASE)
        remark = re.search(r'^"|#|//' if block or tabled else r'^"|#|//|%', whole.text)
        code = whole[: remark.start()].stripped if remark else whole
        if remark:
            line.comment, line.plain = in_ascii(whole[remark.start() :]), remark[0] != "//"
            _check_comment(source, line, code, line.comment)
        line.plain &= code.text.isascii()
        yield line, in_ascii(code).stripped


def _check_comment(source: Source, line: Line, code: Piece, comment: Piece) -> None:
    if re.match(r"#\s*include\s+\S+$", comment.text):
        raise source.error(comment.at, "Other files are not read. Paste that one in here.")
    if comment.text[0] == "%" and "=" in code.text and re.fullmatch(r"%\s*\w+\)*", comment.text):
        source.note("%", comment.at, "% begins a comment. For a remainder, type mod(a, b).")
    if "\n" in source.text[comment.at : line.end]:
        source.note("\\", comment.at, "the comment ends in \\, so the next line is part of it.")
    line.plain &= not code.text


class _Arrays:
    def __init__(self, source: Source) -> None:
        self._source, self._length = source, 0
        self._indices: dict[str, Formula] = {}

    def span(self, piece: Piece) -> range | list[None]:
        found = _SPAN.search(piece.text)
        if not found:
            return [None]
        if not all(re.fullmatch(r"\s*-?[0-9]{1,6}\s*", end) for end in found.groups()):
            reason = "An array's ends must be whole numbers below a million, as in x[1..10]."
            raise self._source.error(piece.places[found.start()], reason)
        first, last = int(found[1]), int(found[2])
        if not first <= last < first + limits.ARRAY:
            reason = f"An array must count upwards, and have at most {limits.ARRAY:,} elements."
            raise self._source.error(piece.places[found.start()], reason)
        return range(first, last + 1)

    def at(self, piece: Piece, j: int | None) -> Piece:
        """`piece` with each bracket replaced by its number."""
        self._length += len(piece.text)
        if self._length > limits.EXPANDED_LENGTH:
            reason = f"Written out, the arrays are over {limits.EXPANDED_LENGTH:,} characters long."
            raise self._source.error(piece.at, reason)

        def number(found: re.Match[str]) -> str:
            index = j if ".." in found[1] else self._index(piece.group(found, 1), j)
            attached = re.match(r"\w", piece.text[found.start() - 1 : found.start()])
            if index is None or (index < 0 and attached):
                reason = f"The index {quoted(found[0])} is {index} here, which is out of range."
                raise self._source.error(piece.places[found.start()], reason)
            return str(index) if index >= 0 else f"({index})"

        return joined([piece.replaced(_BRACKET, number)])

    def _index(self, inner: Piece, j: int | None) -> int:
        if re.fullmatch(r"\s*[ntk]\s*\+\s*1\s*", inner.text):
            raise self._source.error(inner.at, "Maps are not supported, only flows such as x'=….")
        if inner.text not in self._indices:
            self._indices[inner.text] = read_formula(self._source, inner)
        value = self._value(self._indices[inner.text], j)
        if not abs(value) < 1e6:
            reason = "Square brackets hold an array's index, such as [j+1]. Group with round ones."
            raise self._source.error(inner.at - 1, reason)
        return int(value)

    def _value(self, index: Formula, j: int | None) -> float:
        parts = [self._value(each, j) for each in index.parts]
        match index.kind:
            case "number":
                return float(index.text)
            case "name" if index.name == "j" and j is not None:
                return j
            case "+" | "*":
                return sum(parts) if index.kind == "+" else math.prod(parts)
            case "neg":
                return -parts[0]
            case "inv" if parts[0]:
                return (1 + 1e-12) / parts[0]
            case "call" if index.name == "mod" and len(parts) == 2 and parts[1]:
                return parts[0] % parts[1]
        return math.nan
