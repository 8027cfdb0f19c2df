"""All the bifurcation curves of a plane of parameters, and where they meet."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.continuation import local_curves
from engine.dynamics.continuation.arclength import BRANCH, FOLD, HOPF
from engine.dynamics.continuation.branches import equilibrium_branches
from engine.dynamics.continuation.cycle_branches import MOST_VARIABLES, Search
from engine.dynamics.continuation.cycle_curves import cycle_curve, loop_orbit
from engine.dynamics.continuation.flow import Flow, Tracer
from engine.dynamics.continuation.local_curves import Degeneracy, is_snic
from engine.dynamics.continuation.orbit import Budget, Orbit
from engine.dynamics.continuation.points import Special
from engine.dynamics.equilibria import search
from engine.dynamics.planes import Plane
from engine.errors import InputError
from engine.progress import Progress, portion, quiet

Kind: TypeAlias = Literal[
    "hopf",
    "fold",
    "pitchfork",
    "transcritical",
    "snic",
    "heteroclinic",
    "homoclinic",
    "cycle-fold",
    "period-doubling",
]

_LINES = (0.41, 0.013, 0.79, 0.967, 0.17)
"""Shares of each axis at which a line across the plane looks for curves."""
_ON = 2e-3
"""A point this close to a curve, in shares of the plane, lies on it."""
_MEET = 0.012
_GRID, _MOST_EXTRA_LINES, _MOST_CURVES, _MOST_HOPF_VARIABLES = 24, 6, 40, 12
_BUDGET = 3e6
"""For the cycles: about six seconds."""


@dataclass(frozen=True)
class Curve:
    kind: Kind
    points: Floats
    """Shape (count, 2)."""


@dataclass(frozen=True)
class Meeting:
    kinds: tuple[Kind, ...]
    point: Floats
    kind: Degeneracy = "other"


@dataclass(frozen=True)
class Curves:
    curves: tuple[Curve, ...]
    meetings: tuple[Meeting, ...]
    complete: bool = True
    """False if the budget cut the curves of cycles short."""


def bifurcation_curves(plane: Plane, progress: Progress = quiet, *, coarse: bool = False) -> Curves:
    """The bifurcation curves of `plane`, each with a `kind` and `points` (count, 2), and their
    `meetings`: cusps, and Bogdanov–Takens, Bautin and zero-Hopf points, as Kuznetsov defines them.

    It continues every bifurcation that ten lines across the plane meet, and then those behind any
    change in the number of equilibria, on a coarse grid, that no curve explains. A closed curve
    that fits inside that grid is missed. Copies of a curve under a symmetry of the model are given
    once. `coarse` uses four lines, and leaves out the curves of cycles.
    """
    atlas = _Atlas(Flow.of(plane), coarse)
    if atlas.flow.size > MOST_VARIABLES:
        raise InputError(f"Curves are continued for up to {MOST_VARIABLES} variables.")
    lines = [(axis, share) for share in _LINES[: 2 if coarse else None] for axis in (0, 1)]
    scanned = []
    for done, (axis, share) in enumerate(lines):
        progress(0.3 * done / len(lines), "Continuing the curves")
        scanned.append(atlas.scan(axis, share, 4 if coarse else 16))
    if coarse:
        return atlas.told(plane)
    unexplained = (
        (axis, ends)
        for axis, ends in _count_changes(atlas.flow)
        if not atlas.known(ends.mean(axis=0), *_OF_EQUILIBRIA, within=0.51 / _GRID)
    )
    for axis, ends in itertools.islice(unexplained, _MOST_EXTRA_LINES):
        progress(0.3)
        atlas.scan(axis, ends[0, 1 - axis], ends[:, axis])
    for done, (line, specials) in enumerate(zip(lines, scanned, strict=True)):
        share = 0.3 + 0.7 * done / len(lines)
        progress(share, "Continuing the curves of cycles", atlas.told(plane))
        atlas.scan_cycles(*line, specials, portion(progress, share, share))
    return atlas.told(plane)


_OF_EQUILIBRIA = ("fold", "snic", "pitchfork", "transcritical")


class _Atlas:
    """The curves found so far, in shares of the plane."""

    def __init__(self, flow: Flow, rough: bool) -> None:
        self.flow, self._rough, self._budget = flow, rough, Budget(_BUDGET)
        self._curves: list[Curve] = []
        self._points: list[tuple[Degeneracy, Floats]] = []
        self._complete = True

    def known(self, shares: Floats, *kinds: str, within: float = _ON) -> bool:
        near = (each.kind in kinds and _gap(each.points, shares) < within for each in self._curves)
        return len(self._curves) >= _MOST_CURVES or any(near)

    def scan(self, axis: int, share: float, samples: int | Floats) -> list[Special]:
        flow = self.flow
        specials = equilibrium_branches(flow.line(axis, share), samples)[1]
        for each in specials:
            u = np.append(each.u[:-1], _shares(axis, each.u[-1], share))
            if each.kind == "hopf" and not self.known(u[-2:], "hopf"):
                if flow.size <= _MOST_HOPF_VARIABLES:
                    self._add_hopfs(Tracer(flow, HOPF, u).trace(u))
            elif each.kind == "fold" and not self.known(u[-2:], "fold", "snic"):
                self._add_folds(Tracer(flow, FOLD, u).trace(u))
            elif each.kind in ("pitchfork", "transcritical") and not self.known(u[-2:], each.kind):
                u = np.insert(u, flow.size, 0.0)
                curve = Tracer(flow, BRANCH, u, np.eye(2)[axis]).trace(u)
                kind: Kind = "pitchfork" if each.kind == "pitchfork" else "transcritical"
                self._curves.append(Curve(kind, curve[:, -2:]))
        return specials

    def scan_cycles(
        self, axis: int, share: float, specials: list[Special], progress: Progress
    ) -> None:
        allowed = Budget(min(self._budget.left, _BUDGET / 25))
        self._budget.left -= allowed.left
        search = Search(self.flow.line(axis, share), specials, allowed, progress).run(4)
        self._budget.left += allowed.left
        self._complete &= allowed.left > 0
        for family in search.families:
            found: list[tuple[str, Orbit | None]] = [(p.kind, p.orbit) for p in family.points]
            for end, orbits in zip(family.ends, (family.orbits[::-1], family.orbits), strict=True):
                if end.kind in ("homoclinic", "heteroclinic"):
                    found.append((end.kind, loop_orbit(orbits)))
            for kind, orbit in found:
                if orbit and kind in _OF_CYCLES:
                    self._add_cycles(_OF_CYCLES[kind], orbit, axis, share, progress)

    def _add_cycles(
        self, kind: Kind, orbit: Orbit, axis: int, share: float, progress: Progress
    ) -> None:
        shares = _shares(axis, orbit.share, share)
        if not self.known(shares, kind, within=_ON if "clinic" in kind else _ON / 2):
            allowed = Budget(min(self._budget.left, _BUDGET / 8))
            self._budget.left -= allowed.left
            self._curves.append(
                Curve(kind, cycle_curve(self.flow, kind, orbit, shares, axis, allowed, progress))
            )
            self._budget.left += allowed.left
            self._complete &= allowed.left > 0

    def _add_hopfs(self, curve: Floats) -> None:
        found = local_curves.on_hopfs(self.flow, curve, self._rough)
        real = local_curves.oscillating(self.flow, curve)
        ends = [(k + 1, u) for kind, k, u in found if kind == "bogdanov-takens"]
        if ends:
            places, points = zip(*ends, strict=True)
            curve, real = np.insert(curve, places, points, axis=0), np.insert(real, places, True)
        self._curves += _runs("hopf", curve, real)
        self._points += [(kind, u[-2:]) for kind, _, u in found]

    def _add_folds(self, curve: Floats) -> None:
        """Split where it becomes a SNIC. Every few points are tested, and then those between."""
        flow, found = self.flow, local_curves.on_folds(self.flow, curve)
        self._points += [(kind, u[-2:]) for kind, _, u in found]
        tested = np.unique(
            np.append(np.arange(0, len(curve), 12 if self._rough else 4), len(curve) - 1)
        )
        snic, joints = np.zeros(len(curve), bool), []
        snic[tested] = [is_snic(flow, curve[k]) for k in tested]
        for a, b in itertools.pairwise(tested):
            for k in range(a + 1, b):
                snic[k] = snic[a] if snic[a] == snic[b] or self._rough else is_snic(flow, curve[k])
        for k in np.flatnonzero(snic[1:] != snic[:-1]).tolist():
            tracer, early, late = Tracer(flow, FOLD, curve[k]), 0.0, 1.0
            for _ in range(1 if self._rough else 9):
                u = tracer.between(curve[k], curve[k + 1], middle := (early + late) / 2)
                early, late = (middle, late) if is_snic(flow, u) == snic[k] else (early, middle)
            joints.append((k + 1, u))
        plain = ~snic
        if joints:
            places, points = zip(*joints, strict=True)
            curve = np.insert(curve, places, points, axis=0)
            plain, snic = (np.insert(each, places, True) for each in (plain, snic))
        self._curves += _runs("fold", curve, plain) + _runs("snic", curve, snic)

    def told(self, plane: Plane) -> Curves:
        found = [_ended(each, self._points) for each in self._curves if len(each.points) > 1]
        meetings = _meetings(found, self._points)
        return Curves(
            tuple(Curve(each.kind, plane.low + each.points * plane.span) for each in found),
            tuple(Meeting(m.kinds, plane.low + m.point * plane.span, m.kind) for m in meetings),
            self._complete,
        )


_OF_CYCLES: dict[str, Kind] = {
    "cycle-fold": "cycle-fold",
    "period-doubling": "period-doubling",
    "homoclinic": "homoclinic",
    "heteroclinic": "heteroclinic",
}


def _ended(curve: Curve, named: list[tuple[Degeneracy, Floats]]) -> Curve:
    """Where its cycle shrinks to a point, a curve cannot be solved for, but its end is known."""
    points, end = curve.points, {"cycle-fold": "bautin", "homoclinic": "bogdanov-takens"}
    for place in (place for kind, place in named if kind == end.get(curve.kind)):
        for _ in range(2):
            points = points[::-1]
            gaps = np.linalg.norm(points - place, axis=1)
            if gaps[0] < min(0.03, gaps[-1]):
                beyond = (points - place) @ (points[np.argmax(gaps > 0.04) or -1] - place) > 0
                points = np.vstack([place, points[np.argmax(beyond) :]])
    return Curve(curve.kind, points)


def _shares(axis: int, along: float, held: float) -> Floats:
    return np.array([held, along] if axis else [along, held])


def _count_changes(flow: Flow) -> Iterator[tuple[int, Floats]]:
    """Pairs of neighbours on a grid, in shares, that differ in their number of equilibria."""
    system = flow.middle
    # Unequal offsets keep the grid off the diagonals, where a model may be degenerate.
    shares = (np.moveaxis(np.indices((_GRID, _GRID)), 0, -1) + np.array([0.41, 0.57])) / _GRID
    rows = (flow.coefficients(a, b) for a, b in shares.reshape(-1, 2))
    found = [len(search(system.family.calls, p, system.seeds, 64)) for p in rows]
    for axis, step in enumerate(np.eye(2) / _GRID):
        for cell in np.argwhere(np.diff(np.reshape(found, (_GRID, _GRID)), axis=axis)):
            yield axis, shares[tuple(cell)] + np.array([0 * step, step])


def _runs(kind: Kind, curve: Floats, wanted: Bools) -> list[Curve]:
    edges = np.flatnonzero(np.diff(np.concatenate([[False], wanted, [False]]))).reshape(-1, 2)
    return [Curve(kind, curve[first:last, -2:]) for first, last in edges]


def _gap(points: Floats, to: Floats) -> float:
    """From a point to a polyline."""
    starts, chords = points, np.diff(points, axis=0, append=points[-1:])
    along = ((to - starts) * chords).sum(axis=1) / np.square(chords).sum(axis=1).clip(1e-30)
    return float(np.linalg.norm(starts + along.clip(0, 1)[:, None] * chords - to, axis=1).min())


def _meetings(curves: list[Curve], named: list[tuple[Degeneracy, Floats]]) -> list[Meeting]:
    """The `named` points, and then crossings and ends that lie on another curve."""
    places = []
    for a, b in itertools.combinations(curves, 2):
        places += _crossings(a.points, b.points)
    for a, b in itertools.permutations(curves, 2):
        inner = [end for end in a.points[[0, -1]] if end.min() > _ON and end.max() < 1 - _ON]
        places += [end for end in inner if a.kind != b.kind and _gap(b.points, end) < _MEET]
    meetings: list[Meeting] = []
    others: list[tuple[Degeneracy, Floats]] = [("other", each) for each in places]
    for kind, place in (*named, *others):
        alike = (each for each in meetings if kind in ("other", each.kind))
        apart = 2.5 * _MEET if kind == "other" else 1e-5
        if all(np.linalg.norm(place - each.point) > apart for each in alike):
            kinds = {each.kind for each in curves if _gap(each.points, place) < _MEET}
            meetings.append(Meeting(tuple(sorted(kinds)), place, kind))
    return meetings


def _crossings(a: Floats, b: Floats) -> list[Floats]:
    p, q = a @ [1, 1j], b @ [1, 1j]
    dp, dq, offset = np.diff(p)[:, None], np.diff(q), q[:-1] - p[:-1, None]
    sine = (dp.conj() * dq).imag
    steep = np.abs(sine) > 0.05 * np.abs(dp * dq)  # curves that run together do not cross
    with np.errstate(divide="ignore", invalid="ignore"):
        s, t = (offset.conj() * dq).imag / sine, (offset.conj() * dp).imag / sine
    rows, columns = np.nonzero(steep & (s >= 0) & (s <= 1) & (t >= 0) & (t <= 1))
    return [a[i] + s[i, j] * (a[i + 1] - a[i]) for i, j in zip(rows, columns, strict=True)]
