"""What each statement declares. Its formulas are read later, once every name is known."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from engine.equations.reading.convolutions import convolution, table
from engine.equations.reading.formulas import NAME, NUMBER
from engine.equations.reading.lines import RANGE, Line
from engine.equations.reading.source import Piece, Source, quoted

Kind: TypeAlias = Literal[
    "rate", "fixed", "function", "aux", "par", "number", "init", "wiener",
    "event", "set", "option", "done",
]  # fmt: skip

DERIVATIVE = re.compile(
    rf"\bd(?:\^?([23])\s*)?\s*({NAME}?)\s*/\s*d\s*([A-Za-z])(?:\s*\^?\s*[23])?\b(?!['(])"
    rf"|\bd\s*/\s*dt\s*(?:\(\s*({NAME})\s*\)|({NAME}))",
    re.IGNORECASE,
)
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_COMMAND = re.compile(r"([A-Za-z]+)(?:\s+(?![\s=(/*^'+])|\s+(?=\+[0-9])|$)")
_KEYWORD = re.compile(r"(par(am(eters?|s)?)?|init(ial)?|num(ber)?|aux|global|bn?dry|set)\s", re.I)
_LISTS: dict[str, Kind] = {"p": "par", "n": "number", "i": "init", "w": "wiener"}
_REFUSED = {
    "markov": "Markov variables",
    "volterra": "Volterra integral equations",
    "solve": "Differential-algebraic equations",
    "export": "Calls of compiled libraries",
    "options": "Option files",
}
_EXAMPLE = "A line is an equation such as x'=-a*x, or a list such as par a=1."


@dataclass(frozen=True)
class Statement:
    kind: Kind
    spelling: str
    at: int
    line: Line
    right: Piece | None = None
    """Its formula or value; an event's condition."""
    left: Piece | None = None
    """Of a rate, if more than the derivative stands there."""
    arguments: tuple[str, ...] = ()
    changes: tuple[tuple[Piece, Piece], ...] = ()
    """The names and values in the braces of an event or a set."""

    @property
    def name(self) -> str:
        return self.spelling.lower()


def primed(found: re.Match[str]) -> str:
    """A match of `DERIVATIVE`, as x' or x''."""
    return (found[2] or found[4] or found[5]) + "'" * int(found[1] or 1)


def statements_of(source: Source, line: Line, piece: Piece) -> Iterator[Statement]:
    command, equals = _COMMAND.match(piece.text), _EQUALS.search(piece.text)
    left = piece.text[: equals.start()] if equals else ""
    if integral := re.search(r"\bint\s*[\[{]", piece.text, re.IGNORECASE):
        raise source.error(piece.places[integral.start()], _refusal("volterra"))
    if piece.text.startswith("@"):
        yield from _listed(source, line, "option", piece[1:])
    elif RANGE.match(piece.text):
        line.plain = False
    elif command and (_KEYWORD.match(piece.text) or not ("'" in left or DERIVATIVE.search(left))):
        yield from _command(source, line, command[1].lower(), piece.at, piece[command.end() :])
    else:
        parts = piece.split(";,")
        parts = parts if all(_EQUALS.search(each.text) for each in parts) else [piece]
        line.plain &= len(parts) == 1 and not piece.text.endswith((";", ","))
        yield from (_equation(source, line, each) for each in parts)


def _refusal(keyword: str) -> str:
    return f"{_REFUSED[keyword]} are not supported, only ordinary and stochastic equations."


def _command(source: Source, line: Line, word: str, at: int, rest: Piece) -> Iterator[Statement]:
    """As in XPPAUT, the first letter decides."""
    refused = (each for each in _REFUSED if each.startswith(word[:3]) and word not in ("s", "o"))
    if word[0] == "d":
        yield Statement("done", word, at, line)
    elif not rest.text:
        raise source.error(at, f"{quoted(word)} says nothing yet. {_EXAMPLE}")
    elif word[0] in _LISTS:
        yield from _listed(source, line, _LISTS[word[0]], rest)
    elif word[0] == "a" and (equals := re.search("=", rest.text)):
        yield Statement(
            "aux", rest.text[: equals.start()].strip(), rest.at, line, rest[equals.end() :]
        )
    elif word[0] == "g":
        yield _event(source, line, rest)
    elif "set".startswith(word) and (found := re.fullmatch(r"(\S+?)\s*\{(.*)\}", rest.text)):
        changes = tuple((name, value) for name, value in _pairs(rest.group(found, 2)) if value)
        yield Statement("set", found[1], at, line, changes=changes)
    elif word in ("b", "bdry", "bndry", "boundary"):
        source.note("bdry", at, "boundary conditions are skipped. Runs begin at the start given.")
    elif word[:3] in ("tab", "spe"):
        for name, argument, formula in (table if word[0] == "t" else convolution)(source, rest):
            yield Statement("function", name, at, line, formula, arguments=(argument,))
    elif keyword := next(refused, None):
        raise source.error(at, _refusal(keyword))
    elif not "only".startswith(word):
        raise source.error(at, f"{quoted(word)} begins no known kind of line. {_EXAMPLE}")


