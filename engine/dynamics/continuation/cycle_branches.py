"""Every branch of periodic orbits along one parameter, each once."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.dynamics.continuation.collocation import NODES
from engine.dynamics.continuation.cycle_points import CyclePoint
from engine.dynamics.continuation.cycle_walk import SMALLEST, End, Walk, signature, walk
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.meshes import node_times, values_at
from engine.dynamics.continuation.orbit import FIRST, Budget, Orbit
from engine.dynamics.continuation.points import Special
from engine.dynamics.integrate import run_reduced
from engine.dynamics.regimes import LOOPS, MEASURE, STATE, repellers, survey
from engine.models.base import System
from engine.progress import Progress, quiet

MOST_VARIABLES = 24
"""Collocation costs the cube of their number."""
_DOUBLINGS = 3
"""Of a cascade that are followed, so up to eight times the period."""
_LOOSE = ("budget", "unresolved")


@dataclass(frozen=True)
class Family:
    """A branch in a flow's own terms."""

    orbits: tuple[Orbit, ...]
    points: tuple[CyclePoint, ...]
    ends: tuple[End, End]

    @property
    def reversed(self) -> "Family":
        return Family(self.orbits[::-1], self.points[::-1], self.ends[::-1])

    def at(self, share: float, budget: Budget) -> Iterator[Orbit]:
        """Each of its orbits at one share of the range."""
        for a, b in itertools.pairwise(self.orbits):
            if (a.share <= share) == (b.share <= share) and share not in (a.share, b.share):
                continue
            other = values_at(b.mesh, b.nodes, node_times(a.mesh))
            chord = np.append(other, b.vector[-3:]) - a.vector
            guess = a.moved((share - a.share) / (chord[FIRST] or 1.0) * chord)
            if orbit := guess.settled(budget):
                yield orbit


