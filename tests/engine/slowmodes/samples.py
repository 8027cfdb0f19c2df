"""Small data with known answers."""

import functools

import numpy as np

from engine.recordings.recording import Recording
from engine.slowmodes.analysis import Result, analyse
from engine.slowmodes.modes import find_modes
from engine.slowmodes.signals import Piece
from engine.slowmodes.states import States

RATE = 20.0


def two_gaits(seed=0, frames=16_000, name="animal"):
    """Two channels that oscillate at 1 Hz or 3 Hz, for 40 s on average; and the gait."""
    rng = np.random.default_rng(seed)
    gait = np.cumsum(rng.random(frames) < 1 / (40 * RATE)) % 2
    phase = np.cumsum(2 * np.pi * (1 + 2 * gait) / RATE + rng.normal(0, 0.1, frames))
    values = np.column_stack([np.sin(phase), np.cos(phase)]) + rng.normal(0, 0.4, (frames, 2))
    return Recording(name, ("a", "b"), values, RATE), gait


@functools.cache
def gait_result():
    return analyse([two_gaits(seed, name=f"animal {seed}")[0] for seed in range(2)])


def states_of(*sequences):
    """One animal a sequence, at 1 Hz."""
    labels = np.concatenate(sequences).astype(np.int16)
    return States(
        rate=1.0,
        animals=tuple(map(str, range(len(sequences)))),
        pieces=tuple(Piece(n, 0, len(each)) for n, each in enumerate(sequences)),
        labels=labels,
        clusters=int(labels.max()) + 1,
        window=0.5,
        map_points=np.column_stack([labels, labels % 7])[:3000].astype(float),
        map_labels=labels[:3000],
    )


def blocks(count=2, leave=0.02, frames=60_000, seed=0, size=20):
    """A chain that moves on to the next of `count` blocks with chance `leave`, and is uniform over
    the `size` clusters of its block. Its eigenvalues are 1 − leave + leave · (roots of unity)."""
    rng = np.random.default_rng(seed)
    block = np.cumsum(rng.random(frames) < leave) % count
    return block * size + rng.integers(size, size=frames)


def result_of(*sequences, **choices):
    states = states_of(*sequences)
    return Result(states, find_modes(states, 1, **choices))
