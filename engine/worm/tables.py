"""A user's table, read as the worm's four states."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.networks.ethogram import Statistics
from engine.recordings.bout_columns import plain
from engine.recordings.bouts import FEWEST_BOUTS, Bouts, read_bouts
from engine.recordings.tables import Table
from engine.worm.states import STATES

_SPELLINGS = {
    "F": "f fwd forward forwards run",
    "X": "x",
    "R": "r rev reverse reversal backward backwards",
    "Y": "y turn omega",
    "pause": "p pause paused slow stop still",
}
_KNOWN = {word: state for state, words in _SPELLINGS.items() for word in words.split()}


@dataclass(frozen=True)
class Measured:
    statistics: Statistics
    notes: tuple[str, ...]
    """How the table was read."""
    bouts: Bouts

    def over(self, fallback: Statistics) -> Statistics:
        """The statistics, with `fallback`'s for whatever the table says too little about."""
        own, few = self.statistics, self.statistics.visits < FEWEST_BOUTS
        merged = copy.deepcopy(own)
        for name in ("mean", "error", "cv", "branching", "survival"):
            getattr(merged, name)[few] = getattr(fallback, name)[few]
        unknown = np.isnan(merged.branching)
        merged.branching[unknown] = fallback.branching[unknown]
        return merged


def measure_table(table: Table, rate: float | None = None, labels: Sequence[str] = ()) -> Measured:
    """`rate` is in frames a second. `labels` are the table's own names for F, X, R and Y, or for
    forward, pause and reverse; "/" joins several names for one state. A plain pause is Y after a
    reversal, and X otherwise."""
    bouts = read_bouts(table, rate, _vocabulary(labels), {("R", "pause"): "Y after R"})
    named = {"pause": "X", "Y after R": "Y"}
    index = np.array([*(STATES.index(named.get(each, each)) for each in bouts.names), -1])
    notes = list(bouts.notes)
    if any(bouts.names[each] in named for each in set(bouts.states.tolist())):
        notes.append("A pause counts as Y after a reversal, and as X otherwise.")
    bouts = replace(
        bouts, names=STATES, states=index[bouts.states], following=index[bouts.following]
    )
    total = float(bouts.durations.sum())
    statistics = Statistics.of(bouts.states, bouts.durations, bouts.following, total)
    if rare := [STATES[state] for state in np.flatnonzero(statistics.visits < FEWEST_BOUTS)]:
        notes.append(f"Too few bouts of {' and '.join(rare)}: the typed target stands in.")
    return Measured(statistics, tuple(notes), bouts)


def _vocabulary(labels: Sequence[str]) -> Mapping[str, str]:
    if len(labels) not in (0, 3, 4):
        raise InputError(
            "labels must be 4 names, for F, X, R and Y; or 3: forward, pause, reverse."
        )
    meanings = STATES if len(labels) == 4 else ("F", "pause", "R")
    named = zip(labels, meanings, strict=False)
    return {plain(name): state for each, state in named for name in each.split("/")} or _KNOWN
