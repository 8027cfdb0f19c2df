"""Continuous models of a worm's four locomotor states, with time in units of one time constant.

The rings have one node a state and run F → X → R → Y. Each node has one parameter of its own,
which says how readily the next node takes over.
"""

import functools

import numpy as np
from scipy import optimize

from engine.arrays import Array, Floats
from engine.models.base import System, grid_seeds
from engine.models.ctrnn import CTRNN_FAMILY, ctrnn_coefficients
from engine.models.glv import GLV_FAMILY, glv_coefficients

GAIN, THRESHOLD = 20.0, 0.5
"""Of the sigmoid, as in Ashwin & Postlethwaite (2021)."""
_INHIBITION = -0.7
_EDGES = np.roll(np.eye(4, dtype=bool), 1, axis=0)
"""[i, j] is set for the edge j → i."""

_GLV_START, _GLV_SEEDS = np.array([1.0, 0.01, 0.01, 0.01]), grid_seeds((0.0, 1.0, 0.5), 4)
_CTRNN_START, _CTRNN_SEEDS = np.array([1.0, 0.0, -0.7, -0.7]), grid_seeds((-0.7, 0.36, 0.5, 1.0), 4)
_CLUSTER_SEEDS = grid_seeds((0.0, 0.38, 0.5, 0.62, 1.0), 2)


def glv_ring(exits: Array) -> System:
    """Horchler's design with equal growth rates. `exits[j]` is the eigenvalue at node j towards
    the next: a saddle if positive, a trap if negative."""
    competition = np.where(_EDGES, 1 - exits, 2 - np.eye(4))
    return System(
        GLV_FAMILY, glv_coefficients(np.ones(4), competition), _GLV_START, _GLV_SEEDS, step=0.2
    )


def ctrnn_ring(drives: Array) -> System:
    """Ashwin & Postlethwaite's design. `drives[j]` is the weight from node j onto the next.

    Opposite nodes inhibit each other too. Without that, both can stay on for good.
    """
    weights = np.where(_EDGES, drives, np.where(np.eye(4), 1.0, _INHIBITION))
    coefficients = ctrnn_coefficients(weights, gain=GAIN, threshold=THRESHOLD)
    return System(CTRNN_FAMILY, coefficients, _CTRNN_START, _CTRNN_SEEDS, step=0.1)


@functools.cache
def ctrnn_fold() -> float:
    """The drive above which a node of `ctrnn_ring` no longer holds the state for good."""

    def residual(unknowns: Floats) -> Floats:
        system, state = ctrnn_ring(np.full(4, unknowns[4])), unknowns[:4]
        return np.append(system.field(state), np.linalg.det(system.jacobian(state)))

    return float(optimize.fsolve(residual, [0.96, 0.36, -0.7, -0.7, 0.3], xtol=1e-12)[4])


def two_clusters(weights: Array) -> System:
    """One bistable node a cluster. `weights` are h_F, h_R, w_FF, w_RR, w_FR and w_RF, where h is
    a steady input and w_FR is from F onto R."""
    h_f, h_r, w_ff, w_rr, w_fr, w_rf = weights
    coefficients = ctrnn_coefficients(
        np.array([[w_ff, w_rf], [w_fr, w_rr]]),
        gain=GAIN,
        threshold=THRESHOLD,
        inputs=np.array([h_f, h_r]),
    )
    start = np.array([h_f + w_ff, h_r + w_fr])
    return System(CTRNN_FAMILY, coefficients, start, _CLUSTER_SEEDS, step=0.1)
