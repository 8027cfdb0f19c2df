"""A graph of states with the dwells and shares that are asked of it, and its text form."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import connected_components

from engine.arrays import Floats, Ints
from engine.checks import known
from engine.errors import InputError

MOST_STATES, LONGEST_NAME = 12, 30
WIDEST = 100.0
"""The longest mean dwell over the shortest. A run's cost grows with it."""
RAREST = 0.001
_ROUNDING = 0.021
"""By which typed shares may miss 1, as three of 0.33 do."""


@dataclass(frozen=True)
class Graph:
    """It may be only half drawn: `check` says whether a network can walk it."""

    states: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]
    shares: tuple[float, ...]
    """Of the visits to each edge's source that leave along it."""
    dwells: tuple[float, ...]

    @cached_property
    def sources(self) -> Ints:
        return np.array([source for source, _ in self.edges], np.intp)

    @cached_property
    def targets(self) -> Ints:
        return np.array([target for _, target in self.edges], np.intp)

    @cached_property
    def branching(self) -> Floats:
        """[i, j] is the share from i to j."""
        shares = np.zeros((len(self.states),) * 2)
        shares[self.sources, self.targets] = self.shares
        return np.asarray(shares / shares.sum(axis=1, keepdims=True).clip(1e-300))

    @cached_property
    def visit_shares(self) -> Floats:
        """In the long run, from the first state."""
        lazy = (self.branching + np.eye(len(self.states))) / 2
        return np.asarray(np.linalg.matrix_power(lazy, 2**20)[0])

    @property
    def mean_dwell(self) -> float:
        """Over all visits."""
        return float(self.visit_shares @ self.dwells)

    @property
    def edge_names(self) -> list[str]:
        return [f"{self.states[i]}>{self.states[j]}" for i, j in self.edges]

    @property
    def texts(self) -> tuple[str, str]:
        """What `parse_graph` reads back."""
        alone = np.bincount(self.sources, minlength=len(self.states)) == 1
        named = zip(self.edge_names, self.shares, self.sources, strict=True)
        arrows = ",".join(name + f":{share:.4g}" * (not alone[i]) for name, share, i in named)
        dwells = zip(self.states, self.dwells, strict=True)
        return arrows, ",".join(f"{state}:{dwell:.4g}" for state, dwell in dwells)

    @property
    def notes(self) -> tuple[str, ...]:
        if connected_components(self.branching, connection="strong")[0] == 1:
            return ()
        left = ", ".join(np.array(self.states)[self.visit_shares < 1e-12])
        if left:
            return (f"No way leads back to {left}, so a run hardly ever goes there.",)
        return ("The graph has parts with no way out, so a run stays in the one that it enters.",)

    def check(self) -> "Graph":
        for state, name in enumerate(self.states):
            own = [
                share for (i, _), share in zip(self.edges, self.shares, strict=True) if i == state
            ]
            if not own:
                raise InputError(f"“{name}” is a dead end. Give it an arrow to another state.")
            if abs(sum(own) - 1) > _ROUNDING:
                raise InputError(f"The shares that leave “{name}” sum to {sum(own):.3g}, not 1.")
            if min(own) < RAREST:
                raise InputError(
                    f"An arrow from “{name}” is left with a share under {RAREST:g}. Lower the "
                    "others, or remove it."
                )
        longest, shortest = (self.states[pick(self.dwells)] for pick in (np.argmax, np.argmin))
        if (ratio := max(self.dwells) / min(self.dwells)) > WIDEST:
            raise InputError(
                f"“{longest}” is to last {ratio:.0f} times as long as “{shortest}”. "
                f"A network can span a factor of {WIDEST:g} at most."
            )
        return self


def parse_graph(arrows: str, dwells: str | Mapping[str, float] = "") -> Graph:
    """From texts such as `F>X:0.96,F>Y,X>F` and `F:5.3,X:0.44`.

    Arrows without a share divide what their source has left. A state without a dwell gets the
    median of the others', or 1.
    """
    states: dict[str, int] = {}
    asked: dict[tuple[int, int], float] = {}
    for item in _items(arrows):
        path, colon, share = item.partition(":")
        names = [_name(each, item) for each in re.split("-?>|→", path)]
        steps = [states.setdefault(name, len(states)) for name in names]
        if len(states) > MOST_STATES:
            raise InputError(f"“{[*states][-1]}” is one state too many: the most is {MOST_STATES}.")
        if colon and len(names) != 2:
            raise InputError(f"In “{item[:60]}”, a share must follow one arrow, as in A>B:0.3.")
        for edge, (source, target) in zip(pairwise(steps), pairwise(names), strict=True):
            if source == target:
                raise InputError(f"“{source}” has an arrow to itself. Lengthen its dwell instead.")
            if edge in asked:
                raise InputError(f"The arrow from “{source}” to “{target}” is given twice.")
            asked[edge] = _number(share, f"The share of {source}>{target}", 1) if colon else np.nan
    if not states:
        raise InputError("The graph has no states. Type arrows such as A>B,B>A.")
    shares = []
    for (state, _), given in asked.items():
        own = np.array([each for (i, _), each in asked.items() if i == state])
        shares.append(given if given > 0 else max(1 - np.nansum(own), 0) / np.isnan(own).sum())
    return Graph(tuple(states), tuple(asked), tuple(map(float, shares)), _dwells(dwells, [*states]))


def state_name(label: str) -> str:
    """A table's label, as a name that the text form can hold."""
    return " ".join(re.sub(r"[,;:>→\x00-\x1f]", " ", label).split())[:LONGEST_NAME].strip("- ")


def _dwells(given: str | Mapping[str, float], states: list[str]) -> tuple[float, ...]:
    if isinstance(given, str):
        pairs = [item.rpartition(":")[::2] for item in _items(given)]
    else:
        pairs = [(str(name), str(value)) for name, value in given.items()]
    means = {}
    for name, text in pairs:
        if not name.strip():
            raise InputError(f"“{text[:40]}” is no dwell. Write dwells as in {states[0]}:5.")
        state = known(" ".join(name.split()), states, "state")
        means[state] = _number(text, f"The mean dwell of “{state}”", 1e9)
    usual = float(np.median([*means.values()])) if means else 1.0
    return tuple(means.get(state, usual) for state in states)


def _items(text: str) -> list[str]:
    if not isinstance(text, str):
        raise InputError(f"graph must be text such as A>B,B>A, not a {type(text).__name__}.")
    return [each.strip() for each in re.split(r"[,;\n]", text) if each.strip()]


def _name(text: str, item: str) -> str:
    name = " ".join(text.split())
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise InputError(f"In “{item[:60]}”, a state needs a name of 1 to {LONGEST_NAME} letters.")
    return name


def _number(text: str, what: str, most: float) -> float:
    try:
        value = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        value = math.nan
    if not 1e-9 <= value <= most:
        raise InputError(f"{what} must be above 0 and at most {most:g}, not “{text[:20]}”.")
    return value
