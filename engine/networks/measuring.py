"""The graph that a table of bouts walks."""

import numpy as np

from engine.errors import InputError
from engine.networks.ethogram import Statistics
from engine.networks.graph import MOST_STATES, Graph, state_name
from engine.recordings.bouts import FEWEST_BOUTS, Bouts
from engine.recordings.recording import counted, quoted

_RAREST = 0.005


def graph_of(bouts: Bouts) -> tuple[Graph, tuple[str, ...]]:
    """Of its commonest states, with notes on what was left out."""
    visits = np.bincount(bouts.states, minlength=len(bouts.names))
    kept = np.sort(np.argsort(-visits, kind="stable")[:MOST_STATES])
    kept, known = kept[visits[kept] >= FEWEST_BOUTS], bouts.following >= 0
    counts = np.zeros((len(kept),) * 2)
    for row, state in enumerate(kept):
        following = bouts.following[known & (bouts.states == state)]
        counts[row] = np.bincount(following, minlength=len(visits))[kept] * (kept != state)
    while len(kept) and not (leaves := counts.any(axis=1)).all():
        kept, counts = kept[leaves], counts[leaves][:, leaves]
    if len(kept) < 2:
        raise InputError(
            f"No graph can be taken from this table: it needs two states with {FEWEST_BOUTS} whole "
            "bouts each, in order of time, one straight after the other."
        )
    notes = []
    if left := [quoted(name) for k, name in enumerate(bouts.names) if k not in kept]:
        listed = ", ".join(left[:6]) + ", …" * (len(left) > 6)
        notes.append(
            f"The graph leaves out {listed}: a state needs {FEWEST_BOUTS} bouts and a way out, "
            f"and the {MOST_STATES} commonest are kept."
        )
    common = counts >= _RAREST * counts.sum(axis=1, keepdims=True)
    if rare := int(np.count_nonzero(counts[~common])):
        notes.append(f"It leaves out {counted(rare, 'arrow')} with a share under {_RAREST:.1%}.")
    shares = counts * common / (counts * common).sum(axis=1, keepdims=True)
    names: list[str] = []
    for state in kept:
        name = state_name(bouts.names[state])
        names.append(name if name and name not in names else f"{name[:24]} #{state}".strip())
    edges = tuple((i, j) for i, j in np.argwhere(common).tolist())
    means = tuple(float(bouts.durations[bouts.states == state].mean()) for state in kept)
    return Graph(tuple(names), edges, tuple(shares[common].tolist()), means), tuple(notes)


def asked_of(graph: Graph) -> Statistics:
    """With the distributions that memoryless states would have."""
    errors = np.full(len(graph.states), np.nan)
    return Statistics.memoryless(np.array(graph.dwells), errors, graph.branching)
