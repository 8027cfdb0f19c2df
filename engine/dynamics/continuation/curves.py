"""All the bifurcation curves of a plane of parameters, and where they meet."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.continuation.branches import equilibrium_branches
from engine.dynamics.continuation.cycle_branches import cycle_branches
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.global_curves import connection_curve, is_snic
from engine.dynamics.continuation.local_curves import local_curve, oscillating
from engine.dynamics.equilibria import search
from engine.dynamics.planes import Plane, Subspace
from engine.progress import Progress, quiet

Kind: TypeAlias = Literal["hopf", "fold", "pitchfork", "snic", "heteroclinic"]

_LINES = (0.013, 0.41, 0.79, 0.967)
"""Shares of each axis at which a line across the plane looks for curves."""
_ON = 2e-3
"""A point this close to a curve, in shares of the plane, lies on it."""
_MEET = 0.012
_GRID, _MOST_EXTRA_LINES = 30, 6


@dataclass(frozen=True)
class Curve:
    kind: Kind
    points: Floats
    """Shape (count, 2)."""


@dataclass(frozen=True)
class Meeting:
    kinds: tuple[Kind, ...]
    point: Floats


@dataclass(frozen=True)
class Curves:
    curves: tuple[Curve, ...]
    meetings: tuple[Meeting, ...]


def bifurcation_curves(plane: Plane, progress: Progress = quiet, *, coarse: bool = False) -> Curves:
    """The bifurcation curves of `plane`, each with a `kind` and `points` (count, 2), and where they
    meet.

    It continues every bifurcation that eight lines across the plane meet, and then those behind any
    change in the number of equilibria, on a coarse grid, that no curve explains. A closed curve
    that fits inside that grid is missed. Copies of a curve under a symmetry of the model are given
    once. `coarse` uses two lines, and leaves out the curves where cycles end on saddles.
    """
    flow = Flow(plane)
    found: list[Curve] = []

    def known(shares: Floats, *kinds: str, within: float = _ON) -> bool:
        return any(each.kind in kinds and _gap(each.points, shares) < within for each in found)

    def scan(axis: int, share: float, samples: int | Floats) -> None:
        values = plane.low + share * plane.span
        held = {**plane.held, plane.axes[1 - axis].name: values[1 - axis]}
        line = Flow(Subspace(plane.model, (plane.axes[axis],), held))
        points = equilibrium_branches(line, samples)[1]
        for point in points:
            values[axis] = point.value
            u = flow.point(point.state, values)
            if point.kind == "hopf" and not known(u[-2:], "hopf"):
                curve = local_curve(flow, "hopf", u)
                found.extend(_runs("hopf", curve, oscillating(flow, curve)))
            elif point.kind == "fold" and not known(u[-2:], "fold", "snic"):
                found.extend(_folds(flow, local_curve(flow, "fold", u)))
            elif point.kind == "pitchfork" and not known(u[-2:], "pitchfork"):
                found.append(Curve("pitchfork", local_curve(flow, "pitchfork", u)[:, -2:]))
        for end in (
            e for each in ([] if coarse else cycle_branches(line, points, 5)) for e in each.ends
        ):
            values[axis] = end.value
            shares = (values - plane.low) / plane.span
            if end.kind == "heteroclinic" and not known(shares, "heteroclinic", "snic"):
                found.append(Curve("heteroclinic", connection_curve(flow, shares, end.saddles)))

    lines = list(itertools.product((0, 1), _LINES[1:2] if coarse else _LINES))
    for done, (axis, share) in enumerate(lines):
        progress(done / (len(lines) + 1), "Continuing the curves")
        scan(axis, share, 4 if coarse else 20)
    unexplained = (
        (axis, ends)
        for axis, ends in _count_changes(plane)
        if not known(ends.mean(axis=0), "fold", "snic", "pitchfork", within=0.51 / _GRID)
    )
    for axis, ends in itertools.islice(unexplained, 0 if coarse else _MOST_EXTRA_LINES):
        progress(len(lines) / (len(lines) + 1))
        scan(axis, ends[0, 1 - axis], ends[:, axis])
    found = [each for each in found if len(each.points) > 1]
    return Curves(
        tuple(Curve(each.kind, plane.low + each.points * plane.span) for each in found),
        tuple(
            Meeting(each.kinds, plane.low + each.point * plane.span) for each in _meetings(found)
        ),
    )


def _count_changes(plane: Plane) -> Iterator[tuple[int, Floats]]:
    """Pairs of neighbours on a grid, in shares, that differ in their number of equilibria."""
    system = plane.system(*plane.low)
    # Unequal offsets keep the grid off the diagonals, where a model may be degenerate.
    shares = (np.moveaxis(np.indices((_GRID, _GRID)), 0, -1) + np.array([0.41, 0.57])) / _GRID
    rows = plane.coefficients(plane.low + shares.reshape(-1, 2) * plane.span)
    found = [len(search(system.family.addresses, p, system.seeds, 64)) for p in rows]
    for axis, step in enumerate(np.eye(2) / _GRID):
        for cell in np.argwhere(np.diff(np.reshape(found, (_GRID, _GRID)), axis=axis)):
            yield axis, shares[tuple(cell)] + np.array([0 * step, step])


def _folds(flow: Flow, curve: Floats) -> list[Curve]:
    """Split a fold curve where it becomes a SNIC. Every third point is tested, and the rest
    only where the answer changes."""
    tested = np.unique(np.append(np.arange(0, len(curve), 3), len(curve) - 1))
    snic = np.zeros(len(curve), bool)
    snic[tested] = [is_snic(flow, curve[k]) for k in tested]
    for a, b in itertools.pairwise(tested):
        for k in range(a + 1, b):
            snic[k] = snic[a] if snic[a] == snic[b] else is_snic(flow, curve[k])
    plain = ~snic
    plain[1:] |= ~snic[:-1]  # share an end with the SNIC, so that no gap shows
    plain[:-1] |= ~snic[1:]
    return _runs("fold", curve, plain) + _runs("snic", curve, snic)


def _runs(kind: Kind, curve: Floats, wanted: Bools) -> list[Curve]:
    edges = np.flatnonzero(np.diff(np.concatenate([[False], wanted, [False]]))).reshape(-1, 2)
    return [Curve(kind, curve[first:last, -2:]) for first, last in edges]


def _gap(points: Floats, to: Floats) -> float:
    """From a point to a polyline."""
    starts, chords = points, np.diff(points, axis=0, append=points[-1:])
    along = ((to - starts) * chords).sum(axis=1) / np.square(chords).sum(axis=1).clip(1e-30)
    return float(np.linalg.norm(starts + along.clip(0, 1)[:, None] * chords - to, axis=1).min())


def _meetings(curves: list[Curve]) -> list[Meeting]:
    """Crossings, and ends that lie on another curve. Those close together are one."""
    places = []
    for a, b in itertools.combinations(curves, 2):
        places += _crossings(a.points, b.points)
    for a, b in itertools.permutations(curves, 2):
        inner = [end for end in a.points[[0, -1]] if end.min() > _ON and end.max() < 1 - _ON]
        places += [end for end in inner if a.kind != b.kind and _gap(b.points, end) < _MEET]
    meetings: list[Meeting] = []
    for place in places:
        if all(np.linalg.norm(place - each.point) > 2.5 * _MEET for each in meetings):
            kinds = {each.kind for each in curves if _gap(each.points, place) < _MEET}
            meetings.append(Meeting(tuple(sorted(kinds)), place))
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
