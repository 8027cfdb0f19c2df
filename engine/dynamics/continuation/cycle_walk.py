"""Following a branch of periodic orbits one way, to its end."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Floats
from engine.dynamics.continuation.cycle_points import CyclePoint, points_between
from engine.dynamics.continuation.meshes import MOST_INTERVALS
from engine.dynamics.continuation.orbit import FIRST, PERIOD, POLISH, Budget, Orbit
from engine.dynamics.continuation.points import Special
from engine.progress import Progress

Ending: TypeAlias = Literal[
    "range",
    "hopf",
    "snic",
    "homoclinic",
    "heteroclinic",
    "period-doubling",
    "closed",
    "budget",
    "unresolved",
]

SMALLEST = 4e-3
"""The first and last cycle by a Hopf point is this large, and a doubled one this lopsided."""
_LONGEST, _SHORTEST, _LONGEST_SHARE = 0.09, 1e-6, 0.04


@dataclass(frozen=True)
class End:
    kind: Ending
    share: float
    saddles: tuple[Floats, ...] = ()
    """Those that the last cycle passes, in order; or the state of a Hopf point or a SNIC."""


@dataclass
class Walk:
    orbits: list[Orbit] = field(default_factory=list)
    points: list[CyclePoint] = field(default_factory=list)
    end: End = field(default_factory=lambda: End("unresolved", np.nan))


def walk(
    start: Orbit,
    tangent: Floats,
    step: float,
    specials: Sequence[Special],
    budget: Budget,
    progress: Progress,
    rough: bool = False,
    stops: Sequence[Orbit] = (),
) -> Walk:
    """From `start`, which is solved unless it is a bifurcation that the branch is born in. It is
    `closed` on passing its start or one of `stops`, which is then its last orbit."""
    done, here, pace = Walk([start] if start.iterations else []), start, 2.0 if rough else 1.0
    while budget.left > 0:
        progress(0.0)
        base, (tangent,) = here.refitted(tangent) if here.size > 1e-9 else (here, [tangent])
        tangent, ahead = base.normalised(tangent), None
        step = min(step, pace * _LONGEST_SHARE / (abs(tangent[FIRST]) + 1e-12))
        while step > _SHORTEST and budget.left > 0:
            if ahead := _stepped(base, tangent, step, budget, strict=bool(done.orbits)):
                break
            step /= 3
        if ahead is None:
            break
        if done.orbits and not _in_the_tail(ahead):
            found = points_between(_carried(base, here), ahead, tangent, budget)
            done.points += found
            done.orbits += [each.orbit for each in found]
        done.orbits.append(ahead)
        for stop in (*stops, *done.orbits[: len(done.orbits) > 8]):
            if _passes(here, ahead, stop):
                done.orbits[-1], done.end = stop, End("closed", stop.share)
                return done
        if end := _ending(done.orbits, specials):
            done.end = end if rough else _polished(end, ahead, budget)
            return done
        grown = step * (2.0 if ahead.iterations <= 3 else 1.2 if ahead.iterations == 4 else 0.7)
        shrinking = len(done.orbits) > 1 and ahead.lopsided < here.lopsided
        most = 0.7 * ahead.lopsided if shrinking else np.inf
        step = min(grown, pace * _LONGEST * max(ahead.size / ahead.flow.scale, 1.0), most)
        here, tangent = ahead, ahead.ways[0]
    done.end = _last_word(here, specials) or End(
        "budget" if budget.left <= 0 else "unresolved", here.share
    )
    return done


def _carried(base: Orbit, solved: Orbit) -> Orbit:
    """`base` is `solved` on another mesh, and so has its multipliers."""
    vars(base)["multipliers"] = solved.multipliers
    return base


def _stepped(
    base: Orbit, tangent: Floats, step: float, budget: Budget, strict: bool
) -> Orbit | None:
    guess = base.moved(step * tangent)
    ahead = guess.solved(tangent, None, budget)
    if ahead is None:
        return None
    turned = 1 / np.sqrt(ahead.weights @ ahead.ways[0] ** 2)
    strayed = np.sqrt(ahead.weights @ (ahead.vector - guess.vector) ** 2)
    if strict and (turned < 0.85 or strayed > 0.4 * step + 1e-5):
        return None
    edge = min(max(ahead.share, 0.0), 1.0)
    if edge == ahead.share:
        return ahead
    back = base.moved(
        (edge - base.share) / (ahead.share - base.share) * (ahead.vector - base.vector)
    )
    back.vector[FIRST] = edge
    return back.solved(back.unit(FIRST), None, budget) or None


def _in_the_tail(orbit: Orbit) -> bool:
    """So near a saddle, the multipliers' signs depend on more digits than there are."""
    return _stalling(orbit, 1e-4) and bool(orbit.saddles(1e-4))


