"""Reading one formula into a tree, with the precedence of ordinary mathematics."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import NoReturn

from engine.equations import limits
from engine.equations.reading.source import Piece, Source, quoted

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NAME = r"[A-Za-z_][A-Za-z0-9_]*"
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
ARITIES = dict.fromkeys(("atan2", "max", "min", "mod", "shift"), 2) | dict.fromkeys(
    [
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "ln",
        "log",
        "log10",
        "sqrt",
        "abs",
        "heav",
        "sign",
        "flr",
        "erf",
        "erfc",
        "not",
    ],
    1,
)
"""XPPAUT's functions."""

_TOKEN = re.compile(rf"({NUMBER})|({NAME}'*)|(\*\*|[<>=!]=|&&|\|\||\S)")
_HINTS = {
    "|": "For a size, type abs(x).",
    "=": "A line has one “=”. To compare, type “==”.",
    "{": "Group with round brackets.",
    "[": "Group with round brackets.",
    "'": "A prime goes straight after a variable's name.",
    "?": "For a choice, type if(a>b)then(c)else(d).",
    "\\": "Type formulas plainly, as in (a+b)/c.",
    ",": "Decimals take a point.",
}


@dataclass(frozen=True)
class Formula:
    """`kind` is number, name, call, if, sum, ^, &, |, a comparison; or + or * of any number of
    `parts`, among which neg and inv stand for subtraction and division."""

    kind: str
    parts: tuple["Formula", ...] = ()
    text: str = ""
    """Of a number, a name or the function called, as typed."""
    at: int = 0
    grouped: bool = False

    @property
    def name(self) -> str:
        return self.text.lower()

    def walk(self) -> Iterator["Formula"]:
        waiting = [self]
        while waiting:
            yield (each := waiting.pop())
            waiting += each.parts[::-1]


def read_formula(source: Source, piece: Piece, values: Container[str] = ()) -> Formula:
    return Reader(source, piece, values).whole()


