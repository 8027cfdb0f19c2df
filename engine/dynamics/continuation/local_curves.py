"""Curves of folds, branch points and Hopf points in a plane, and the points on them where
something more happens."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Array, Bools, Floats
from engine.compiling import jit
from engine.dynamics.continuation.arclength import FOLD, HOPF
from engine.dynamics.continuation.flow import Flow, Tracer
from engine.dynamics.continuation.normal_forms import curvature, first_lyapunov, null_vectors
from engine.dynamics.continuation.points import ZERO, fold_coefficients
from engine.dynamics.equilibria import FAR, search
from engine.dynamics.linear import nearest, norm, offset
from engine.dynamics.stepper import advance, begin
from engine.models.calls import ANGLES

Degeneracy: TypeAlias = Literal["cusp", "bogdanov-takens", "bautin", "zero-hopf", "other"]
Found: TypeAlias = tuple[Degeneracy, int, Floats]
"""What it is, the point of the curve that it follows, and where it is."""


def oscillating(flow: Flow, curve: Floats) -> Bools:
    """Which points of a Hopf curve are real ones; at the others two real eigenvalues cancel."""
    return np.asarray(_pair_products(flow, curve) > 0)


def _pair_products(flow: Flow, points: Floats) -> Floats:
    """Of the two eigenvalues whose sum is nearest 0: the frequency squared, at a Hopf point."""
    values = np.linalg.eigvals(flow.jacobians(points))
    first, second = np.triu_indices(flow.size, 1)
    pair = np.abs(values[:, first] + values[:, second]).argmin(axis=1)
    rows = np.arange(len(points))
    return np.asarray((values[rows, first[pair]] * values[rows, second[pair]]).real)


def _roots(
    flow: Flow, kind: int, curve: Floats, along: Floats, test: Callable[[Floats, int], float]
) -> Iterator[tuple[int, Floats]]:
    """Where `test(u, k)`, which is `along` at the curve's own points, passes smoothly through 0."""
    for k in np.flatnonzero(along[:-1] * along[1:] < 0).tolist():
        tracer, ends = Tracer(flow, kind, curve[k]), curve[k : k + 2]
        with suppress(ValueError, RuntimeError, np.linalg.LinAlgError):
            share = brentq(
                lambda s, t=tracer, e=ends, k=k: test(t.between(*e, s), k), 0, 1, xtol=1e-12
            )
            u = tracer.between(ends[0], ends[1], share)
            if abs(test(u, k)) < 1e-3 * np.abs(along[k : k + 2]).max():  # and not through a pole
                yield k, u


def on_folds(flow: Flow, curve: Floats) -> list[Found]:
    left, _, right = np.linalg.svd(flow.jacobians(curve))
    v, w = (_continuous(each) for each in (right[:, -1], left[:, :, -1]))

    def vectors(u: Floats, k: int) -> tuple[Floats, Floats]:
        own = null_vectors(flow.jacobians(u[None])[0])
        return own[0] * np.sign(own[0] @ v[k]), own[1] * np.sign(own[1] @ w[k])

    def bend(u: Floats, k: int) -> float:
        return curvature(flow.system(u), flow.state(u), *vectors(u, k))

    # The curvature's sign is the way that the curve runs in the plane, which is cheaper to read.
    chords = np.diff(curve[:, -2:], axis=0)
    turning = np.flatnonzero((chords[:-2] * chords[2:]).sum(axis=1) < 0)
    bends = np.full(len(curve), np.nan)
    for k in np.unique(turning[:, None] + np.arange(4)):
        bends[k] = bend(curve[k], k)
    found: list[Found] = [("cusp", *each) for each in _roots(flow, FOLD, curve, bends, bend)]
    aligned = _roots(
        flow, FOLD, curve, (v * w).sum(axis=1), lambda u, k: float(np.dot(*vectors(u, k)))
    )
    found += [("bogdanov-takens", *each) for each in aligned]
    if flow.size > 2:
        sums = _roots(
            flow, FOLD, curve, _other_sums(flow, curve), lambda u, _: _other_sums(flow, u[None])[0]
        )
        found += [("zero-hopf", k, u) for k, u in sums if _pair_products(flow, u[None])[0] > 1e-8]
    return found


