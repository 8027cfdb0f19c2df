"""Signals with and without states: 30,000 frames at 20 Hz, in two channels."""

import numpy as np
from scipy import signal

from engine.recordings.recording import Recording

RATE, FRAMES = 20.0, 30_000
RAMP = np.linspace(0, 1, FRAMES)


def noise(rng):
    return rng.normal(size=(FRAMES, 2))


def wandering(rng, seconds=30):
    """An Ornstein–Uhlenbeck process of unit variance."""
    keep = np.exp(-1 / (seconds * RATE))
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise(rng), axis=0)


def pink(rng):
    spectrum = np.fft.rfft(noise(rng), axis=0) / np.sqrt(np.arange(1, FRAMES // 2 + 2))[:, None]
    return np.fft.irfft(spectrum, axis=0)


def wave(rng, frequency=2.0, gain=1.0, baseline=0.0):
    phase = np.cumsum(2 * np.pi * frequency / RATE + rng.normal(0, 0.1, FRAMES))
    return (gain * np.array([np.sin(phase), np.cos(phase)]) + baseline).T + 0.4 * noise(rng)


def hopping(rng, dwells, in_turn=False):
    """The state at each frame, with exponential stays of these mean seconds."""
    states, state = [], 0
    while len(states) < FRAMES:
        states += [state] * int(rng.exponential(dwells[state]) * RATE + 1)
        state = (state + (1 if in_turn else rng.integers(1, len(dwells)))) % len(dwells)
    return np.array(states[:FRAMES])


def gaits(rng, frequencies, dwells, in_turn=False):
    return wave(rng, np.take(frequencies, hopping(rng, dwells, in_turn)))


WITHOUT = {
    "white noise": lambda rng: [noise(rng)],
    "1/f noise": lambda rng: [pink(rng)],
    "Ornstein–Uhlenbeck noise": lambda rng: [wandering(rng, 5)],
    "a random walk": lambda rng: [np.cumsum(noise(rng), axis=0)],
    "a steady wave": lambda rng: [wave(rng)],
    "a drift of baseline": lambda rng: [wave(rng, baseline=3 * RAMP)],
    "a drift of gain": lambda rng: [wave(rng, gain=1 - 0.3 * RAMP)],
    "a drift of frequency": lambda rng: [wave(rng, 2 - 0.4 * RAMP)],
    "a gain that wanders": lambda rng: [wave(rng, gain=1 + 0.25 * wandering(rng)[:, 0])],
    "a frequency that wanders": lambda rng: [wave(rng, 2 + 0.3 * wandering(rng)[:, 0])],
    "animals that differ by offset": lambda rng: [
        wave(rng, baseline=k)[::-1][: FRAMES // 2] for k in (0, 2)
    ],
    "animals that differ by gain": lambda rng: [wave(rng, gain=k)[: FRAMES // 2] for k in (1, 1.3)],
}
WITH = {
    "two frequencies": (2, lambda rng: [gaits(rng, [1.5, 3], [30] * 2)]),
    "three frequencies": (3, lambda rng: [gaits(rng, [1, 2, 4], [30] * 3)]),
    "four frequencies": (4, lambda rng: [gaits(rng, [0.8, 1.5, 3, 6], [25] * 4)]),
    "a rare state": (2, lambda rng: [gaits(rng, [2, 4], [110, 12])]),
    "a cycle of states": (3, lambda rng: [gaits(rng, [1, 2, 4], [25] * 3, in_turn=True)]),
    "two levels": (2, lambda rng: [hopping(rng, [30] * 2)[:, None] + 0.4 * noise(rng)]),
}


def recordings(name, seed):
    make = WITHOUT.get(name) or WITH[name][1]
    rng = np.random.default_rng([seed, [*WITHOUT, *WITH].index(name)])
    return [Recording(f"animal {k}", ("a", "b"), each, RATE) for k, each in enumerate(make(rng))]
