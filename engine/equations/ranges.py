"""A range for each parameter's slider, where the text gives none."""

from collections.abc import Mapping

from engine.equations.compiling.graph import PARAMETER, STATE, Graph
from engine.equations.compiling.rules import Rules
from engine.equations.scales import tidy


def ranges_of(rules: Rules) -> Mapping[str, tuple[float, float]]:
    """From 0 to three times its value. It reaches below 0 if the parameter is a term of its own or
    the factor of a linear growth, as in the normal forms, and stays above 0 if it divides."""
    g, names = rules.graph, list(rules.defaults)
    below = (g.nodes[each][2] for each in g.under(rules.tops) if g.nodes[each][0] == "div")
    dividing = {k for each in below for k in _factors(g, each)}
    signed = {k for i, each in enumerate(rules.rates) for k in _signed(rules, i, each)}
    found = {}
    for k, name in enumerate(names):
        value = rules.defaults[name]
        size = float(tidy(abs(value)))
        near = size / 10 if k in dividing else -size if k in signed or value < 0 else 0.0
        ends = (near, 3 * size) if value > 0 else (-3 * size, -near) if value else (-1.0, 1.0)
        found[name] = float(f"{ends[0]:.3g}"), float(f"{ends[1]:.3g}")
    return found


def _factors(g: Graph, node: int) -> list[int]:
    """The parameters that make a product 0."""
    found, waiting = [], {node}
    while waiting:
        kind, *operands = g.nodes[waiting.pop()]
        found += operands[:1] if kind == "parameter" else []
        waiting.update(operands if kind in ("mul", "neg", "sqrt") else ())
    return found


def _signed(rules: Rules, index: int, rate: int) -> list[int]:
    g, found, seen = rules.graph, [], set()
    waiting = [(rate, 1, False)]
    # Each is a node, the sign that it enters the rate with, and whether the variable multiplies it.
    while waiting:
        node, sign, growth = place = waiting.pop()
        if place in seen or not g.reads[node] & PARAMETER:
            continue
        seen.add(place)
        kind, a, b, *_ = (*g.nodes[node], 0)
        if kind == "parameter" and sign > 0:
            found.append(a)
        elif kind in ("add", "sub", "neg"):
            waiting.append((a, -sign if kind == "neg" else sign, growth))
            waiting += [(b, -sign if kind == "sub" else sign, growth)] * (kind != "neg")
        elif kind == "div" and g.reads[a] & STATE and not g.reads[b] & STATE:
            waiting.append((a, sign, growth))
        elif kind == "mul" and not growth:
            own = g.input("state", index)
            waiting += [(y, sign, True) for x, y in ((a, b), (b, a)) if x == own]
            waiting += [(y, sign, False) for x, y in ((a, b), (b, a)) if (g.value(x) or 0) > 0]
    return found
