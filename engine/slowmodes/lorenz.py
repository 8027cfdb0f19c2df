"""The Lorenz system with a hidden slow driver, the test case of Kaur, Jain & Berman."""

import math

import numpy as np
from scipy.special import expit

from engine.arrays import Array, Floats
from engine.compiling import jit, jit_inline
from engine.errors import InputError
from engine.recordings.recording import Recording

RATE = 100.0
START = (-8.0, -8.0, 27.0)
_TRANSIENT = 1000
_SUBSTEPS = 2


def driven_lorenz(
    beta: float = 0.5, duration: float = 6000.0, seed: int = 0
) -> tuple[Recording, Floats]:
    """The observed x and the hidden driver h, at `RATE` frames a second for `duration` seconds.

    h takes one Metropolis step a frame in U = h⁴ − 8h² at inverse temperature `beta`. A longer run
    extends a shorter one with the same seed.
    """
    if not (0 < duration < math.inf and 0 <= beta < math.inf):
        raise InputError("The driven Lorenz system needs a positive duration and β ≥ 0.")
    draws = np.random.default_rng(seed).random((round(duration * RATE) + _TRANSIENT, 2))
    driver = _metropolis(beta + 0.0, draws)
    x = lorenz_x(sigma_of(driver))[_TRANSIENT:, None]
    return Recording("Lorenz x", ("x",), x, RATE), driver[_TRANSIENT:]


def well_changes(driver: Floats) -> int:
    """How often the driver went from the floor of one well to the other's."""
    return int(np.count_nonzero(np.diff(driver[np.abs(driver) > 1.5] > 0)))


def sigma_of(driver: Floats) -> Floats:
    # NumPy's exp rounds differently with AVX-512, and chaos would make another run of that.
    return np.asarray(8 * (1 + expit(driver)))


@jit
def _metropolis(beta: float, draws: Array) -> Floats:
    path, h = np.empty(len(draws)), 2.0
    for frame in range(len(draws)):
        trial = h + 2 * draws[frame, 0] - 1
        rise = trial * trial * (trial * trial - 8) - h * h * (h * h - 8)
        if draws[frame, 1] < math.exp(-beta * rise):
            h = trial
        path[frame] = h
    return path


@jit_inline
def _field(sigma: float, x: float, y: float, z: float) -> tuple[float, float, float]:
    return sigma * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


@jit
def lorenz_x(sigma: Array) -> Floats:
    """x at the start of each frame, by classical Runge–Kutta with σ held through the frame."""
    path, dt = np.empty(len(sigma)), 1 / (RATE * _SUBSTEPS)
    half, sixth = dt / 2, dt / 6
    x, y, z = START
    for frame in range(len(sigma)):
        path[frame], s = x, sigma[frame]
        for _ in range(_SUBSTEPS):
            x1, y1, z1 = _field(s, x, y, z)
            x2, y2, z2 = _field(s, x + half * x1, y + half * y1, z + half * z1)
            x3, y3, z3 = _field(s, x + half * x2, y + half * y2, z + half * z2)
            x4, y4, z4 = _field(s, x + dt * x3, y + dt * y3, z + dt * z3)
            x += sixth * (x1 + 2 * (x2 + x3) + x4)
            y += sixth * (y1 + 2 * (y2 + y3) + y4)
            z += sixth * (z1 + 2 * (z2 + z3) + z4)
    return path
