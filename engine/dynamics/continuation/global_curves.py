"""Curves where a limit cycle ends: on a fold (a SNIC), or on saddles."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Floats
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.points import fold_coefficients
from engine.dynamics.equilibria import newton, search
from engine.dynamics.integrate import simulate
from engine.dynamics.orbits import follow
from engine.errors import InputError
from engine.models.base import System

_LONGEST, _SHORTEST = 0.04, 5e-4
_TURN = 0.3
"""Radians that the curve may turn in one step."""


def is_snic(flow: Flow, fold: Floats) -> bool:
    """Whether, just past this point of a fold curve, the flow through the bottleneck returns."""
    direction, unfolding, curvature = fold_coefficients(flow, fold)
    if abs(curvature) * flow.scale < 1e-3:  # a cusp
        return False
    past = fold.copy()
    past[flow.size :] += 2e-5 * np.sign(curvature) * unfolding / np.linalg.norm(unfolding)
    system, state = flow.system(flow.values(past)), flow.state(fold)
    equations, p = system.family.addresses, system.coefficients
    others = search(equations, p, system.seeds, 64)
    x, radius = state + np.sign(curvature) * 0.01 * flow.scale * direction, 0.002 * flow.scale
    targets, no_path = np.vstack([state, others]), np.empty((0, flow.size))
    return follow(equations[0], p, x, targets, radius, 1500, no_path)[0] == 0


class _LostError(Exception):
    """The saddles have vanished, or the orbit goes nowhere near its target."""


@dataclass(frozen=True)
class _Link:
    """Two saddles, the way out of the first, and the way out of the second's stable manifold."""

    source: Floats
    target: Floats
    leaving: Floats
    beyond: Floats


def connection_curve(flow: Flow, start: Floats, saddles: Floats) -> Floats:
    """Where the first of `saddles` connects to the next, through the shares `start` of the plane.

    Returns shares, shape (points, 2). The connection is the zero of a splitting function: how far
    off the target's stable manifold the source's unstable manifold passes.
    """
    system = flow.system(flow.space.low + start * flow.space.span)
    source, target = saddles[0], saddles[1 % len(saddles)]
    try:
        leaving, beyond = _saddle(system, source, source)[1], _saddle(system, target, target)[2]
    except _LostError:
        return start[None]
    for side in (1, -1):
        link = _Link(source, target, side * leaving, beyond)
        headings = _headings(flow, start, link)
        if len(headings) == 2:
            back, ahead = (_walk(flow, start, link, heading) for heading in headings)
            return np.array(back[:0:-1] + ahead)
    return start[None]


def _headings(flow: Flow, start: Floats, link: _Link) -> list[float]:
    """The directions in which the curve leaves a small circle about `start`."""
    angles = np.linspace(0, 2 * np.pi, 17)
    try:
        signs = np.sign([_split(flow, start + _SHORTEST * _unit(a), link)[0] for a in angles])
    except _LostError:
        return []
    return [float(angles[k] + np.pi / 16) for k in np.flatnonzero(signs[:-1] != signs[1:])]


def _walk(flow: Flow, start: Floats, link: _Link, heading: float) -> list[Floats]:
    points, step = [start], 4 * _SHORTEST

    def split(angle: float) -> float:
        return _split(flow, points[-1] + step * _unit(angle), link)[0]

    while step >= _SHORTEST and len(points) < 200:
        try:
            angle = _root_near(split, heading, 1e-6 / step)
            ahead = points[-1] + step * _unit(angle)
            link = _split(flow, ahead, link)[1]
        except _LostError:
            step /= 2
            continue
        if ahead.min() < 0 or ahead.max() > 1:
            chord = ahead - points[-1]
            over = np.abs(ahead - ahead.clip(0, 1)) / np.abs(chord).clip(1e-12)
            return [*points, ahead - over.max() * chord]
        points.append(ahead)
        step = min(step * (1.6 if abs(angle - heading) < 0.05 else 1.0), _LONGEST)
        heading = angle
    return points


def _root_near(split: Callable[[float], float], heading: float, tolerance: float) -> float:
    for turn in (0.04, _TURN):
        with suppress(ValueError):  # no change of sign
            return float(brentq(split, heading - turn, heading + turn, xtol=tolerance))
    raise _LostError


def _unit(angle: float) -> Floats:
    return np.array([np.cos(angle), np.sin(angle)])


def _split(flow: Flow, shares: Floats, link: _Link) -> tuple[float, _Link]:
    system = flow.system(flow.space.low + shares * flow.space.span)
    source, leaving, _, (growth, _) = _saddle(system, link.source, link.leaving)
    target, _, beyond, (escape, approach) = _saddle(system, link.target, link.beyond)
    duration = min(10 / growth + 7 / approach + 20, 3000)
    start = source + 1e-4 * flow.scale * leaving
    try:
        offsets = (
            simulate(system, duration, start=start, samples=500, tolerance=1e-8).states - target
        )
    except InputError:
        raise _LostError from None
    gaps = np.sqrt(np.square(offsets).sum(axis=1))
    # The first visit to the target, once the orbit has been well away from it.
    furthest = np.maximum.accumulate(gaps)
    near = (gaps < 0.4 * furthest) & (furthest > 0.002 * flow.scale)
    if not near.any():
        raise _LostError
    first = int(np.argmax(near))
    last = first + (int(np.argmin(near[first:])) or len(near))
    closest = first + int(np.argmin(gaps[first:last]))
    # This product is conserved near a saddle, which makes it nearly linear in the parameters.
    miss = offsets[closest] @ beyond * gaps[closest] ** min(escape / approach, 3.0)
    return float(miss), _Link(source, target, leaving, beyond)


def _saddle(
    system: System, near: Floats, like: Floats
) -> tuple[Floats, Floats, Floats, tuple[float, float]]:
    """The saddle by `near`; its unstable right and left eigenvectors, turned the way of `like`;
    and its unstable and its weakest stable rate."""
    state = near.copy()
    if not newton(*system.family.addresses[:2], system.coefficients, state):
        raise _LostError
    values, vectors = np.linalg.eig(system.jacobian(state))
    order = np.argsort(-values.real)
    growth, decay = values.real[order[:2]]
    if not growth > 1e-4 or not decay < -1e-4:
        raise _LostError
    right, left = vectors[:, order[0]].real, np.linalg.inv(vectors)[order[0]].real
    right, left = (each if each @ like >= 0 else -each for each in (right, left))
    return state, right, left, (float(growth), float(-decay))
