"""Every branch of equilibria along one parameter."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.continuation.arclength import EQUILIBRIUM, margin
from engine.dynamics.continuation.flow import Flow, Tracer
from engine.dynamics.continuation.points import Special, locate
from engine.dynamics.equilibria import MARGINAL, search
from engine.progress import Progress, quiet

_MOST_BRANCHES = 60


@dataclass(frozen=True)
class Path:
    """A branch in a flow's own terms."""

    points: Floats
    unstable: Ints
    """For each stretch between two points, how many eigenvalues grow; −1 if one is zero."""


def equilibrium_branches(
    flow: Flow, samples: int | Floats = 24, progress: Progress = quiet
) -> tuple[list[Path], list[Special]]:
    """Continue each equilibrium found at `samples` values of the parameter, or at those shares
    of its range.

    So disconnected branches are found too, unless they fit between two samples. An equilibrium that
    is not isolated has no branch.
    """
    tracer, curves = Tracer(flow, EQUILIBRIUM, np.empty(0)), list[Floats]()
    # The odd offset keeps the samples off round values, where bifurcations like to sit.
    for share in (np.arange(samples) + 0.4142) / samples if isinstance(samples, int) else samples:
        progress(share, "Continuing the equilibria")
        system = flow.system(share)
        known = [point for curve in curves for point in _crossings(tracer, curve, share)]
        for state in search(system.family.calls, system.coefficients, system.seeds, 64):
            u = flow.point(state, share)
            if any(tracer.apart(u, point) < 1e-4 for point in known):
                continue
            isolated = np.linalg.svd(tracer.slopes(u), compute_uv=False)[-1] > 1e-7
            wanted = isolated or system.family.one_cycle
            if wanted and margin(tracer.setting, u) >= 0 and len(curves) < _MOST_BRANCHES:
                curves.append(tracer.trace(u))
                known += _crossings(tracer, curves[-1], share)
    described = [_describe(tracer, curve) for curve in curves if len(curve) > 1]
    points: list[Special] = []
    for point in (point for _, found in described for point in found):
        alike = (other for other in points if (other.kind == "hopf") == (point.kind == "hopf"))
        if not any(tracer.apart(point.u, other.u) < 1e-4 for other in alike):
            points.append(point)
    return [path for path, _ in described], sorted(points, key=lambda point: point.u[-1])


def _crossings(tracer: Tracer, curve: Floats, share: float) -> list[Floats]:
    """Where `curve` passes one share of the parameter's range."""
    offsets, across, found = curve[:, -1] - share, np.eye(curve.shape[1])[-1], []
    for k in np.flatnonzero((offsets[:-1] * offsets[1:] <= 0) & (offsets[:-1] != offsets[1:])):
        guess = curve[k] + (curve[k + 1] - curve[k]) * offsets[k] / (offsets[k] - offsets[k + 1])
        found.append((tracer.correct(guess, across) or (guess,))[0])
    return found


def _describe(tracer: Tracer, curve: Floats) -> tuple[Path, list[Special]]:
    """The branch with its bifurcations spliced in, so that each stretch has one stability."""
    growing = _growing(tracer.flow, curve)
    found, splices = [], []
    clear = np.flatnonzero(growing >= 0)
    changes = np.flatnonzero(np.diff(growing[clear]))
    for k, after in zip(clear[changes], clear[changes + 1], strict=True):
        if after - k > 2:  # a whole stretch is degenerate, and no one point stands for it
            continue
        low, high = sorted((growing[k], growing[after]))
        here: list[Special] = []
        while low < high:
            here.append(locate(tracer, curve[k], curve[after], low))
            low += 2 if here[-1].kind == "hopf" else 1
        if (growing[k] - growing[after]) % 2 and all(each.kind == "hopf" for each in here):
            here.append(locate(tracer, curve[k], curve[after], None))  # in the same step
        here = [each for each in here if _is_critical(tracer.flow, each.u)]
        found += here
        if after == k + 1:
            points = sorted((each.u for each in here), key=lambda u: tracer.apart(u, curve[k]))
            splices += [(after, u) for u in points]
    if splices:
        places = [k for k, _ in splices]
        curve, growing = (
            np.insert(curve, places, [u for _, u in splices], 0),
            np.insert(growing, places, -1),
        )
    # Both ends of a stretch share its stability, except one that is itself a bifurcation.
    return Path(curve, np.maximum(growing[:-1], growing[1:])), found


def _is_critical(flow: Flow, u: Floats) -> bool:
    """Stability can also change by a jump, at a corner of the field."""
    return bool(np.abs(np.linalg.eigvals(flow.jacobians(u[None])).real).min() < 1e-4)


def _growing(flow: Flow, curve: Floats) -> Ints:
    rates = np.linalg.eigvals(flow.jacobians(curve)).real
    unclear = (np.abs(rates) <= MARGINAL).any(axis=1)
    # A branch that stops inside the range does so at a singular point, such as x = 0.
    unclear[[0, -1]] |= np.abs(curve[[0, -1], -1] - 0.5) < 0.5 - 1e-3
    return np.where(unclear, -1, (rates > 0).sum(axis=1))
