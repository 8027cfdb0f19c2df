"""Models whose force and noise are known, and what a tracker would see of them."""

import numpy as np

from engine.langevin.model import Langevin


def force(speed, phase):
    """Of orders 3 and 2, with a forward and a backward cycle."""
    wells = -12 * (speed + 0.35) * (speed - 0.02) * (speed - 0.45)
    return wells + 0.15 * np.sin(phase) + 0.3 * speed * np.cos(2 * phase)


def noise(speed, phase):
    return 0.3 * (1 - 0.4 * speed) * (1 + 0.2 * np.cos(phase))


def two_gaits(step=1 / 32, noise_scale=1.0):
    return Langevin.of(force, lambda *at: noise_scale**0.5 * noise(*at), (-1, 1), step)


def errors(model, run):
    """Root mean square over the states visited, relative to the true F and to the true σ."""
    states = run.speed[::50], run.phase[::50]
    (pull, kicks), true = model.at(*states), force(*states)
    ratio = kicks / noise(*states)
    return np.sqrt([np.mean((pull - true) ** 2) / np.mean(true**2), np.mean((ratio - 1) ** 2)])


def amplitudes(phase):
    return np.column_stack([np.cos(phase), np.sin(phase)])


def as_csv(table, header=""):
    rows = (",".join(f"{value:.6f}" for value in row) for row in table)
    return "\n".join([header, *rows]).lstrip().encode()
