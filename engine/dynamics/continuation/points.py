"""Locating and naming the points of a branch of equilibria where stability changes."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Complexes, Floats
from engine.dynamics.continuation.flow import Tracer
from engine.dynamics.continuation.normal_forms import (
    cubic,
    curvature,
    first_lyapunov,
    null_vectors,
)

Kind: TypeAlias = Literal[
    "fold",
    "pitchfork",
    "transcritical",
    "branch point",
    "hopf",
    "cycle-fold",
    "period-doubling",
    "torus",
    "homoclinic",
    "snic",
]
Criticality: TypeAlias = Literal["supercritical", "subcritical", "degenerate"]

ZERO = 1e-5
"""A normal-form coefficient below this vanishes: they come from finite differences."""


@dataclass(frozen=True)
class Special:
    """A bifurcation in a flow's own terms."""

    kind: Kind
    u: Floats
    criticality: Criticality | None = None
    period: float | None = None


def locate(tracer: Tracer, a: Floats, b: Floats, rank: int | None) -> Special:
    """Where the `rank`-th largest real part crosses zero, between neighbours on a branch; or with
    no rank, the determinant."""
    flow = tracer.flow

    def spectrum(u: Floats) -> Complexes:
        return np.sort_complex(np.linalg.eigvals(flow.jacobians(u[None])[0]))[::-1]

    def rate(share: float) -> float:
        values = spectrum(tracer.between(a, b, share))
        if rank is None:
            return float(np.prod(np.sign(values.real[values.imag == 0])) * np.abs(values).min())
        return float(values[rank].real)

    first, last = rate(0.0), rate(1.0)
    share = brentq(rate, 0, 1, xtol=1e-11) if first * last < 0 else float(abs(last) < abs(first))
    u = tracer.between(a, b, share)
    system, state, eigenvalues = flow.system(u), flow.state(u), spectrum(u)
    if rank is not None and (frequency := float(abs(eigenvalues[rank].imag))) > 1e-6:
        alone = np.abs(eigenvalues).min() > 1e-7  # beside a zero, no coefficient decides
        growth = first_lyapunov(system, state, frequency) * flow.scale**2 * alone
        return Special("hopf", u, _criticality(growth), 2 * np.pi / frequency)
    if (np.abs(eigenvalues) < 1e-6).sum() > 1:
        return Special("branch point", u)
    ends = [tracer.correct(each, b - a) for each in (a, b)]
    if ends[0] and ends[1] and ends[0][1][-1] * ends[1][1][-1] < 0:
        return Special("fold", u)
    v, w = null_vectors(system.jacobian(state))
    if abs(curvature(system, state, v, w)) * flow.scale > 10 * ZERO:
        return Special("transcritical", u)
    return Special("pitchfork", u, _criticality(cubic(system, state, v, w) * flow.scale**2))


def _criticality(growth: float) -> Criticality:
    return "degenerate" if abs(growth) < ZERO else "subcritical" if growth > 0 else "supercritical"


def fold_coefficients(tracer: Tracer, u: Floats) -> tuple[Floats, Floats, float]:
    """(v, a, b) at a fold: at state + s v, the flow along v is a·Δshares + b s².

    v is a unit vector, and the flow is known up to a positive factor.
    """
    flow = tracer.flow
    slopes = tracer.slopes(u)[: flow.size]
    v, w = null_vectors(slopes[:, : flow.size])
    return v, w @ slopes[:, -flow.axes :], curvature(flow.system(u), flow.state(u), v, w)
