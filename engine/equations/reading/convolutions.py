"""XPPAUT's tables from formulas and its convolutions, spelt as ordinary functions."""

import re
from collections.abc import Iterator

from engine.equations.reading.formulas import NAME, NUMBER
from engine.equations.reading.source import Piece, Source

Function = tuple[str, str, Piece]
"""Its name, its argument and its formula."""

BY_INDEX = "__"
"""After a table's name, for the function that gives its entries by their index."""
_SIGNED = rf"[-+]?{NUMBER}"
_TABLE = re.compile(rf"({NAME})\s*%\s*([0-9]{{1,6}})\s+({_SIGNED})\s+({_SIGNED})\s+(.+)")
_SIZES = r"([0-9]{1,6}),([0-9]{1,6})"
_CONVOLUTION = re.compile(
    rf"({NAME})=(f?)conv\(([epz0])\w*,{_SIZES}((?:,{NAME})+)\)", re.IGNORECASE
)


def table(source: Source, rest: Piece) -> Iterator[Function]:
    if not (found := _TABLE.fullmatch(rest.text)):
        raise source.error(rest.at, "Tables from files are not supported, only from a formula.")
    name, count, low, high, _ = found.groups()
    source.note("table", rest.at, "a table is worked out from its formula, and not interpolated.")
    yield name, "t", rest.group(found, 5)
    yield name + BY_INDEX, "k", _piece(rest, f"{name}(({low})+k*(({high})-({low}))/({count}-1))")


def convolution(source: Source, rest: Piece) -> Iterator[Function]:
    found = _CONVOLUTION.fullmatch(re.sub(r"\s", "", rest.text))
    names = found[6].split(",")[1:] if found else []
    if not found or len(names) != (4 if found[2] else 2):
        raise source.error(
            rest.at, "Special functions other than conv and fconv are not supported."
        )
    ends, count, reach, at = found[3].lower(), int(found[4]), found[5], "(k__+i')"
    index = {"e": f"{count - 1}-abs({count - 1}-abs{at})", "p": f"mod({at},{count})"}.get(ends, at)
    term = f"shift({names[1]},{index})"
    term = f"{names[3]}({term},shift({names[2]},k__))" if found[2] else term
    term = term if ends in "ep" else f"if(({at}>=0)&({at}<{count}))then({term})else(0)"
    weight = f"{names[0]}{BY_INDEX}(i'+{reach})"
    yield found[1], "k__", _piece(rest, f"sum(-{reach},{reach})of({weight}*{term})")


def _piece(place: Piece, text: str) -> Piece:
    return Piece(text, [place.at] * (len(text) + 1))
