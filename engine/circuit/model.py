"""Graded neurons joined by chemical synapses and gap junctions.

    dx/dt = (G − L − I) x + W s(k (x − θ)) + u,    L = diag(row sums of G)

with s(y) = 1 / (1 + e^−y), and time in membrane time constants.
"""

import numpy as np

from engine.arrays import Array, Floats
from engine.models.base import Family, System
from engine.models.ctrnn import CTRNN_FAMILY

THRESHOLD, GAIN = 0.5, 20.0


def circuit_system(
    chemical: Floats,
    gap: Floats,
    seeds: Floats,
    *,
    gain: float = GAIN,
    threshold: float = THRESHOLD,
    inputs: Floats | float = 0.0,
) -> System:
    """`chemical[i, j]` is the synapse from j onto i; `gap` is symmetric. It starts at rest."""
    n = len(chemical)
    passive = gap - np.diag(1 + gap.sum(axis=1))
    p = np.concatenate([[gain, threshold], np.full(n, inputs), passive.ravel(), chemical.ravel()])
    # No passive mode decays faster than twice the largest diagonal entry (Gershgorin).
    step = min(0.02, -0.5 / passive.diagonal().min())
    return System(CIRCUIT_FAMILY, p, np.zeros(n), seeds, step)


def clamped(system: System, neurons: Array) -> System:
    """The same circuit, with `neurons` held at whatever potential they start from."""
    n, p = system.size, system.coefficients.copy()
    p[2 : 2 + n][neurons] = 0
    p[2 + n :].reshape(2, n, n)[:, neurons] = 0
    return System(CIRCUIT_FAMILY, p, system.start, system.seeds, system.step)


def _field(n: int, x: Array, p: Array, out: Array) -> None:
    for i in range(n):
        out[i] = p[2 + i]
    for j in range(n):
        s = 1.0 / (1.0 + np.exp(p[0] * (p[1] - x[j])))
        for i in range(n):
            at = 2 + n + i * n + j
            out[i] += p[at] * x[j] + p[at + n * n] * s


def _jacobian(n: int, x: Array, p: Array, out: Array) -> None:
    for j in range(n):
        s = 1.0 / (1.0 + np.exp(p[0] * (p[1] - x[j])))
        for i in range(n):
            at = 2 + n + i * n + j
            out[i * n + j] = p[at] + p[at + n * n] * p[0] * s * (1.0 - s)


# Gain and threshold lead the coefficients of both families, so they share their activity.
CIRCUIT_FAMILY = Family(_field, _jacobian, CTRNN_FAMILY.activity, state_of=CTRNN_FAMILY.state_of)
