"""The one-parameter bifurcation diagram."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Complexes, Floats, Ints
from engine.dynamics.continuation.branches import equilibrium_branches
from engine.dynamics.continuation.cycle_branches import MOST_VARIABLES, Family, Search
from engine.dynamics.continuation.cycle_walk import Ending, signature
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.ghost_branches import ghost_branch
from engine.dynamics.continuation.orbit import FIRST, PERIOD, POLISH, Budget, Orbit
from engine.dynamics.continuation.points import Criticality, Kind, Special
from engine.dynamics.cycles import Cycle, with_trivial
from engine.dynamics.planes import Subspace
from engine.models.base import Model
from engine.parameters import Number, Values
from engine.progress import Progress, portion, quiet

BUDGET, _ROUGH_BUDGET = 1.5e6, 2.5e4
"""For the cycles: about three seconds, and a twentieth of one."""
_LAP_POINTS = 100


@dataclass(frozen=True)
class Branch:
    values: Floats
    states: Floats
    activity: Floats
    unstable: Ints
    """For each stretch between two points, how many eigenvalues grow; −1 if one is zero."""


@dataclass(frozen=True)
class Bifurcation:
    kind: Kind
    value: float
    state: Floats
    """For a bifurcation of a cycle, the state on it whose first variable is largest."""
    activity: Floats
    criticality: Criticality | None = None
    """Of a Hopf point or a pitchfork."""
    period: float | None = None


@dataclass(frozen=True)
class CycleEnd:
    kind: Ending
    value: float
    saddles: Floats
    """Those that the last cycle passes, in order; shape (count, n)."""


@dataclass(frozen=True)
class CycleBranch:
    values: Floats
    """In order along the branch, from its lower end. They turn back at a fold of cycles."""
    cycles: tuple[Cycle, ...]
    """With laps of points evenly spaced along the orbit, not in time."""
    activity: Floats
    """Of those laps, shape (len(values), points, n)."""
    ends: tuple[CycleEnd, CycleEnd]


@dataclass(frozen=True)
class GhostBranch:
    values: Floats
    roots: Complexes
    """One of each conjugate pair, from the fold itself onwards; shape (len(values), n)."""
    activity: Floats


@dataclass(frozen=True)
class Diagram:
    parameter: Number
    branches: tuple[Branch, ...]
    points: tuple[Bifurcation, ...]
    cycles: tuple[CycleBranch, ...] = ()
    ghosts: tuple[GhostBranch, ...] = ()
    chaotic: bool = False
    """Chaos was met along the way."""
    notes: tuple[str, ...] = ()
    """What was left out, or cut short."""


def bifurcation_diagram(
    model: Model,
    values: Values,
    name: str,
    *,
    cycles: bool = True,
    ghosts: bool = True,
    coarse: bool = False,
    progress: Progress = quiet,
) -> Diagram:
    """The diagram of `model` along the parameter `name`, with the others held at `values`.

    Returns `branches` of equilibria and special `points`; and unless told not to, branches of
    `cycles`, stable or not, and of `ghosts`. It needs no start: see docs/bifurcations.md for how
    branches are found. A `coarse` one has a small budget, and takes milliseconds. `progress` gets
    the equilibria as a partial result.
    """
    space = Subspace.along(model, values, name)
    flow, tell = Flow.of(space), _Teller(space)
    samples = 5 if coarse or flow.size > MOST_VARIABLES else 16
    paths, specials = equilibrium_branches(flow, samples, portion(progress, 0.0, 0.3))
    branches = tuple(Branch(*tell.along(each.points), each.unstable) for each in paths)
    folds = [each.u for each in specials if ghosts and each.kind == "fold"]
    pairs = tuple(tell.ghosts(*ghost_branch(flow, u)) for u in folds)
    points = tuple(map(tell.point, specials))
    found = Diagram(
        space.axes[0], branches, points, ghosts=tuple(g for g in pairs if len(g.values) > 1)
    )
    if not cycles:
        return found
    progress(0.3, "Continuing the cycles", found)
    search = _search(space, flow, specials, coarse, portion(progress, 0.3, 1.0))
    flat = [each.u[-1] for each in specials if each.criticality == "degenerate"]
    more = [each for family in search.families for each in tell.points(family, flat)]
    return replace(
        found,
        points=tuple(sorted([*points, *more], key=lambda each: each.value)),
        cycles=tuple(map(tell.branch, search.families)),
        chaotic=search.chaotic,
        notes=_notes(flow, search),
    )


def cycles_at(model: Model, values: Values, name: str, progress: Progress = quiet) -> list[Cycle]:
    """Every cycle, stable or not, that the diagram along `name` has at the setting `values`."""
    space = Subspace.along(model, values, name)
    flow, share = Flow.of(space), (model.setting(values)[name] - space.low[0]) / space.span[0]
    search = _search(space, flow, equilibrium_branches(flow, 16)[1], False, progress)
    found: list[Orbit] = []
    for orbit in (each for family in search.families for each in family.at(share, Budget(np.inf))):
        if all(np.abs(signature(orbit) - signature(other)).max() > 1e-4 for other in found):
            found.append(orbit.settled(Budget(np.inf), finer=POLISH) or orbit)
    return [_Teller(space).cycle(each, 300) for each in found]


def _search(
    space: Subspace, flow: Flow, specials: Sequence[Special], coarse: bool, progress: Progress
) -> Search:
    budget = Budget(_ROUGH_BUDGET if coarse else BUDGET)
    seeds = [] if coarse else _from_outside(space, flow, portion(progress, 0, 0))
    return Search(flow, specials, budget, progress, coarse).run(3 if coarse else 10, seeds)


def _from_outside(space: Subspace, flow: Flow, progress: Progress) -> list[Orbit]:
    """Unstable cycles enter a narrowed range from Hopf points beyond it, and no run finds them."""
    axis, whole = space.axes[0], space.model.parameter(space.axes[0].name)
    if axis.low <= whole.low and axis.high >= whole.high:
        return []
    wider = replace(axis, low=min(axis.low, whole.low), high=max(axis.high, whole.high))
    around = Subspace(space.model, (wider,), space.held)
    outer, budget = Flow.of(around), Budget(BUDGET / 3)
    within = (np.array([axis.low, axis.high]) - wider.low) / around.span[0]
    beyond = [
        each for each in equilibrium_branches(outer, 4)[1] if not within[0] < each.u[-1] < within[1]
    ]
    search = Search(outer, beyond, budget, progress).run(0)
    (before, after), seeds = (each.reduced[1] for each in (around, space)), []
    for share in (0.01, 0.99):
        there = (axis.low + share * space.span[0] - wider.low) / around.span[0]
        for orbit in (each for family in search.families for each in family.at(there, budget)):
            vector = np.append(orbit.nodes * before.state / after.state, orbit.vector[-3:])
            vector[PERIOD] += np.log(before.time / after.time)
            vector[FIRST] = share
            seeds.append(Orbit(flow, orbit.mesh, vector, orbit.turns))
    return seeds


def _notes(flow: Flow, search: Search) -> tuple[str, ...]:
    if not flow.middle.family.smooth:
        return ("Cycles are not continued through jumps or events.",)
    if flow.size > MOST_VARIABLES:
        return (f"Cycles are continued for up to {MOST_VARIABLES} variables.",)
    cut = any(end.kind == "budget" for each in search.families for end in each.ends)
    return ("The budget cut some cycles short.",) if cut or search.budget.left <= 0 else ()


class _Teller:
    """From a flow's terms to the model's own."""

    def __init__(self, space: Subspace) -> None:
        self._space, self._flow, self._units = space, Flow.of(space), space.reduced[1]

    def value(self, share: Floats | float) -> Floats:
        return np.asarray(self._space.low[0] + share * self._space.span[0])

    def along(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        states, activity = self._flow.state(points) * self._units.state, self._flow.activity(points)
        return self.value(points[:, -1]), states, states if activity is None else activity

    def ghosts(self, shares: Floats, roots: Complexes) -> GhostBranch:
        pairs = zip(shares, roots, strict=True)
        activity = np.array(
            [self._flow.system(s).ghost_activity(root[None])[0] for s, root in pairs]
        )
        size = self._units.state
        return GhostBranch(self.value(shares), roots * size, activity * size)

    def point(self, special: Special) -> Bifurcation:
        (value,), (state,), (activity,) = self.along(special.u[None])
        period = special.period and special.period * self._units.time
        return Bifurcation(special.kind, float(value), state, activity, special.criticality, period)

    def points(self, family: Family, degenerate: Sequence[float]) -> list[Bifurcation]:
        found = []
        for each in family.points:
            states = each.orbit.lap(4 * _LAP_POINTS)
            u = self._flow.point(states[states[:, 0].argmax()], each.orbit.share)
            if all(abs(each.orbit.share - share) > 1e-5 for share in degenerate):
                found.append(Special(each.kind, u, period=each.orbit.period))
        for end in family.ends:
            if end.kind == "homoclinic" or end.kind == "snic":
                found.append(Special(end.kind, self._flow.point(end.saddles[0], end.share)))
        return [self.point(each) for each in found]

    def cycle(self, orbit: Orbit, points: int = _LAP_POINTS) -> Cycle:
        multipliers = with_trivial(orbit.multipliers)
        return Cycle(orbit.period, orbit.lap(points), multipliers).scaled(self._units)

    def branch(self, family: Family) -> CycleBranch:
        order = 1 if family.orbits[0].share <= family.orbits[-1].share else -1
        orbits, n = family.orbits[::order], self._flow.size
        points = int(np.clip(2 * max(len(each.mesh) for each in orbits), _LAP_POINTS, 400))
        cycles, shares = (
            tuple(self.cycle(each, points) for each in orbits),
            [o.share for o in orbits],
        )
        laps = np.array([each.states for each in cycles])
        places = np.column_stack(
            [laps.reshape(-1, n) / self._flow.scale, np.repeat(shares, points)]
        )
        activity = self._flow.activity(places)
        first, last = (
            CycleEnd(end.kind, float(self.value(end.share)), self._saddles(end.kind, end.saddles))
            for end in family.ends[::order]
        )
        shown = laps if activity is None else activity.reshape(laps.shape)
        return CycleBranch(self.value(np.array(shares)), cycles, shown, (first, last))

    def _saddles(self, kind: Ending, states: Sequence[Floats]) -> Floats:
        passed = states if kind in ("homoclinic", "heteroclinic") else ()
        return np.asarray(np.reshape(passed, (-1, self._flow.size)) * self._units.state)
