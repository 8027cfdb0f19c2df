"""Coefficients of normal forms, after Kuznetsov, Elements of Applied Bifurcation Theory.

Higher derivatives are differences of the exact Jacobian, of fourth order.
"""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.models.base import System

_H = 1e-3
_OFFSETS = _H * np.array([-2, -1, 1, 2])
_FIRST = np.array([1, -8, 8, -1]) / (12 * _H)
_SECOND = np.array([-1, 16, 16, -1]) / (12 * _H**2)


def _bends(system: System, state: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """The Jacobian's first and second derivative along each of `directions` (count, n)."""
    around = system.jacobian(state + _OFFSETS[:, None, None] * directions)
    second = np.tensordot(_SECOND, around - system.jacobian(state), 1)
    return np.tensordot(_FIRST, around, 1), second


def null_vectors(jacobian: Floats) -> tuple[Floats, Floats]:
    """Right and left, of unit length, with a product that is not negative."""
    left, _, right = np.linalg.svd(jacobian)
    return right[-1], left[:, -1] if left[:, -1] @ right[-1] >= 0 else -left[:, -1]


def curvature(system: System, state: Floats, v: Floats, w: Floats) -> float:
    """b in the flow b s² along `v` at state + s v, up to the positive factor w·v."""
    return float(w @ _bends(system, state, v[None])[0][0] @ v / 2)


def cubic(system: System, state: Floats, v: Floats, w: Floats) -> float:
    """As `curvature`, of s³, where that of s² vanishes. Negative at a supercritical pitchfork."""
    (first,), (second,) = _bends(system, state, v[None])
    bordered = np.block([[system.jacobian(state), w[:, None]], [w[None], np.zeros((1, 1))]])
    bent = np.linalg.lstsq(bordered, np.append(first @ v, 0))[0][:-1]
    return float(w @ (second @ v - 3 * first @ bent) / 6)


def first_lyapunov(system: System, state: Floats, frequency: float) -> float:
    """Negative if the Hopf point sheds stable cycles. The critical eigenvector has unit length."""
    jacobian, n = system.jacobian(state), system.size
    left, _, right = np.linalg.svd(jacobian - 1j * frequency * np.eye(n))
    q = right[-1].conj()
    p = left[:, -1].conj() / (left[:, -1].conj() @ q)
    (real, imaginary), second = _bends(system, state, np.array([q.real, q.imag]))
    along: Complexes = real + 1j * imaginary  # B(q, ·)
    steady = np.linalg.lstsq(jacobian + 0j, along @ q.conj())[0]
    doubled = np.linalg.lstsq(2j * frequency * np.eye(n) - jacobian, along @ q)[0]
    # C(q, q̄, ·) is the sum of the second derivatives along q's real and imaginary parts.
    total = second.sum(axis=0) @ q - 2 * along @ steady + along.conj() @ doubled
    return float((p @ total).real / (2 * frequency))
