"""What textbooks write and XPPAUT does not, put in XPPAUT's terms or refused with what to type."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from engine.checks import nearest_name
from engine.equations.reading.formulas import ARITIES, Formula
from engine.equations.reading.source import Source, quoted
from engine.equations.reading.statements import Statement
from engine.equations.reading.symbols import GREEK

_ALIASES = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "floor": "flr", "sgn": "sign"}
_ALIASES |= {"heaviside": "heav"}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "coth": "tanh"}
_DELAYS = "Delays are not supported, only ordinary and stochastic equations."
_RANDOM = "Random numbers are not supported. For noise, declare wiener w and add s*w to a rate."
_REFUSED = {"delay": _DELAYS, "del_shft": _DELAYS} | dict.fromkeys(
    ("ran", "normal", "poisson"), _RANDOM
)
_REFUSED |= {
    name: f"The function {name} is not supported."
    for name in ("besselj", "bessely", "besseli", "lgamma", "hom_bcs", "ishift")
}


class Habits:
    def __init__(
        self, source: Source, statements: Sequence[Statement], spellings: dict[str, str]
    ) -> None:
        """`spellings` has the declared names, and gets the others."""
        self._source, self._spellings = source, spellings
        self._constants = {s.name for s in statements if s.kind in ("par", "number", "fixed")}
        self._functions = {s.name: len(s.arguments) for s in statements if s.kind == "function"}
        rates = [each for each in statements if each.kind == "rate"]
        self._time = {each.arguments[0] for each in rates} - set(spellings)
        self._textbook = not any(each.kind in ("par", "option") for each in statements)
        self.values = {*spellings, *(f"{each.name}'" for each in rates), "t", "pi"} - {
            *self._functions
        }

    def is_rate(self, name: str) -> bool:
        return name.lower() in self.values and "dt" not in self.values

    def is_constant(self, name: str) -> bool:
        return name == "pi" or name in self._constants

    def resolved(self, tree: Formula, within: Statement) -> Formula:
        local = within.arguments if within.kind == "function" else ()
        base = tree.parts[0] if tree.kind == "^" else tree
        if base is not tree and base.text == "e" and not {"e"} & {*self.values, *local}:
            within.line.plain = False
            return Formula("call", (self.resolved(tree.parts[1], within),), "exp", tree.at)
        if base is not tree and base.kind == "call" and not base.grouped and self._is_factor(base):
            factor = Formula("name", text=base.text, at=base.at)  # k(x-1)^2 squares the bracket
            power = replace(tree, parts=(replace(base.parts[0], grouped=True), tree.parts[1]))
            return self._product(factor, power, within)
        if tree.kind == "call" and self._is_factor(tree):
            factor = Formula("name", text=tree.text, at=tree.at)
            return self._product(factor, replace(tree.parts[0], grouped=True), within)
        if tree.kind == "*":  # a/k(x-1) is (a/k)(x-1), as it is for a declared k
            tree = replace(tree, parts=tuple(f for each in tree.parts for f in self._factors(each)))
        if tree.parts:
            tree = replace(tree, parts=tuple(self.resolved(each, within) for each in tree.parts))
        if tree.kind == "name" and tree.name not in local:
            return self._name(tree, within)
        return self._call(tree, within) if tree.kind == "call" else tree

    def _is_factor(self, call: Formula) -> bool:
        short = (len(call.name) == 1 and call.name not in "fgh") or call.name in GREEK
        return short and len(call.parts) == 1 and call.name not in (*self.values, *self._functions)

    def _factors(self, part: Formula) -> tuple[Formula, ...]:
        inner = part.parts[0] if part.kind == "inv" else part
        if inner is part or inner.kind != "call" or inner.grouped or not self._is_factor(inner):
            return (part,)
        self._source.note(
            "/", part.at, "a/b(c) is read as (a/b)·c. To divide by both, type a/(b c)."
        )
        name = Formula("name", text=inner.text, at=inner.at)
        return replace(part, parts=(name,)), replace(inner.parts[0], grouped=True)

    def _product(self, factor: Formula, rest: Formula, within: Statement) -> Formula:
        within.line.plain = False
        if rest.name == "t":
            reason = (
                f"{quoted(factor.text + '(t)')} is not defined. Add a line such as "
                f"{factor.text}(t)=sin(t)."
            )
            raise self._source.error(factor.at, reason)
        return self.resolved(Formula("*", (factor, rest), at=factor.at), within)

    def _name(self, tree: Formula, within: Statement) -> Formula:
        source, shown = self._source, quoted(tree.text)
        if tree.name in self._functions or tree.name in ARITIES:
            raise source.error(tree.at, f"{shown} is a function, and needs its brackets.")
        if tree.name in self._time - {"t"}:
            within.line.plain = False
            source.note("time", within.at, f"{shown} stands for time, as in the derivative.")
            return replace(tree, text="t")
        first = self._spellings.setdefault(tree.name, tree.text)
        if tree.text == "T" and self._textbook:
            source.note("T", tree.at, "“T” is time, since letter case is ignored.")
        elif first != tree.text and (self._textbook or len(first) == 1):
            both = " and ".join(map(quoted, sorted((first, tree.text))))
            source.note("case", tree.at, f"{both} are one name, as in XPPAUT.")
        within.line.plain &= "'" not in tree.name or tree.name == "i'"
        return tree

    def _call(self, tree: Formula, within: Statement) -> Formula:
        name, count, source = tree.name, len(tree.parts), self._source
        wanted = self._functions.get(name) or ARITIES.get(name)
        if wanted == count:
            return tree
        within.line.plain = False
        if name in self.values and not wanted:  # x(t), or x(t-tau)
            if tree.parts[0].name != "t" or count > 1:
                raise source.error(tree.at, _DELAYS)
            return self._name(Formula("name", text=tree.text, at=tree.at), within)
        if name in ("max", "min") and 2 < count < 30:
            return functools.reduce(lambda a, b: replace(tree, parts=(a, b)), tree.parts)
        if wanted:
            reason = (
                f"{quoted(tree.text)} takes {wanted} argument{'s' * (wanted > 1)}, not {count}."
            )
            raise source.error(tree.at, reason)
        if name in _ALIASES:
            return self._call(replace(tree, text=_ALIASES[name]), within)
        if name in _RECIPROCALS:
            below = Formula("inv", (self._call(replace(tree, text=_RECIPROCALS[name]), within),))
            return Formula("*", (Formula("number", text="1"), below), at=tree.at)
        if name == "ceil" and count == 1:
            return Formula("neg", (replace(tree, text="flr", parts=(Formula("neg", tree.parts),)),))
        if name == "pow" and count == 2:
            return Formula("^", tree.parts, at=tree.at)
        raise source.error(tree.at, _REFUSED.get(name) or self._no_function(tree.text))

    def _no_function(self, text: str) -> str:
        guess = nearest_name(text, [*ARITIES, *self._functions]) if len(text) > 2 else None
        hint = f"Did you mean {guess}? Or define" if guess else "Define"
        return (
            f"There is no function {quoted(text)}. {hint} it as {text}(u)=…; or "
            f"multiply, {text}*(…)."
        )


def isolated(source: Source, derivative: str, left: Formula, right: Formula) -> Formula:
    """What `left` = `right` makes the `derivative`, as of m x'' + c x' = 0."""

    def count(tree: Formula) -> int:
        return sum(each.kind == "name" and each.name == derivative for each in tree.walk())

    while left.kind != "name":
        if count(left) != 1 or count(right) or left.kind not in ("+", "*", "neg"):
            raise source.error(left.at, f"Put {derivative} alone on the left of “=”.")
        inverse = "inv" if left.kind == "*" else "neg"
        moved = [
            each.parts[0] if each.kind == inverse else Formula(inverse, (each,), at=each.at)
            for each in left.parts
            if not count(each)
        ]
        kept = [] if right.text == "0" and left.kind == "+" else [right]
        parts = (*kept, *moved) if moved else (Formula("neg", (right,)),)
        right = Formula(left.kind, parts, at=right.at) if len(parts) > 1 else parts[0]
        left = next(each for each in left.parts if count(each))
    return right