class Reader:
    """A name among `values` is no function, so a bracket after it is a factor."""

    def __init__(self, source: Source, piece: Piece, values: Container[str]) -> None:
        self.plain = True
        """Nothing was met that XPPAUT refuses or reads otherwise."""
        self._source, self._values, self._next, self._depth = source, values, 0, 0
        self._tokens = [
            (
                ("number", "name", "sign")[(each.lastindex or 1) - 1],
                each[0],
                piece.places[each.start()],
            )
            for each in _TOKEN.finditer(piece.text)
        ]
        self._tokens.append(("end", "", piece.places[-1]))

    def whole(self) -> Formula:
        formula = self._logic("|")
        if self._text == ")":
            self._fail("This “)” closes no bracket.")
        if self._kind != "end":
            self._unexpected()
        return formula

    @property
    def _kind(self) -> str:
        return self._tokens[self._next][0]

    @property
    def _text(self) -> str:
        return self._tokens[self._next][1]

    @property
    def _at(self) -> int:
        return self._tokens[self._next][2]

    def _take(self, *wanted: str) -> str:
        text = self._text.lower()
        self._next += text in wanted
        return text if text in wanted else ""

    def _fail(self, reason: str, at: int | None = None) -> NoReturn:
        raise self._source.error(self._at if at is None else at, reason)

    def _unexpected(self) -> NoReturn:
        if self._kind == "end":
            before = f" after {quoted(self._tokens[-2][1])}" if self._next else " here"
            self._fail(f"A number, a name or a bracket must come{before}.")
        shown = self._text if self._text.isprintable() else f"U+{ord(self._text[0]):04X}"
        self._fail(f"{quoted(shown)} cannot come here. {_HINTS.get(self._text, '')}".strip())

    def _differs(self, kind: str, at: int, note: str) -> None:
        self.plain = False
        self._source.note(kind, at, note)

    def _logic(self, sign: str) -> Formula:
        at, parts = self._at, []
        while True:
            parts.append(self._logic("&") if sign == "|" else self._comparison())
            if not (taken := self._take(sign, 2 * sign)):
                break
            self.plain &= taken == sign
        if len(parts) == 1:
            return parts[0]
        if any(each.kind in ("+", "*") and not each.grouped for each in parts):
            self._differs("&", at, f"{sign} comes after arithmetic here, but not in XPPAUT.")
        return Formula(sign, tuple(parts), at=at)

    def _comparison(self) -> Formula:
        left, at = self._terms(), self._at
        if not (sign := self._take(*COMPARISONS)):
            return left
        right = self._terms()
        if self._text in COMPARISONS:
            self._fail("Compare two things at a time, as in (a<x)&(x<b).")
        loose = [each.kind for each in (left, right) if not each.grouped]
        if {"+", "*", "neg"} & {*loose} or (right.kind == "^" and not right.grouped):
            note = f"both sides of {sign} are worked out first. XPPAUT would compare first."
            self._differs("<", at, note)
        return Formula(sign, (left, right), at=at)

    def _terms(self) -> Formula:
        at, parts = self._at, [self._factors()]
        while sign := self._take("+", "-"):
            self.plain &= self._text not in ("+", "-")
            term = self._factors()
            parts.append(Formula("neg", (term,), at=term.at) if sign == "-" else term)
        return Formula("+", tuple(parts), at=at) if len(parts) > 1 else parts[0]

    def _factors(self) -> Formula:
        at, parts = self._at, [self._signed()]
        while True:
            if sign := self._take("*", "/"):
                self.plain &= self._text not in ("+", "-")
            elif self._kind == "number":
                self._fail(f"An operator such as * or + is missing before {quoted(self._text)}.")
            elif self._kind == "name" or self._text in ("(", "√"):
                self.plain = False
                if parts[-1].kind == "inv":
                    note = "a/b c is read as (a/b)·c. To divide by both, type a/(b c)."
                    self._differs("/", self._at, note)
            else:
                return Formula("*", tuple(parts), at=at) if len(parts) > 1 else parts[0]
            factor = self._signed()
            parts.append(Formula("inv", (factor,), at=factor.at) if sign == "/" else factor)

    def _signed(self) -> Formula:
        at, self._depth = self._at, self._depth + 1
        if self._depth > limits.NESTING:
            self._fail(f"The formula is nested more than {limits.NESTING} deep.")
        sign = self._take("+", "-", "√")
        self.plain &= not sign or (sign == "-" and self._text not in ("+", "-"))
        formula = self._signed() if sign else self._power()
        self._depth -= 1
        if sign == "√":
            return Formula("call", (formula,), "sqrt", at)
        return Formula("neg", (formula,), at=at) if sign == "-" else formula

    def _power(self) -> Formula:
        base, at = self._atom(), self._at
        if not self._take("^", "**"):
            return base
        self.plain &= self._text not in ("+", "-")
        exponent = self._signed()
        if exponent.kind == "^" and not exponent.grouped:
            self._differs("^", at, "a^b^c is read as a^(b^c). XPPAUT would read (a^b)^c.")
        return Formula("^", (base, exponent), at=base.at)

    def _atom(self) -> Formula:
        kind, text, at = self._tokens[self._next]
        if text == "(":
            inner = self._bracket(1)[0]
            return Formula(inner.kind, inner.parts, inner.text, inner.at, grouped=True)
        if kind not in ("number", "name"):
            self._unexpected()
        self._next += 1
        name = text.lower()
        if kind == "number" and float(text) == float("inf"):
            self._fail(f"{quoted(text)} is too large a number.", at)
        if name in ARITIES and name not in self._values and self._text != "(":
            example = f"{name}(x)^2" if self._text in ("^", "**") else f"{name}(x)"
            self._fail(f"{quoted(text)} is a function and needs brackets, as in {example}.", at)
        if kind == "number" or self._text != "(":
            return Formula(kind, text=text, at=at)
        if name == "if":
            return self._keywords("if", at, "if(a>b)then(c)else(d)", "then", "else")
        if name == "sum" and name not in self._values:
            return self._keywords("sum", at, "sum(1,5)of(i'^2)", "of")
        if name in self._values and name not in ARITIES and not self._of_time(name):
            return Formula("name", text=text, at=at)
        return Formula("call", tuple(self._bracket()), text, at)

    def _of_time(self, name: str) -> bool:
        """Whether x(t) or x(t-tau) comes next, which is for the caller to judge."""
        after = [text.lower() for _, text, _ in self._tokens[self._next + 1 : self._next + 3]]
        return f"{name}'" in self._values and after in (["t", ")"], ["t", "-"])

    def _keywords(self, kind: str, at: int, example: str, *words: str) -> Formula:
        parts = self._bracket()
        self.plain &= len(parts) < 3
        for word in words if len(parts) == 3 - len(words) else ():
            parts += self._bracket(1) if self._take(word) and self._text == "(" else []
        if len(parts) != 3:
            self._fail(f"Write this as in {example}.", at)
        return Formula(kind, tuple(parts), at=at)

    def _bracket(self, most: int = limits.ARRAY) -> list[Formula]:
        opened, self._next = self._at, self._next + 1
        parts = [self._logic("|")]
        while len(parts) < most and self._take(","):
            parts.append(self._logic("|"))
        if self._kind == "end":
            self._fail("This “(” is never closed.", opened)
        if not self._take(")"):
            self._unexpected()
        return parts
