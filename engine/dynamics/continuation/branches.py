"""Every branch of equilibria along one parameter."""

import itertools
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.continuation.arclength import correct, trace
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.points import Bifurcation, locate
from engine.dynamics.equilibria import MARGINAL, search
from engine.progress import Progress, quiet

_MOST_BRANCHES = 60


@dataclass(frozen=True)
class Branch:
    values: Floats
    states: Floats
    activity: Floats
    unstable: Ints
    """For each stretch between two points, how many eigenvalues grow; −1 if one is zero."""


def equilibrium_branches(
    flow: Flow, samples: int | Floats = 24, progress: Progress = quiet
) -> tuple[list[Branch], list[Bifurcation]]:
    """Continue each equilibrium found at `samples` values of the parameter, or at those shares
    of its range.

    So disconnected branches are found too, unless they fit between two samples.
    """
    space = flow.space
    curves: list[Floats] = []
    # The odd offset keeps the samples off round values, where bifurcations like to sit.
    for share in (np.arange(samples) + 0.4142) / samples if isinstance(samples, int) else samples:
        progress(share, "Continuing the equilibria")
        value = space.low + share * space.span
        system = space.system(*value)
        known = [point for curve in curves for point in _crossings(flow, curve, share)]
        for state in search(system.family.addresses, system.coefficients, system.seeds, 64):
            u = flow.point(state, value)
            new = all(np.abs(u - point).max() > 1e-3 for point in known)
            if new and flow.margin(u) >= 0 and len(curves) < _MOST_BRANCHES:
                curves.append(trace(flow.equilibrium, u, flow.margin))
                known += _crossings(flow, curves[-1], share)
    described = [_describe(flow, curve) for curve in curves if len(curve) > 1]
    points: list[Bifurcation] = []
    for point in (point for _, found in described for point in found):
        if not any(_same(flow, point, other) for other in points):
            points.append(point)
    return [branch for branch, _ in described], sorted(points, key=lambda point: point.value)


def _crossings(flow: Flow, curve: Floats, share: float) -> list[Floats]:
    """Where `curve` passes one share of the parameter's range."""
    offsets, across, found = curve[:, -1] - share, np.eye(curve.shape[1])[-1], []
    for k in np.flatnonzero((offsets[:-1] * offsets[1:] <= 0) & (offsets[:-1] != offsets[1:])):
        guess = curve[k] + (curve[k + 1] - curve[k]) * offsets[k] / (offsets[k] - offsets[k + 1])
        exact = correct(flow.equilibrium, guess, across)
        found.append(guess if exact is None else exact[0])
    return found


def _describe(flow: Flow, curve: Floats) -> tuple[Branch, list[Bifurcation]]:
    """The branch with its bifurcations spliced in, so that each stretch has one stability."""
    growing = _growing(flow, curve)
    found, splices = [], []
    clear = np.flatnonzero(growing >= 0)
    for k, after in itertools.pairwise(clear):
        if after - k > 2:  # a whole stretch is degenerate, and no one point stands for it
            continue
        low, high = sorted((growing[k], growing[after]))
        here: list[Bifurcation] = []
        while low < high:
            here.append(locate(flow, curve[k], curve[after], low))
            low += 2 if here[-1].kind == "hopf" else 1
        found += here
        if after == k + 1:
            points = [flow.point(each.state, each.value) for each in here]
            points.sort(key=lambda u: float(np.linalg.norm(u - curve[k])))
            splices += [(after, u) for u in points]
    if splices:
        curve = np.insert(curve, [k for k, _ in splices], [u for _, u in splices], axis=0)
    values, states = flow.values(curve)[:, 0], flow.state(curve)
    # Both ends of a stretch share its stability, except one that is itself a bifurcation.
    growing = _growing(flow, curve)
    unstable = np.maximum(growing[:-1], growing[1:])
    return Branch(values, states, flow.activity(curve), unstable), found


def _growing(flow: Flow, curve: Floats) -> Ints:
    rates = np.linalg.eigvals(flow.jacobians(curve)).real
    unclear = (np.abs(rates) <= MARGINAL).any(axis=1)
    # A branch that stops inside the range does so at a singular point, such as x = 0.
    unclear[[0, -1]] |= np.abs(curve[[0, -1], -1] - 0.5) < 0.5 - 1e-3
    return np.where(unclear, -1, (rates > 0).sum(axis=1))


def _same(flow: Flow, a: Bifurcation, b: Bifurcation) -> bool:
    return bool(np.abs(flow.point(a.state, a.value) - flow.point(b.state, b.value)).max() < 1e-4)