def _pairs(piece: Piece) -> Iterator[tuple[Piece, Piece | None]]:
    """Of a list such as `a=1, b = 2 c`."""
    for part in piece.split(",;"):
        heads = list(re.finditer(r"(?:^|(?<=\s))([^\s=]+)\s*=(?!=)", part.text))
        ends = [*(each.start() for each in heads), len(part.text)]
        yield from ((each, None) for each in part[: ends[0]].split(" \t"))
        for head, end in zip(heads, ends[1:], strict=True):
            value = part[head.end() : end].stripped
            bare = re.fullmatch(rf"([-+]?{NUMBER})((?:\s+{NAME})+)", value.text)
            yield part.group(head, 1), value.group(bare, 1) if bare else value
            names = value.group(bare, 2).split(" \t") if bare else []
            yield from ((each, None) for each in names)


def _listed(source: Source, line: Line, kind: Kind, piece: Piece) -> Iterator[Statement]:
    for name, value in _pairs(piece):
        spelling = name.text.removesuffix("(0)") if kind == "init" else name.text
        if kind != "option" and not re.fullmatch(NAME + "'*" * (kind == "init"), spelling):
            reason = f"{quoted(name.text)} is no name. List values as in a=1, b=2."
            raise source.error(name.at, reason)
        if value and value.at > name.places[-1] + 1 and kind == "option":
            source.note(
                "@", name.at, f"XPPAUT ignores {name.text} = … with blanks. It counts here."
            )
        line.plain &= not value or value.at <= name.places[-1] + 1
        yield Statement(kind, spelling, name.at, line, value)


def _event(source: Source, line: Line, piece: Piece) -> Statement:
    found = re.fullmatch(r"([-+]?[01])\s+(?:\{([^{}]*)\}|([^{}]*))\s*\{([^{}]*)\}", piece.text)
    changes = []
    for part in piece.group(found, 4).split(";,") if found else ():
        if not (sets := re.match(rf"({NAME}'*)\s*=(?!=)", part.text)):
            raise source.error(part.at, "An event sets values, as in {v=0; w=w+1}.")
        changes.append((part.group(sets, 1), part[sets.end() :]))
    if not found:
        raise source.error(piece.at, "Write an event as in global 1 v-1 {v=0}.")
    condition = piece.group(found, 2 if found[2] is not None else 3)
    return Statement("event", found[1], piece.at, line, condition, changes=tuple(changes))


def _equation(source: Source, line: Line, piece: Piece) -> Statement:
    if not (equals := _EQUALS.search(piece.text)):
        carried = " To continue a line, end it with \\." * (piece.text[0] in "+-*/")
        raise source.error(piece.at, f"This line has no “=”. {_EXAMPLE}{carried}")
    left, right = piece[: equals.start()].stripped, piece[equals.end() :]
    if "'" in left.text or "/" in left.text:
        line.plain &= "(t)" not in left.text
        left = left.replaced(re.compile(r"(?<=')\(t\)|\(t\)(?=\s*/\s*dt)"), lambda _: "")
    bare = re.sub(r"\s", "", left.text)
    if found := re.fullmatch(rf"({NAME}'*)\(0\)", bare):
        return Statement("init", found[1], left.at, line, right)
    if "'" in bare or DERIVATIVE.search(left.text):
        return _rate(source, line, left, right)
    if found := re.fullmatch(rf"!?({NAME})", left.text):
        return Statement("fixed", found[1], left.at, line, right)
    if found := re.fullmatch(rf"({NAME})\(({NAME}(?:,{NAME})*)\)", bare):
        arguments = tuple(found[2].lower().split(","))
        return Statement("function", found[1], left.at, line, right, arguments=arguments)
    if re.fullmatch(rf"{NAME}(\(|_\{{)[tnk]\+1[)}}]", bare, re.IGNORECASE):
        raise source.error(left.at, "Maps are not supported, only flows such as x'=….")
    raise source.error(piece.at, _refusal("solve") if bare == "0" else _EXAMPLE)


def _rate(source: Source, line: Line, left: Piece, right: Piece) -> Statement:
    by = next((each[3] for each in DERIVATIVE.finditer(left.text) if each[3]), "t").lower()
    line.plain &= bool(re.fullmatch(rf"{NAME}'|d{NAME}/dt", left.text, re.IGNORECASE))
    left = left.replaced(DERIVATIVE, primed)
    derivatives = list(re.finditer(rf"{NAME}'+", left.text))
    if not derivatives:
        raise source.error(left.at, "A prime goes straight after a variable's name, as in x'=….")
    highest = max(derivatives, key=lambda each: each[0].count("'"))
    if (order := highest[0].count("'")) > 8:
        raise source.error(left.at, "An equation may be of order 8 at most.")
    if order > 1:
        note = f"{highest[0]} is read as a derivative of order {order}. XPPAUT would not."
        source.note("order", left.at, note)
    at, whole = left.places[highest.start()], None if left.text == highest[0] else left
    return Statement("rate", highest[0], at, line, right, whole, arguments=(by,))
