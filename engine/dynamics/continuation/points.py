"""Locating and naming the points of a branch where stability changes."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Complexes, Floats
from engine.dynamics.continuation.arclength import between
from engine.dynamics.continuation.flow import Flow
from engine.models.base import System

Kind: TypeAlias = Literal["fold", "pitchfork", "transcritical", "branch point", "hopf"]

_ZERO = 1e-4
"""A normal-form coefficient below this vanishes: they come from finite differences."""


@dataclass(frozen=True)
class Bifurcation:
    kind: Kind
    value: float
    state: Floats
    activity: Floats
    criticality: Literal["supercritical", "subcritical", "degenerate"] | None = None
    """Of a Hopf point, from the first Lyapunov coefficient."""


def locate(flow: Flow, a: Floats, b: Floats, rank: int) -> Bifurcation:
    """Where the `rank`-th largest real part crosses zero, between neighbours on a branch."""

    def spectrum(u: Floats) -> Complexes:
        return np.sort_complex(np.linalg.eigvals(flow.jacobians(u[None])[0]))[::-1]

    def rate(share: float) -> float:
        return float(spectrum(between(flow.equilibrium, a, b, share))[rank].real)

    first, last = rate(0.0), rate(1.0)
    share = brentq(rate, 0, 1, xtol=1e-10) if first * last < 0 else float(abs(last) < abs(first))
    u = between(flow.equilibrium, a, b, share)
    value, state, eigenvalues = float(flow.values(u)[0]), flow.state(u), spectrum(u)
    system = flow.system(value)
    where = value, state, system.activity(state)
    if abs(eigenvalues[rank].imag) > 1e-6:
        growth = first_lyapunov(system, state, abs(eigenvalues[rank].imag))
        if abs(growth) < _ZERO / flow.scale**2:
            return Bifurcation("hopf", *where, "degenerate")
        return Bifurcation("hopf", *where, "subcritical" if growth > 0 else "supercritical")
    if (np.abs(eigenvalues) < 1e-6).sum() > 1:
        return Bifurcation("branch point", *where)
    unfolding, curvature = fold_coefficients(flow, u)[1:]
    if abs(unfolding[0]) > _ZERO:
        return Bifurcation("fold", *where)
    return Bifurcation("transcritical" if abs(curvature) > _ZERO else "pitchfork", *where)


def fold_coefficients(flow: Flow, u: Floats) -> tuple[Floats, Floats, float]:
    """(v, a, b) at a zero eigenvalue: at state + s v, the flow along v is a·Δshares + b s².

    v is a unit vector, and the flow is known up to a positive factor.
    """
    slopes, state = flow.equilibrium(u)[1], flow.state(u)
    left, _, right = np.linalg.svd(slopes[:, : flow.size])
    v = right[-1]
    w = left[:, -1] if left[:, -1] @ v >= 0 else -left[:, -1]
    ahead, behind = flow.system(flow.values(u)).jacobian(state + np.outer([1e-4, -1e-4], v))
    return v, w @ slopes[:, flow.size :], float(w @ (ahead - behind) @ v / 4e-4)


def first_lyapunov(system: System, state: Floats, frequency: float) -> float:
    """Negative if the Hopf point sheds stable cycles. Kuznetsov's projection formula, with the
    critical eigenvector of unit length."""
    jacobian, n, h = system.jacobian(state), system.size, 1e-3
    left, _, right = np.linalg.svd(jacobian - 1j * frequency * np.eye(n))
    q = right[-1].conj()
    p = left[:, -1].conj() / (left[:, -1].conj() @ q)
    second = (system.jacobian(state + h * np.eye(n)) - system.jacobian(state - h * np.eye(n))) / (
        2 * h
    )

    def quadratic(a: Complexes, b: Complexes) -> Complexes:
        return np.asarray(np.einsum("kij,k,j->i", second, a, b))

    # C(q, q̄, ·) is the sum of the second derivatives along q's real and imaginary parts.
    around = system.jacobian(state + h * np.array([q.real, -q.real, q.imag, -q.imag]))
    cubic = (around.sum(axis=0) - 4 * jacobian) / h**2 @ q
    steady = np.linalg.lstsq(jacobian + 0j, quadratic(q, q.conj()))[0]
    doubled = np.linalg.lstsq(2j * frequency * np.eye(n) - jacobian, quadratic(q, q))[0]
    total = cubic - 2 * quadratic(q, steady) + quadratic(q.conj(), doubled)
    return float((p @ total).real / (2 * frequency))
