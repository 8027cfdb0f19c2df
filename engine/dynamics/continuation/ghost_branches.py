"""The complex pair that leaves each fold, followed as the parameter goes on."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.points import Bifurcation, fold_coefficients
from engine.dynamics.equilibria import newton
from engine.dynamics.ghosts import canonical

_REACH = 0.15
"""Of the parameter's range. Further out the root still exists, but the flow hardly feels it."""
_STEPS = 30


@dataclass(frozen=True)
class GhostBranch:
    values: Floats
    roots: Complexes
    """One of each conjugate pair, from the fold itself onwards; shape (len(values), n)."""
    activity: Floats


def ghost_branch(flow: Flow, fold: Bifurcation) -> GhostBranch:
    u = flow.point(fold.state, fold.value)
    direction, (unfolding,), curvature = fold_coefficients(flow, u)
    side = np.sign(unfolding * curvature)
    # The imaginary part grows as the square root of the distance, so step evenly in that.
    pace = np.sqrt(_REACH) / _STEPS
    stride = 1j * direction * pace * np.sqrt(abs(unfolding) / max(abs(curvature), 1e-9))
    values, roots, activity = [fold.value], [fold.state + 0j], [fold.activity]
    for k in range(1, _STEPS + 1):
        share = u[-1] + side * (k * pace) ** 2
        value = float(flow.space.low[0] + share * flow.space.span[0])
        system, guess = flow.system(value), roots[-1] + stride
        root = guess.copy()
        if not 0 <= share <= 1 or not newton(
            *system.family.complex_addresses, system.coefficients, root
        ):
            break
        if np.abs(root.imag).max() < 1e-7 or np.abs(root - guess).max() > np.abs(stride).max():
            break  # back on the real axis at another fold, or on a different root
        stride = root - roots[-1]
        values.append(value)
        roots.append(root)
        activity.append(system.ghost_activity(root[None])[0])
    return GhostBranch(np.array(values), np.array([*map(canonical, roots)]), np.array(activity))
