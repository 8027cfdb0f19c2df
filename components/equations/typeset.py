"""A model's equations as MathML."""

import re
from collections.abc import Iterator, Sequence

from components.ui.markup import Element, el
from engine.equations.model import TypedModel
from engine.equations.reading.convolutions import BY_INDEX
from engine.equations.reading.declarations import Declared
from engine.equations.reading.formulas import COMPARISONS, Formula
from engine.equations.reading.symbols import label

_MOST_LINES, _MOST_PARTS = 30, 600
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "&": "∧", "|": "∨"}
_BINDING = {"+": 1, "neg": 1, "sum": 1, "*": 2, "^": 3} | dict.fromkeys((*COMPARISONS, "&", "|"), 0)
_FENCES = {"abs": "||", "flr": "⌊⌋"}


def typeset(model: TypedModel) -> Element:
    """The rates first. Of an array, the first element stands for all."""
    declared, rows = model.declared, list[Element]()
    lines: dict[tuple[int, int], list[Declared]] = {}
    for each in (*declared.of("rate"), *declared.of("fixed", "function"), *declared.of("event")):
        if BY_INDEX not in f"{each.statement.name}{each.statement.arguments}":
            lines.setdefault((each.at, each.statement.name.count("'")), []).append(each)
    shown = [
        alike for alike in lines.values() if alike[0].formula.name != f"{alike[0].statement.name}'"
    ]
    for first, *others in shown[:_MOST_LINES]:
        more = [el("mtext", f",  and {len(others)} more like it")] if others else []
        rows.append(el("math", *_Setter(model).line(first), *more, displaystyle="true"))
    left = f"and {len(shown) - _MOST_LINES} more lines" if len(shown) > _MOST_LINES else None
    return el("div", *rows, left, class_="typeset")


def _sign(text: str) -> Element:
    return el("mo", _SIGNS.get(text, text))


def _fenced(*inside: Element, by: str = "()") -> Element:
    return el("mrow", el("mo", by[0]), *inside, el("mo", by[1]))


class _Setter:
    def __init__(self, model: TypedModel) -> None:
        self._sliders = set(model.rules.defaults)

    def line(self, each: Declared) -> Iterator[Element]:
        written = each.statement
        if sum(1 for _ in each.formula.walk()) > _MOST_PARTS:
            right = el("mo", "…")
        else:
            right = self._formula(each.formula)
        if written.kind == "event":
            way = {1: "rises through", -1: "falls through", 0: "starts at"}[int(written.spelling)]
            yield from (el("mtext", "when\xa0"), right, el("mtext", f"\xa0{way} 0:\xa0"))
            for k, (target, value) in enumerate(each.changes):
                yield from (
                    *[_sign(",")][:k],
                    self._formula(target),
                    _sign("←"),
                    self._formula(value),
                )
            return
        left = self._name(written.spelling + "'" * (written.kind == "rate"))
        if written.kind == "function":
            left = el(
                "mrow",
                left,
                _fenced(*self._listed([Formula("name", text=a) for a in written.arguments])),
            )
        yield from (left, _sign("="), right)

    def _name(self, spelling: str) -> Element:
        text = label(spelling.rstrip("'"))
        found = re.fullmatch(r"([^_0-9]+)_?(.*)", text)
        stem, below = found.groups() if found else (text, "")
        dots = spelling.count("'") * (spelling != "i'")
        name = el("mi", stem, class_="slider-name" if spelling.lower() in self._sliders else None)
        name = (
            el("msub", name, el("mn" if below.isdigit() else "mi", label(below))) if below else name
        )
        return (
            el("mrow", name, el("mo", "′″‴"[dots - 1] if dots < 4 else "′" * dots, class_="prime"))
            if dots
            else name
        )

    def _listed(self, parts: Sequence[Formula]) -> list[Element]:
        return [each for part in parts for each in (_sign(","), self._formula(part))][1:]

    def _formula(self, tree: Formula, inside: int = 0) -> Element:
        """In brackets if it binds less tightly than what it is `inside`."""
        parts, kind = tree.parts, tree.kind
        if kind == "name":
            return self._name(tree.text)
        if kind == "number":
            return _number(tree.text, inside)
        if kind == "call":
            return self._call(tree)
        if kind == "if":
            test, yes, no = map(self._formula, parts)
            cases = ((yes, el("mrow", el("mtext", "if\xa0"), test)), (no, el("mtext", "otherwise")))
            return el(
                "mrow",
                _sign("{"),
                el("mtable", *(el("mtr", *(el("mtd", c) for c in row)) for row in cases)),
            )
        if kind == "^":
            whole = el("msup", self._formula(parts[0], 4), self._formula(parts[1]))
        elif kind == "sum":
            first = el("mrow", el("mi", "i"), _sign("="), self._formula(parts[0]))
            whole = el(
                "mrow",
                el("munderover", _sign("∑"), first, self._formula(parts[1])),
                self._formula(parts[2], 2),
            )
        elif kind == "*":
            whole = self._product(parts)
        elif kind == "neg":
            whole = el("mrow", _sign("−"), self._formula(parts[0], 2))
        else:
            row: list[Element] = []
            for part in parts:
                minus = kind == "+" and part.kind == "neg" and not part.grouped
                leading = kind == "+" and not row and not minus
                row += [
                    _sign("−" if minus else kind),
                    self._formula(
                        part.parts[0] if minus else part, 1 if leading or kind != "+" else 2
                    ),
                ]
            whole = el("mrow", *(row if kind == "+" and row[0].text == "−" else row[1:]))
        fraction = (
            kind == "*"
            and [each.kind for each in parts].count("inv") == 1
            and parts[-1].kind == "inv"
            and parts[0].kind != "neg"
            and inside < 4
        )
        return _fenced(whole) if _BINDING[kind] < inside and not fraction else whole

    def _product(self, parts: tuple[Formula, ...]) -> Element:
        """Each divisor goes under the factors since the one before it."""
        row, above = list[Element](), list[Formula]()
        if parts[0].kind == "neg" and not parts[0].grouped:
            row, parts = [_sign("−")], (parts[0].parts[0], *parts[1:])
        for part in parts:
            if part.kind != "inv":
                above.append(part)
                continue
            top = el("mrow", *self._factors(above, 3 * (len(above) > 1))) if above else row.pop()
            row, above = [*row, el("mfrac", top, self._formula(part.parts[0]))], []
        return el("mrow", *row, *self._factors(above, 3))

    def _factors(self, parts: list[Formula], inside: int) -> Iterator[Element]:
        for k, part in enumerate(parts):
            leading = part.parts[0] if part.kind == "^" else part
            if k:
                yield _sign("·") if leading.kind == "number" else el("mspace", width="0.17em")
            yield self._formula(part, inside)

    def _call(self, tree: Formula) -> Element:
        inside = self._listed(tree.parts)
        if tree.name == "sqrt":
            return el("msqrt", *inside)
        if tree.name in _FENCES:
            return _fenced(*inside, by=_FENCES[tree.name])
        return el("mrow", self._name(tree.text), _fenced(*inside))


def _number(text: str, inside: int) -> Element:
    digits, _, power = text.lower().partition("e")
    if not power or int(power[:6]) == 0:
        return el("mn", digits)
    ten = el("msup", el("mn", "10"), el("mn", str(int(power[:6])).replace("-", "−")))
    whole = el("mrow", el("mn", digits), _sign("×"), ten)
    return _fenced(whole) if inside > 3 else whole
