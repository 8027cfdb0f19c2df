"""Equal stretches of time, which are held out or resampled whole."""

import numpy as np

from engine.arrays import Floats, Ints

BLOCKS = 50


def block_of(frames: Ints, count: int) -> Ints:
    """Which of the `BLOCKS` equal stretches of `count` frames each of `frames` is in."""
    return frames * BLOCKS // count


def resampled_blocks(replicas: int) -> Floats:
    """How often each bootstrap replica draws each block, shape (replicas, BLOCKS)."""
    even = np.full(BLOCKS, 1 / BLOCKS)
    return np.random.default_rng(0).multinomial(BLOCKS, even, replicas).astype(float)