def _stalling(orbit: Orbit, slope: float) -> bool:
    """Whether the period grows while the parameter hardly moves."""
    way = orbit.ways[0]
    return bool(abs(way[FIRST]) < slope * way[PERIOD])


def _ending(orbits: list[Orbit], specials: Sequence[Special]) -> End | None:
    here = orbits[-1]
    if min(here.share, 1 - here.share) < 1e-12:
        return End("range", round(here.share))
    if len(orbits) > 2 and here.lopsided < min(SMALLEST, orbits[-2].lopsided):
        if here.size > 20 * SMALLEST * here.flow.scale or here.turns.any():
            return End("period-doubling", here.share)
        return _at_hopf(here, specials)
    if here.size > 500 * here.flow.scale or len(here.mesh) > MOST_INTERVALS:
        return _last_word(here, specials) or End("unresolved", here.share)
    return _unbounded(here, specials, 1e-6) if _stalling(here, 1e-3) else None


def _polished(end: End, last: Orbit, budget: Budget) -> End:
    finer = last.settled(budget, PERIOD, POLISH) if end.kind == "homoclinic" else None
    return replace(end, share=finer.share) if finer else end


def _last_word(here: Orbit, specials: Sequence[Special]) -> End | None:
    """A branch that cannot go on may still be close enough to its end."""
    return _unbounded(here, specials, 1e-4) if here.iterations and _stalling(here, 1e-3) else None


def _at_hopf(orbit: Orbit, specials: Sequence[Special]) -> End | None:
    flow, centre = orbit.flow, orbit.nodes.mean(axis=(0, 1))
    for each in (each for each in specials if each.kind == "hopf" and each.period):
        near = np.abs(flow.state(each.u) - centre).max() < 2 * orbit.size
        if near and abs(np.log(orbit.period / (each.period or 1.0))) < 0.1:
            return End("hopf", each.u[-1], (flow.state(each.u),))
    return End("unresolved", orbit.share) if orbit.lopsided < SMALLEST / 100 else None


def _unbounded(orbit: Orbit, specials: Sequence[Special], closeness: float) -> End | None:
    """The parameter nears a SNIC as 1/period², and a saddle's loop exponentially."""
    slope = orbit.ways[0, FIRST] / orbit.ways[0, PERIOD]
    states = orbit.nodes.reshape(-1, orbit.flow.size)
    for fold in (each for each in specials if each.kind == "fold"):
        left, state = fold.u[-1] - orbit.share, orbit.flow.state(fold.u)
        if abs(left) < 2e-5 and abs(slope / 2 - left) < 0.1 * abs(left):
            gaps = states - state
            angles = orbit.flow.middle.family.angles
            gaps[:, angles] -= 2 * np.pi * np.rint(gaps[:, angles] / (2 * np.pi))
            if np.abs(gaps).max(axis=1).min() < 0.01 * orbit.size:
                return End("snic", fold.u[-1], (state,))
    saddles = orbit.saddles(0.02) if abs(slope) < 1e-4 else []
    if not saddles or (saddles[0][1] > closeness if len(saddles) == 1 else abs(slope) > 1e-5):
        return None
    kind: Ending = "homoclinic" if len(saddles) == 1 else "heteroclinic"
    return End(kind, orbit.share, tuple(state for state, _ in saddles))


def signature(orbit: Orbit) -> Floats:
    """Numbers that tell orbits apart whatever their phase: ln(period), share, means and spreads."""
    weights = orbit.weights[:-3].reshape(-1, orbit.flow.size)[:, 0] * orbit.flow.scale**2
    states = orbit.nodes.reshape(-1, orbit.flow.size) / orbit.flow.scale
    angles = orbit.flow.middle.family.angles
    states[:, angles] = np.sin(states[:, angles] * orbit.flow.scale + 1)
    mean = weights @ states
    return np.concatenate([orbit.vector[PERIOD:-1], mean, np.sqrt(weights @ (states - mean) ** 2)])


def _passes(a: Orbit, b: Orbit, other: Orbit) -> bool:
    if not min(a.share, b.share) <= other.share <= max(a.share, b.share):
        return False
    one, two, three = map(signature, (a, b, other))
    detour = np.linalg.norm(one - three) + np.linalg.norm(three - two)
    return bool(detour < 1.02 * np.linalg.norm(one - two))
