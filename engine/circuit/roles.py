"""How large each basin is, and what each pair of neurons does for it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.circuit.attractors import reached
from engine.circuit.command import CommandCircuit
from engine.circuit.published import PAIRS
from engine.progress import Progress, quiet

STARTS = 1000
_CLEAR = 3.0
"""Standard errors by which a basin must shrink for the change to count."""


@dataclass(frozen=True)
class Role:
    pair: str
    kind: Literal["holds", "widens", "none"]
    """It holds a state that is lost without it, or widens a basin that shrinks without it."""
    state: str = ""
    share: float | None = None
    share_without: float | None = None


def basin_shares(circuit: CommandCircuit) -> dict[str, float]:
    """By attractor label, the share of random starts that end there, and any left "unresolved".

    Each potential starts between 0 and 1: between rest and the activation of the paper's Table 2.
    """
    starts = np.random.default_rng(0).random((STARTS, circuit.system.size)) * circuit.alive
    ends = reached(circuit.system, starts, circuit.attractors)
    shares = {each.label: float(np.mean(ends == k)) for k, each in enumerate(circuit.attractors)}
    return shares | ({"unresolved": float(np.mean(ends < 0))} if (ends < 0).any() else {})


def neuron_roles(circuit: CommandCircuit, progress: Progress = quiet) -> list[Role]:
    """Each pair's role, from ablating it."""
    before, roles = _by_name(circuit), []
    for done, pair in enumerate(PAIRS):
        progress(done / len(PAIRS), f"Ablating {pair}")
        roles.append(_role(pair, before, _by_name(circuit.without(pair))))
    return roles


def _by_name(circuit: CommandCircuit) -> dict[str, float]:
    """The basins of the active states, with variants of one behaviour taken together."""
    shares, totals = basin_shares(circuit), dict[str, float]()
    for each in circuit.attractors:
        if each.name != "rest":
            totals[each.name] = totals.get(each.name, 0.0) + shares[each.label]
    return totals


def _role(pair: str, before: dict[str, float], after: dict[str, float]) -> Role:
    for state, share in before.items():
        if state not in after:
            return Role(pair, "holds", state, share, 0.0)
    for state in sorted(before, key=lambda name: after[name] - before[name]):
        share, left = before[state], after[state]
        if share - left > _CLEAR * np.sqrt((share * (1 - share) + left * (1 - left)) / STARTS):
            return Role(pair, "widens", state, share, left)
    return Role(pair, "none")
