"""The rate of reversals against the inverse strength of the noise."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.langevin.model import Langevin
from engine.langevin.survival import predicted_survival
from engine.progress import Progress, quiet

BETAS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0)
"""σ² is divided by these."""
_FITTED = 4


@dataclass(frozen=True)
class Arrhenius:
    betas: Floats
    """As many of `BETAS` as give enough escapes to time."""
    survivals: Floats
    intervals: Floats
    """Shape (betas, 2)."""
    barrier: float | None
    """E in 1/τ = A exp(−βE), through the four weakest noises; None if there are too few."""
    prefactor: float | None
    """A, per second."""


def arrhenius(model: Langevin, seed: int = 0, progress: Progress = quiet) -> Arrhenius:
    found = []
    for index, beta in enumerate(BETAS):
        progress(index / len(BETAS), "Lowering the noise")
        survival = predicted_survival(model, 1 / beta, escapes=2000, seed=seed)
        if survival is None:
            break
        found.append((beta, survival.mean, *survival.interval, survival.reversals))
    table = np.reshape(found, (-1, 5))
    barrier = prefactor = None
    if len(table) > _FITTED:
        betas, means, *_, escapes = table[-_FITTED:].T
        slope, level = np.polyfit(betas, np.log(means), 1, w=np.sqrt(escapes))
        barrier, prefactor = float(slope), float(np.exp(-level))
    return Arrhenius(table[:, 0].copy(), table[:, 1].copy(), table[:, 2:4], barrier, prefactor)
