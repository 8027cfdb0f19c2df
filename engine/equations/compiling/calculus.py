"""Derivatives on a graph, and its form for complex states."""

import math
from collections.abc import Mapping, Sequence

from engine.equations.compiling.graph import STATE, Graph

Pair = tuple[int, int]


def derivatives(g: Graph, tops: Sequence[int], by: Sequence[int]) -> list[dict[int, int]]:
    """For each of `tops`, its derivatives that are not 0, keyed by place among the inputs `by`.

    A jump counts as flat.
    """
    slopes, reading = {node: {k: g.one} for k, node in enumerate(by)}, 0
    for node in by:
        reading |= g.reads[node]
    for node in g.under(tops, reading):
        parts = [slopes.get(each, {}) for each in g.operands(node)]
        if not any(parts):
            continue
        if g.nodes[node][0] == "add":  # long sums are common, and most entries only pass through
            small, large = sorted(parts, key=len)
            slopes[node] = large | {k: g("add", d, large.get(k, g.zero)) for k, d in small.items()}
            continue
        keys = dict.fromkeys(k for each in parts for k in each)
        found = {k: _rule(g, node, *(each.get(k, g.zero) for each in parts)) for k in keys}
        slopes[node] = {k: each for k, each in found.items() if each != g.zero}
    return [slopes.get(each, {}) for each in tops]


def _rule(g: Graph, node: int, da: int, db: int = 0, dc: int = 0) -> int:
    operation, a, b, *_ = (*g.nodes[node], 0)
    match operation:
        case "sub":
            return g("sub", da, db)
        case "neg":
            return g("neg", da)
        case "mul":
            return g("add", g("mul", da, b), g("mul", a, db))
        case "div":
            return g("div", g("sub", da, g("mul", node, db)), b)
        case "pow":
            lowered = g("mul", b, g("pow", a, g("sub", b, g.one)))
            return g("add", g("mul", lowered, da), g("mul", g("mul", node, db), g("log", a)))
        case "atan2":
            square = g("add", g("mul", a, a), g("mul", b, b))
            return g("div", g("sub", g("mul", b, da), g("mul", a, db)), square)
        case "fmod":
            return g("sub", da, g("mul", g("div", g("sub", a, node), b), db))
        case "max" | "min":
            return g("choose", g("less", *((b, a) if operation == "max" else (a, b))), da, db)
        case "choose":
            return g("choose", a, db, dc)
    return g("mul", _slope(g, operation, a, node), da)


def _slope(g: Graph, operation: str, a: int, value: int) -> int:
    match operation:
        case "exp":
            return value
        case "expm1":
            return g("add", value, g.one)
        case "log":
            return g("div", g.one, a)
        case "sqrt":
            return g("div", g.number(0.5), value)
        case "sin" | "sinh" | "cosh":
            return g({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[operation], a)
        case "cos":
            return g("neg", g("sin", a))
        case "tan" | "tanh":
            return g("add" if operation == "tan" else "sub", g.one, g("mul", value, value))
        case "asin" | "acos":
            root = g("sqrt", g("sub", g.one, g("mul", a, a)))
            return g("div", g.number(1 if operation == "asin" else -1), root)
        case "atan":
            return g("div", g.one, g("add", g.one, g("mul", a, a)))
        case "erf" | "erfc":
            height = g.number((2 if operation == "erf" else -2) / math.sqrt(math.pi))
            return g("mul", height, g("exp", g("neg", g("mul", a, a))))
        case "abs":
            return g("sub", g("less", g.zero, a), g("less", a, g.zero))
    return g.zero


def complexified(real: Graph, tops: Sequence[int]) -> tuple[Graph, list[Pair]] | None:
    """Real and imaginary parts of `tops`, where state i is states 2i and 2i + 1. None if something
    that depends on the state has no complex form here."""
    g, pairs = Graph(), dict[int, Pair]()
    for node in real.under(tops):
        kind, first, *_ = real.nodes[node]
        operands = [pairs[each] for each in real.operands(node)]
        if kind == "state":
            pairs[node] = g.input(kind, 2 * first), g.input(kind, 2 * first + 1)
        elif not operands:
            pairs[node] = g.number(first) if kind == "number" else g.input(kind, first), g.zero
        elif not real.reads[node] & STATE:
            pairs[node] = g(kind, *(part for part, _ in operands)), g.zero
        elif kind in _ANALYTIC:
            pairs[node] = _complex(g, kind, *operands)
        else:
            return None
    return g, [pairs[each] for each in tops]


_WAVES: Mapping[str, tuple[str, str, str, str, int]] = {
    "sin": ("sin", "cosh", "cos", "sinh", 1),
    "cos": ("cos", "cosh", "sin", "sinh", -1),
    "sinh": ("sinh", "cos", "cosh", "sin", 1),
    "cosh": ("cosh", "cos", "sinh", "sin", 1),
    "exp": ("exp", "cos", "exp", "sin", 1),
}
"""f(x + iy) = first(x) second(y) ± i third(x) fourth(y)."""
_ANALYTIC = {
    *_WAVES,
    "add",
    "sub",
    "neg",
    "mul",
    "div",
    "expm1",
    "tan",
    "tanh",
    "log",
    "pow",
    "sqrt",
}


def _complex(g: Graph, operation: str, z: Pair, w: Pair = (0, 0)) -> Pair:
    (x, y), (u, v) = z, w
    match operation:
        case "add" | "sub":
            return g(operation, x, u), g(operation, y, v)
        case "neg":
            return g("neg", x), g("neg", y)
        case "mul":
            return g("sub", g("mul", x, u), g("mul", y, v)), g(
                "add", g("mul", x, v), g("mul", y, u)
            )
        case "div" if v == g.zero:
            return g("div", x, u), g("div", y, u)
        case "div":
            square = g("add", g("mul", u, u), g("mul", v, v))
            return _complex(g, "div", _complex(g, "mul", z, (u, g("neg", v))), (square, g.zero))
        case "expm1":
            return _complex(g, "sub", _complex(g, "exp", z), (g.one, g.zero))
        case "tan" | "tanh":
            h = operation[3:]
            return _complex(g, "div", _complex(g, "sin" + h, z), _complex(g, "cos" + h, z))
        case "log":
            square = g("add", g("mul", x, x), g("mul", y, y))
            return g("mul", g.number(0.5), g("log", square)), g("atan2", y, x)
        case "pow" | "sqrt":
            power = w if operation == "pow" else (g.number(0.5), g.zero)
            return _complex(g, "exp", _complex(g, "mul", power, _complex(g, "log", z)))
    first, second, third, fourth, sign = _WAVES[operation]
    imaginary = g("mul", g(third, x), g(fourth, y))
    return g("mul", g(first, x), g(second, y)), g("mul", g.number(sign), imaginary)