class Search:
    """Continues the cycles born at Hopf points, any that it is handed, and their doublings."""

    def __init__(
        self,
        flow: Flow,
        specials: Sequence[Special],
        budget: Budget,
        progress: Progress = quiet,
        rough: bool = False,
    ) -> None:
        self.flow, self.specials, self.budget, self.rough = flow, specials, budget, rough
        self.families: list[Family] = []
        self.chaotic = False
        self._progress, self._whole = progress, budget.left
        self._doublings: list[tuple[Orbit, int]] = []

    def run(self, samples: int, seeds: Sequence[Orbit] = ()) -> "Search":
        """Attractors are sought at so many `samples` of the range."""
        followed = self.flow.middle.family.smooth and self.flow.size <= MOST_VARIABLES
        for hopf in (each for each in self.specials if each.kind == "hopf" and followed):
            ends = (end for each in self.families for end in each.ends if end.kind == "hopf")
            state = self.flow.state(hopf.u)
            reached = any(np.array_equal(end.saddles[0], state) for end in ends)
            if hopf.criticality != "degenerate" and not reached:
                self._born(*self._at_hopf(hopf), End("hopf", hopf.u[-1], (state,)), 0)
        for seed in itertools.chain(seeds, self._attractors(samples, followed)):
            self._through(seed)
        for parent, depth in self._doublings:  # last, since there is no end to them
            if self.budget.left > 0 and not self._doubled_already(parent):
                self._born(*parent.doubled(), End("period-doubling", parent.share), depth + 1)
        return self

    def _report(self, share: float, message: str = "", partial: object = None) -> None:
        self._progress(1 - max(self.budget.left, 0) / self._whole, "Continuing the cycles")

    def _walk(self, start: Orbit, tangent: Floats, step: float, doubled: bool = False) -> Walk:
        """No one branch may take the whole budget."""
        allowed = Budget(min(self.budget.left, self._whole / (12 if doubled else 3)))
        self.budget.left -= allowed.left
        stops = [f.orbits[k] for f in self.families for k in (0, -1) if f.ends[k].kind in _LOOSE]
        done = walk(start, tangent, step, self.specials, allowed, self._report, self.rough, stops)
        self.budget.left += allowed.left
        return done

    def _born(self, start: Orbit, tangent: Floats, origin: End, depth: int) -> None:
        done = self._walk(start, tangent, SMALLEST, depth > 0)
        self._add(Family(tuple(done.orbits), tuple(done.points), (origin, done.end)), depth)

    def _through(self, guess: Orbit) -> None:
        seed = guess.settled(self.budget)
        if seed is None or self._known(seed):
            return
        ahead = self._walk(seed, seed.ways[0], 0.01)
        back = (
            Walk(end=ahead.end)
            if ahead.orbits[-1] is seed and ahead.end.kind == "closed"
            else self._walk(seed, -seed.ways[0], 0.01)
        )
        orbits, points = (*back.orbits[:0:-1], *ahead.orbits), (*back.points[::-1], *ahead.points)
        self._add(Family(orbits, points, (back.end, ahead.end)), 0)
        for end, last in zip((back.end, ahead.end), (orbits[0], orbits[-1]), strict=True):
            if end.kind == "period-doubling":  # the way to its parent
                times = np.linspace(0, 0.5, 40 + 2 * len(last.mesh))
                half = values_at(last.mesh, last.nodes, times)
                self._through(Orbit.through(self.flow, half, last.period / 2, last.share))

    def _add(self, family: Family, depth: int) -> None:
        if len(family.orbits) < 2:
            return
        if depth < (1 if self.rough else _DOUBLINGS):
            self._doublings += [
                (p.orbit, depth)
                for p in family.points
                if p.kind == "period-doubling" and not p.abrupt
            ]
        for _ in range(2):  # join it to any branch that it ran into, at either end
            family = family.reversed
            for index, other in enumerate(self.families):
                other = other if other.orbits[0] is family.orbits[-1] else other.reversed
                if other.orbits[0] is family.orbits[-1]:
                    orbits, points = family.orbits + other.orbits[1:], family.points + other.points
                    family = Family(orbits, points, (family.ends[0], other.ends[1]))
                    del self.families[index]
                    break
        self.families.append(family)

    def _doubled_already(self, parent: Orbit) -> bool:
        for index, family in enumerate(self.families):
            for side in (0, -1):
                last, ends = family.orbits[side], list(family.ends)
                gaps = signature(last) - signature(parent)
                gaps[0] -= np.log(2)
                if ends[side].kind == "period-doubling" and np.abs(gaps).max() < 5e-3:
                    ends[side] = End("period-doubling", parent.share)
                    self.families[index] = replace(family, ends=(ends[0], ends[1]))
                    return True
        return False

    def _known(self, seed: Orbit) -> bool:
        own = signature(seed)
        others = (each for family in self.families for each in family.at(seed.share, self.budget))
        return any(np.abs(signature(each) - own).max() < 1e-4 for each in others)

    def _at_hopf(self, hopf: Special) -> tuple[Orbit, Floats]:
        flow, period, mesh = self.flow, hopf.period or 1.0, np.linspace(0, 1, 13)
        values, vectors = np.linalg.eig(flow.jacobians(hopf.u[None])[0])
        mode = vectors[:, np.argmin(np.abs(values - 2j * np.pi / period))]
        wave = np.outer(np.exp(2j * np.pi * node_times(mesh)), mode).real
        nodes = np.tile(flow.state(hopf.u), 12 * len(NODES))
        point = Orbit(
            flow, mesh, np.append(nodes, [np.log(period), hopf.u[-1], 0]), np.zeros(flow.size)
        )
        return point, np.append(wave, np.zeros(3))

    def _attractors(self, samples: int, wanted: bool) -> Iterator[Orbit]:
        for share in (np.arange(samples) + 0.4142) / samples:
            self._report(0)
            system = self.flow.system(share)
            starts = system.starts[: 2 if self.rough else 5]
            if self.budget.left < -self._whole / 2:
                return
            eq, p = system.family.calls, system.coefficients
            _, states, found, escapes, cost = survey(eq, p, system.seeds, starts)
            self.budget.left -= 0.1 * cost * system.family.cost
            self.chaotic |= bool((found[:, LOOPS] == 0).any())
            if wanted and self.budget.left > 0:
                yield from self._guesses(system, share, found, 1)
                reverse, unstable = repellers(system, states, found, escapes)
                yield from self._guesses(reverse, share, unstable, -1)

    def _guesses(self, system: System, share: float, found: Floats, way: int) -> Iterator[Orbit]:
        for row in found[found[:, LOOPS] > 0]:
            if not self._likely_known(share, row[MEASURE], row[STATE:]):
                count = int(np.clip(20 * row[MEASURE], 400 * row[LOOPS], 20_000))
                lap = run_reduced(system, row[MEASURE], start=row[STATE:], samples=count)
                yield Orbit.through(self.flow, lap.states[::way], row[MEASURE], share)

    def _likely_known(self, share: float, period: float, state: Floats) -> bool:
        """A quick look, which spares solving for most of the attractors that a search meets."""
        for a, b in (pair for each in self.families for pair in itertools.pairwise(each.orbits)):
            if (a.share <= share) != (b.share <= share):
                expected = a.period * (b.period / a.period) ** (
                    (share - a.share) / (b.share - a.share)
                )
                gap = min(np.abs(each.nodes - state).max(axis=2).min() for each in (a, b))
                if abs(expected / period - 1) < 0.02 and gap < 0.08 * a.size:
                    return True
        return False
