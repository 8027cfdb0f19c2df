"""The complex pair that leaves each fold, followed as the parameter goes on."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.continuation.arclength import EQUILIBRIUM
from engine.dynamics.continuation.flow import Flow, Tracer
from engine.dynamics.continuation.points import fold_coefficients
from engine.dynamics.equilibria import newton
from engine.dynamics.ghosts import canonical

_REACH = 0.15
"""Of the parameter's range. Further out the root still exists, but the flow hardly feels it."""
_STEPS = 20


def ghost_branch(flow: Flow, fold: Floats) -> tuple[Floats, Complexes]:
    """The shares, and one root of each conjugate pair (count, n), from the fold itself onwards."""
    direction, (unfolding,), curvature = fold_coefficients(Tracer(flow, EQUILIBRIUM, fold), fold)
    side, addresses = np.sign(unfolding * curvature), flow.middle.family.complex_addresses
    # The imaginary part grows as the square root of the distance, so step evenly in that.
    pace = np.sqrt(_REACH) / _STEPS
    stride = 1j * direction * pace * np.sqrt(abs(unfolding) / max(abs(curvature), 1e-9))
    shares, roots = [fold[-1]], [flow.state(fold) + 0j]
    for k in range(1, _STEPS + 1):
        share, guess = fold[-1] + side * (k * pace) ** 2, roots[-1] + stride
        root, p = guess.copy(), flow.system(share).coefficients
        if addresses is None or not 0 <= share <= 1 or not newton(*addresses, p, root):
            break
        if np.abs(root.imag).max() < 1e-7 or np.abs(root - guess).max() > np.abs(stride).max():
            break  # back on the real axis at another fold, or on a different root
        stride = root - roots[-1]
        shares.append(share)
        roots.append(root)
    return np.array(shares), np.array([*map(canonical, roots)])