def _other_sums(flow: Flow, points: Floats) -> Floats:
    """Changes sign where two eigenvalues, other than the fold's 0, add up to 0."""
    values = np.linalg.eigvals(flow.jacobians(points))
    others = np.take_along_axis(values, np.abs(values).argsort(axis=1)[:, 1:], axis=1)
    first, second = np.triu_indices(flow.size - 1, 1)
    sums = others[:, first] + others[:, second]
    return np.asarray(
        np.sign(np.prod(sums / np.abs(sums).clip(1e-300), axis=1).real) * np.abs(sums).min(axis=1)
    )


def on_hopfs(flow: Flow, curve: Floats, rough: bool) -> list[Found]:
    squares = _pair_products(flow, curve)

    def square(u: Floats, _: int) -> float:
        return float(_pair_products(flow, u[None])[0])

    def growth(u: Floats, _: int) -> float:
        return first_lyapunov(flow.system(u), flow.state(u), np.sqrt(abs(square(u, 0))) + 1e-300)

    def volume(u: Floats, _: int) -> float:
        return float(np.linalg.det(flow.jacobians(u[None])[0]))

    found: list[Found] = [
        ("bogdanov-takens", *each) for each in _roots(flow, HOPF, curve, squares, square)
    ]
    volumes = np.where(squares > 1e-8, np.linalg.det(flow.jacobians(curve)), np.nan)
    found += [("zero-hopf", *each) for each in _roots(flow, HOPF, curve, volumes, volume)]
    if rough:
        return found
    growths = np.full(len(curve), np.nan)
    looked = [k for k in range(len(curve)) if squares[k] > 1e-8]
    growths[looked[::4] + looked[-1:]] = [growth(curve[k], k) for k in looked[::4] + looked[-1:]]
    for a, b in itertools.pairwise(np.flatnonzero(np.isfinite(growths))):
        if not growths[a] * growths[b] > 0 or b - a > 4:
            between = [k for k in range(a + 1, b) if squares[k] > 1e-8]
            growths[between] = [growth(curve[k], k) for k in between]
    if not (np.abs(growths) * flow.scale**2 > ZERO).any():  # the whole curve is degenerate
        return found
    return found + [("bautin", *each) for each in _roots(flow, HOPF, curve, growths, growth)]


def _continuous(vectors: Floats) -> Floats:
    flips = np.where((vectors[1:] * vectors[:-1]).sum(axis=1) < 0, -1.0, 1.0)
    return np.asarray(vectors * np.append(1.0, flips.cumprod())[:, None])


def is_snic(flow: Flow, fold: Floats) -> bool:
    """Whether, just past this point of a fold curve, the flow that leaves the bottleneck comes back
    into it along the centre manifold. An orbit that merely passes nearby does not count."""
    rates = np.linalg.eigvals(flow.jacobians(fold[None])[0]).real
    v, unfolding, bend = fold_coefficients(Tracer(flow, FOLD, fold), fold)
    if abs(bend) * flow.scale < 1e-3 or (rates > -1e-4).sum() > 1:  # a cusp, or no node
        return False
    past, width = fold.copy(), 2e-4 * flow.scale
    past[-2:] += bend * width**2 * unfolding / (unfolding @ unfolding)
    system, state, out = flow.system(past), flow.state(fold), np.sign(bend) * v
    w = null_vectors(system.jacobian(state))[1]
    eq, p = system.family.calls, system.coefficients
    return _returns(eq, p, state, out, w / (w @ out), search(eq, p, system.seeds, 64), width)


@jit
def _returns(
    eq: tuple[int, ...], p: Array, state: Array, out: Array, w: Array, others: Array, width: float
) -> bool:
    """`out` is the way out of the bottleneck at `state`, and `w` measures how far along it."""
    n, x = len(state), state + 20 * width * out
    work, dials = begin(eq, n, p, x)
    gap = np.empty(n)
    for _ in range(2500):
        if not advance(eq, n, p, x, 1e-7, work, dials) or not norm(x) < FAR:
            return False
        if nearest(others, x, eq[ANGLES])[1] < width:
            return False
        along = 0.0
        for i in range(n):
            gap[i] = offset(x, state, i, eq[ANGLES])
            along += w[i] * gap[i]
        if -20 * width < along < 0 and norm(gap) < 40 * width:
            return True
    return False
