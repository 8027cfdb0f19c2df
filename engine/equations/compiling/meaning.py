"""What the names in a text mean: from its formulas to nodes of one graph."""

import functools
import math
import re
from collections.abc import Mapping

from engine.equations import limits
from engine.equations.compiling.graph import NOISE, STATE, TIME, Graph
from engine.equations.reading.declarations import Declarations
from engine.equations.reading.formulas import Formula
from engine.equations.reading.source import quoted

_RENAMED = {"ln": "log", "flr": "floor"}
_MOST_VISITS = 4 * limits.OPERATIONS


class _NeededError(Exception):
    """A quantity that must be worked out first. Chains of them are too long to recurse along."""


class Meaning:
    """`sliders` lists the parameters, and grows by each unknown name that is met. `counting` gets
    those that a sum's ends or a shift depend on. The ones among `held` are taken as numbers."""

    def __init__(self, declared: Declarations, variables: list[str], held: set[str]) -> None:
        self.graph, self.sliders, self.counting = Graph(), list[str](), set[str]()
        self._source, self._visits, g = declared.source, 0, self.graph
        self._functions, self._aux = declared.named("function"), declared.named("aux")
        rates, fixed = declared.named("rate"), declared.named("fixed")
        values, noises = declared.named("par", "number"), declared.named("wiener")
        self._rows = [list(each) for each in (rates, fixed, values, noises)]
        self._fixed, self._variables = set(fixed), set(rates)
        self._formulas = {name: each.formula for name, each in (fixed | values).items()}
        self._formulas |= {f"{name}'": each.formula for name, each in rates.items()}
        self._formulas |= {f"={name}": _constant(each.formula) for name, each in values.items()}
        self._nodes = {"t": g.input("time"), "pi": g.number(math.pi)}
        self._nodes |= {name: g.input("noise", k) for k, name in enumerate(noises)}
        self._nodes |= {name: g.input("state", k) for k, name in enumerate(variables)}
        for name in declared.named("par"):
            if name not in self._nodes and name not in held:
                self._slider(name)
        self._calls: dict[tuple[str, tuple[int, ...]], int] = {}
        self._calling: list[str] = []

    def of(self, formula: Formula) -> int:
        waiting: dict[str, Formula] = {"": formula}
        while True:
            name, wanted = next(reversed(waiting.items()))
            self._calling.clear()
            try:
                node = self._node(wanted, {}, 0)
            except _NeededError as needed:
                first, at = needed.args
                if first in waiting:
                    reason = f"{quoted(first.lstrip('='))} is defined in terms of itself."
                    raise self._source.error(at, reason) from None
                if name in self._fixed and first in self._fixed:
                    self._out_of_order(name, first, at)
                waiting[first] = self._formulas[first]
                continue
            if not name:
                return node
            self._nodes[name] = node
            del waiting[name]

    @property
    def order(self) -> list[str]:
        return [name for name in self._nodes if name in self._fixed]

    def value(self, formula: Formula) -> float:
        """With every parameter at its default."""
        return float(self.graph.nodes[self.of(_constant(formula))][1])

    def _at_defaults(self, node: int, at: int) -> int:
        g, defaults = self.graph, {}
        if g.reads[node] & (STATE | TIME | NOISE):
            raise self._source.error(at, "This must be a constant, and not depend on a variable.")
        for name in (self.sliders[k] for k in g.inputs([node], "parameter")):
            given = Formula("name", text=f"={name}", at=at)
            defaults[self._nodes[name]] = (
                self._name(given, {}) if given.text in self._formulas else g.one
            )
        return g.substituted([node], defaults)[0]

    def _out_of_order(self, name: str, later: str, at: int) -> None:
        note = (
            f"{quoted(name)} uses {quoted(later)}, which comes later, and gets its present value. "
            "XPPAUT would use the one left from the call before."
        )
        self._source.note("order of quantities", at, note)

    def _slider(self, name: str) -> int:
        self._nodes[name] = self.graph.input("parameter", len(self.sliders))
        self.sliders.append(name)
        return self._nodes[name]

    def _name(self, tree: Formula, scope: Mapping[str, int]) -> int:
        name, shown = tree.name, quoted(tree.text)
        if name in scope or name in self._nodes:
            return scope[name] if name in scope else self._nodes[name]
        if name in self._formulas:
            raise _NeededError(name, tree.at)
        if name in self._aux:
            reason = f"{shown} is only an output. To use it, define it without “aux”."
        elif "'" in name:
            reason = f"{shown} is the derivative of no variable."
        elif re.compile(r"\w+\[").match(self._source.text, tree.at):
            reason = f"The index is out of range: there is no {shown}."
        elif len(self.sliders) >= limits.PARAMETERS:
            reason = f"A model may have at most {limits.PARAMETERS:,} parameters."
        else:
            self._warn_of_product(tree)
            return self._slider(name)
        raise self._source.error(tree.at, reason)

    def _warn_of_product(self, tree: Formula) -> None:
        def variable(text: str) -> bool:
            return text.lower() in self._variables

        for a, b in ((tree.text[:k], tree.text[k:]) for k in range(1, min(len(tree.text), 8))):
            first = variable(a) or len(a) == 1 or a.lower() in self._nodes
            if first and b[0].isalpha() and (variable(b) or all(map(variable, b))):
                product = "*".join([a, b] if variable(b) else [a, *b])
                note = f"{quoted(tree.text)} is a new slider. For a product, type {product}."
                self._source.note("product", tree.at, note)
                return

    def _node(self, tree: Formula, scope: Mapping[str, int], depth: int) -> int:
        g, self._visits = self.graph, self._visits + 1
        if depth > limits.DEPTH or self._visits > _MOST_VISITS:
            how = "deeply nested" if depth > limits.DEPTH else "large"
            raise self._source.error(tree.at, f"Written out in full, this formula is too {how}.")

        def inner(part: Formula) -> int:
            return self._node(part, scope, depth + 1)

        match tree.kind:
            case "number":
                return g.number(float(tree.text))
            case "name":
                return self._name(tree, scope)
            case "constant":
                return self._at_defaults(inner(tree.parts[0]), tree.at)
            case "+" | "*":
                plain, inverse, total = (
                    ("add", "sub", g.zero) if tree.kind == "+" else ("mul", "div", g.one)
                )
                for part in tree.parts:
                    inverted = part.kind == ("neg" if tree.kind == "+" else "inv")
                    total = g(
                        inverse if inverted else plain,
                        total,
                        inner(part.parts[0] if inverted else part),
                    )
                return total
            case "if":
                test = inner(tree.parts[0])
                if not g.reads[test]:  # the other branch may reach out of an array
                    return inner(tree.parts[2 if test == g.zero else 1])
                return g("choose", test, inner(tree.parts[1]), inner(tree.parts[2]))
            case "sum":
                first, last = (self._whole(inner(each), each.at) for each in tree.parts[:2])
                if last - first >= limits.ARRAY:
                    raise self._source.error(
                        tree.at, f"A sum may have at most {limits.ARRAY:,} terms."
                    )
                scopes = ({**scope, "i'": g.number(k)} for k in range(first, last + 1))
                terms = [self._node(tree.parts[2], each, depth + 1) for each in scopes]
                return functools.reduce(functools.partial(g, "add"), terms, g.zero)
            case "call" if tree.name == "shift":
                return self._shifted(tree, self._whole(inner(tree.parts[1]), tree.at))
            case "call" if tree.name in self._functions:
                return self._called(tree, tuple(map(inner, tree.parts)), depth)
        return _built_in(g, tree.name or tree.kind, *map(inner, tree.parts))

    def _whole(self, node: int, at: int) -> int:
        value = self.graph.nodes[self._at_defaults(node, at)][1]
        self.counting.update(self.sliders[k] for k in self.graph.inputs([node], "parameter"))
        if not abs(value) < 1e6:
            raise self._source.error(at, "This index is out of range.")
        return int(value)

    def _shifted(self, tree: Formula, by: int) -> int:
        first = tree.parts[0]
        row = next(
            (each for each in self._rows if first.name in each and first.kind == "name"), None
        )
        if row is None:
            raise self._source.error(
                first.at, "shift counts from a declared name, as in shift(x0,2)."
            )
        if not 0 <= (index := row.index(first.name) + by) < len(row):
            raise self._source.error(tree.at, f"shift({first.text},{by}) is out of range.")
        return self._name(Formula("name", text=row[index], at=tree.at), {})

    def _called(self, tree: Formula, arguments: tuple[int, ...], depth: int) -> int:
        if (tree.name, arguments) not in self._calls:
            if tree.name in self._calling:
                raise self._source.error(tree.at, f"{quoted(tree.text)} calls itself.")
            function = self._functions[tree.name]
            self._calling.append(tree.name)
            scope = dict(zip(function.statement.arguments, arguments, strict=True))
            self._calls[tree.name, arguments] = self._node(function.formula, scope, depth + 1)
            self._calling.pop()
        return self._calls[tree.name, arguments]


def _constant(formula: Formula) -> Formula:
    return Formula("constant", (formula,), at=formula.at)


def _built_in(g: Graph, name: str, *operands: int) -> int:
    a, b, *_ = (*operands, 0)
    match name:
        case "^":
            return g("pow", a, b)
        case "<" | ">":
            return g("less", *((a, b) if name == "<" else (b, a)))
        case "<=" | ">=" | "heav":
            return g("at most", *((a, b) if name == "<=" else (b, a)))
        case "==" | "not":
            return g("equal", a, b)
        case "!=":
            return g("equal", g("equal", a, b), g.zero)
        case "&" | "|":
            total = functools.reduce(
                functools.partial(g, "max" if name == "&" else "min"),
                (g("equal", each, g.zero) for each in operands),
            )
            return g("equal", total, g.zero)
        case "sign":
            return g("sub", g("less", g.zero, a), g("less", a, g.zero))
        case "log10":
            return g("div", g("log", a), g.number(math.log(10)))
        case "mod":
            rest = g("fmod", a, b)
            return g("choose", g("less", rest, g.zero), g("add", rest, b), rest)
    return g(_RENAMED.get(name, name), *operands)
