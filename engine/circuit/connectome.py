"""Any wiring: the motifs that could hold a state, and the attractors of a chosen part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.circuit.attractors import Attractor, pattern_seeds, reached, split_stable
from engine.circuit.model import circuit_system
from engine.circuit.wiring import Wiring, weights_from_counts
from engine.dynamics.equilibria import SAME, describe, newton
from engine.dynamics.orbits import follow
from engine.errors import InputError
from engine.models.base import System, grid_seeds
from engine.models.calls import FIELD, JACOBIAN
from engine.progress import Progress, quiet
from engine.recordings.recording import column_key

MOST_PICKED = 30
STARTS = 600
_LISTED = 40
"""The strongest loops of each length that a scan names."""
_HEAVIEST = 100.0


@dataclass(frozen=True)
class Loop:
    neurons: tuple[str, ...]
    """In the order of the synapses, which close from the last onto the first."""
    weakest: float
    """The size of the weakest of them."""
    gap: bool
    """Whether gap junctions run alongside all the way round."""


@dataclass(frozen=True)
class Scan:
    neurons: int
    self_loops: int
    self_loops_with_gap: int
    reciprocal_pairs: int
    reciprocal_pairs_with_gap: int
    positive_loops: tuple[int, int, int]
    """Through one, two and three neurons: those with an even number of inhibitory synapses."""
    on_excitatory_loops: int
    """Neurons on a loop of excitatory synapses of any length."""
    signed: bool
    """Whether any synapse is inhibitory. Plain counts have no signs, and are taken to excite."""
    strongest: tuple[Loop, ...]


@dataclass(frozen=True)
class Search:
    neurons: tuple[str, ...]
    attractors: tuple[Attractor, ...]
    shares: Floats
    """Of the random starts that end at each. The remainder did not settle."""


def scan_motifs(wiring: Wiring) -> Scan:
    from scipy.sparse.csgraph import connected_components

    own, joined = wiring.chemical.diagonal(), wiring.gap > 0
    between = wiring.chemical - np.diag(own)
    signs = np.sign(between)
    mutual = np.triu(signs * signs.T)
    # A trace counts each triangle three times, and the signed one takes the negative ones off.
    triangles = sum(np.sum(each @ each * each.T) for each in (np.abs(signs), signs)) / 6
    component = connected_components(between > 0, connection="strong")[1]
    return Scan(
        neurons=len(own),
        self_loops=int(np.count_nonzero(own)),
        self_loops_with_gap=int(np.count_nonzero(own * joined.diagonal())),
        reciprocal_pairs=int(np.count_nonzero(mutual)),
        reciprocal_pairs_with_gap=int(np.count_nonzero(mutual * joined)),
        positive_loops=(int((own > 0).sum()), int((mutual > 0).sum()), round(triangles)),
        on_excitatory_loops=int(((np.bincount(component)[component] > 1) | (own > 0)).sum()),
        signed=bool((wiring.chemical < 0).any()),
        strongest=tuple(_strongest_loops(wiring, between)),
    )


def holds_counts(wiring: Wiring) -> bool:
    """Whether its entries look like synapse counts: whole numbers, and some above 2."""
    entries = np.abs([wiring.chemical, wiring.gap])
    return bool((entries == entries.round()).all() and entries.max() > 2)


def first_pick(wiring: Wiring, loops: Sequence[Loop], most: int = 12) -> tuple[str, ...]:
    """A subcircuit to begin with: all of a small wiring, or the neurons of the strongest loops."""
    names = list(wiring.names)
    if len(names) > MOST_PICKED:
        ranked = sorted(loops, key=lambda loop: -loop.weakest)
        names = list(dict.fromkeys([*(name for loop in ranked for name in loop.neurons), *names]))
        del names[most:]
    return tuple(map(column_key, names))


def subcircuit(
    wiring: Wiring, picked: Sequence[str], rivals: Sequence[str], counts: bool
) -> Wiring:
    """The weights among `picked` and `rivals`. Synapses between the two groups inhibit."""
    chosen = wiring.members(*picked, *rivals)
    if not 0 < chosen.sum() <= MOST_PICKED:
        raise InputError(f"pick must name 1 to {MOST_PICKED} neurons, not {chosen.sum()}.")
    part = wiring.part(chosen).opposing(wiring.members(*rivals)[chosen])
    if counts:
        return weights_from_counts(part)
    if (heaviest := np.abs([part.chemical, part.gap]).max()) > _HEAVIEST:
        raise InputError(
            f"Weights can be at most {_HEAVIEST:g} in size, and one here is {heaviest:g}. "
            "If they are synapse counts, set entries to counts."
        )
    return part


def search_attractors(
    weights: Wiring, gain: float, threshold: float, progress: Progress = quiet
) -> Search:
    """Follow random starts to where they settle, and try the on-off patterns that could hold
    themselves. Any such search can miss an attractor with a small basin."""
    n, rng = len(weights.names), np.random.default_rng(0)
    sparse = rng.random((4000, n)) < rng.random((4000, 1)) ** 2
    patterns = np.unique(np.vstack([grid_seeds((0, 1), n, most=4096), np.eye(n), sparse]), axis=0)
    seeds = pattern_seeds(weights.chemical, weights.gap, patterns, threshold, most=200)
    system = circuit_system(weights.chemical, weights.gap, seeds, gain=gain, threshold=threshold)
    starts = rng.random((STARTS, n))
    roots = np.empty((0, n))
    for done, start in enumerate(tries := np.vstack([system.start, seeds, starts])):
        progress(0.7 * done / len(tries), "Searching for attractors")
        root = _settle(system, start, roots)
        if root is not None and not (np.linalg.norm(roots - root, axis=1) < SAME).any():
            roots = np.vstack([roots, root])

    def name_of(state: Floats) -> str:
        return "other" if (state > threshold).any() else "rest"

    found = split_stable(describe(system, roots), weights.names, threshold, name_of)
    ends = []
    for done, some in enumerate(batches := np.array_split(starts, 12)):
        progress(0.7 + 0.3 * done / len(batches), "Measuring basins")
        ends.append(reached(system, some, found))
    shares = np.bincount(np.concatenate(ends) + 1, minlength=len(found) + 1)[1:] / STARTS
    return Search(weights.names, tuple(found), shares)


def _settle(system: System, start: Floats, known: Floats) -> Floats | None:
    """The fixed point that `start` flows towards, unless it is known or there is none."""
    eq = system.family.calls
    x, p = start.copy(), system.coefficients
    if follow(eq, p, x, known, 5e-3, 80, np.empty((0, len(x))))[0] >= 0:
        return None
    return x if newton(eq[FIELD], eq[JACOBIAN], p, x) else None


def _strongest_loops(wiring: Wiring, between: Floats) -> list[Loop]:
    """Positive loops of one, two and three neurons, each length by falling weakest link."""
    n, size, signs = len(between), np.abs(between), np.sign(between)
    pairs = np.triu(np.minimum(size, size.T) * (signs * signs.T > 0))
    found = [_best(wiring.chemical.diagonal(), ()), _best(pairs, ()), []]
    for first in range(n):  # first → j → k → first, with `first` the lowest of the three
        later = (np.arange(n) > first) * size[:, first], (np.arange(n) > first) * size[first]
        weakest = np.minimum(size.T, np.minimum.outer(*later))
        positive: Bools = np.outer(signs[:, first], signs[first]) * signs.T > 0
        found[2] += _best(weakest * positive, (first,))
    return [
        Loop(
            tuple(wiring.names[i] for i in ring),
            weakest_link,
            bool((wiring.gap[ring, np.roll(ring, 1)] > 0).all()),
        )
        for loops in found
        for weakest_link, ring in sorted(loops, key=lambda loop: -loop[0])[:_LISTED]
    ]


def _best(strengths: Floats, lead: tuple[int, ...]) -> list[tuple[float, list[int]]]:
    """The largest positive entries, each with `lead` and its indices."""
    where, values = np.argwhere(strengths > 0), strengths[strengths > 0]
    order = np.argsort(-values, kind="stable")[:_LISTED]
    return [(float(values[k]), [*lead, *where[k].tolist()]) for k in order]
