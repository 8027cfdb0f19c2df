"""The connections that neurons' roles call for, by the rules of the paper's Table 3."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.circuit.wiring import Wiring

Support: TypeAlias = Literal["found", "weak", "contradicted", "unchecked"]

RULES = {
    1: "Two neurons must be strongly connected to hold a state.",
    2: "Neurons without bistability do not strongly excite each other.",
    3: "Neurons that hold opposite states inhibit each other.",
    4: "Neurons that widen a basin excite those that hold it, or inhibit their opposites.",
    5: "Neurons that hold a state may inhibit those that widen the opposite basin.",
}
_MANY = 3
"""The paper takes one or two synapses to have little effect."""


@dataclass(frozen=True)
class Unit:
    """A left-right pair, or a lone neuron, and its part in the state machine."""

    name: str
    bistable: bool
    side: str
    """The state that it goes with: "forward" or "reverse", or empty if neither."""
    assumed: bool = False
    """Whether any of this is taken from the paper, because the recording does not show it."""


@dataclass(frozen=True)
class Deduction:
    rule: int
    expected: str
    counts: str
    support: Support
    """Counts show that a connection exists, never its sign."""
    assumed: bool


def deduce(units: Sequence[Unit], counts: Wiring | None) -> list[Deduction]:
    """What the rules expect among `units`, each checked against `counts` if they cover it."""
    holders = [each for each in units if each.bistable]
    helpers = [each for each in units if not each.bistable]
    found = [_within(each, counts) for each in (*holders, *helpers)]
    for side in ("forward", "reverse"):
        links = [(a, b) for a in holders for b in holders if a.side == side and _opposed(a, b)]
        if links:
            sources, targets = (_either(ends) for ends in zip(*links, strict=True))
            found.append(_between(3, f"{sources} inhibits {targets}", links, counts))
    for helper in helpers:
        allies = [each for each in holders if each.side and each.side == helper.side]
        rivals = [each for each in holders if _opposed(each, helper)]
        if allies or rivals:
            effects = {"excites": allies, "inhibits": rivals}.items()
            ways = (f"{verb} {_either(targets)}" for verb, targets in effects if targets)
            expected = f"{helper.name} {', or '.join(ways)}"
            found.append(
                _between(4, expected, [(helper, each) for each in allies + rivals], counts)
            )
    for holder, helper in itertools.product(holders, helpers):
        if _opposed(holder, helper):
            expected = f"{holder.name} inhibits {helper.name}"
            found.append(_between(5, expected, [(holder, helper)], counts))
    return found


def _opposed(a: Unit, b: Unit) -> bool:
    return bool(a.side and b.side and a.side != b.side)


def _either(units: Sequence[Unit]) -> str:
    return " or ".join(dict.fromkeys(each.name for each in units))


def _within(unit: Unit, wiring: Wiring | None) -> Deduction:
    rule = 1 if unit.bistable else 2
    how = "strong" if unit.bistable else "weak, or by gaps"
    expected = f"Links within {unit.name} are {how}"
    if wiring is None or not wiring.has(unit.name):
        return Deduction(rule, expected, "", "unchecked", unit.assumed)
    own = wiring.part(wiring.members(unit.name))
    chemical = np.abs(own.chemical)
    synapses, gaps = chemical.sum(), np.triu(own.gap).sum()
    support = _support(synapses + gaps)
    if not unit.bistable:
        loop = np.minimum(chemical, chemical.T).max()  # the weaker way round, or a self-loop
        support = "found" if loop < _MANY or gaps > chemical.max() else "contradicted"
    return Deduction(rule, expected, f"{synapses:g} chemical, {gaps:g} gap", support, unit.assumed)


def _between(
    rule: int, expected: str, links: Sequence[tuple[Unit, Unit]], wiring: Wiring | None
) -> Deduction:
    """Any one of `links` satisfies the rule."""
    units = {each for link in links for each in link}
    assumed = any(each.assumed for each in units)
    if wiring is None or not all(wiring.has(each.name) for each in units):
        return Deduction(rule, expected, "", "unchecked", assumed)
    synapses = {
        f"{source.name}→{target.name}": float(
            wiring.members(target.name) @ np.abs(wiring.chemical) @ wiring.members(source.name)
        )
        for source, target in links
    }
    told = ", ".join(f"{link} {count:g}" for link, count in synapses.items())
    return Deduction(rule, expected, told, _support(max(synapses.values())), assumed)


def _support(count: float) -> Support:
    return "found" if count >= _MANY else "weak" if count > 0 else "contradicted"
