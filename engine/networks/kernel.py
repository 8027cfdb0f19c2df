"""Stochastic Heun steps of many runs of one network, side by side.

The weights are nearly all alike, so a step costs the number of cells and not its square. Arrays are
(cells, runs). They are float64, since a ghost's drive may lie within 1e-6 of its fold.
"""

import functools

import numpy as np

from engine.arrays import Array
from engine.compiling import jit_fast, jit_inline
from engine.networks.mechanisms import BIAS, GAIN, THRESHOLD

_BITS = 18
"""Normal numbers are drawn once, and each step of each cell reads them from a random offset."""


@functools.cache
def normal_bank() -> Array:
    drawn = np.random.default_rng(0).standard_normal(2**_BITS + 1024)
    return np.asarray((drawn - drawn.mean()) / drawn.std(), np.float32)


@jit_inline
def _sigmoid(y: float) -> float:
    """With exp(64 z) as the 64th power of a series, which vectorises; within 1e-11."""
    z = min(max(GAIN * (THRESHOLD - y) / 64, -0.8), 0.8)
    power = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * (1 / 720))))))
    for _ in range(6):
        power *= power
    return 1 / (1 + power)


@jit_fast
def advance(
    glv: bool,
    ends: Array,
    knobs: Array,
    kicks: Array,
    dt: float,
    bank: Array,
    stream: Array,
    x: Array,
    holders: Array,
    first: int,
    last: int,
    stride: int,
    kept: Array,
    log: Array,
) -> tuple[int, int]:
    """Take `x` from step `first` to `last`, or until `log` is nearly full.

    Each switch is a row of `log`: its step, run and new holder. A state cell takes over when its
    activity exceeds 0.5, the sum of all other cells', and 4 times the holder's. Every `stride`
    steps the activity goes into `kept`, while there is room. Returns the step reached and the rows
    used.
    """
    cells, runs = x.shape
    level, before, out = np.empty_like(x), np.empty_like(x), np.empty_like(x)
    total, used, state = np.empty(runs), 0, stream[0]
    flat, levels, rates, early = (
        x.reshape(-1),
        level.reshape(-1),
        out.reshape(-1),
        before.reshape(-1),
    )
    size, weight = cells - len(knobs), 3.0 if glv else 1.0
    bias, base, own = (1.0, 1.0, 2.0) if glv else (BIAS, 0.0, 1.0)
    step = first
    while step < last and used + runs <= len(log):
        for half in range(2):
            # The field is written out here, since passing arrays would double a single run's cost.
            for k in range(cells * runs if glv else 0):
                levels[k] = flat[k] * flat[k]
            for k in range(0 if glv else cells * runs):
                levels[k] = _sigmoid(flat[k])
            for r in range(runs):
                total[r] = 0.0
            for a in range(cells if glv else size):
                for r in range(runs):
                    total[r] += weight * level[a, r]
            for a in range(size):
                for r in range(runs):
                    out[a, r] = bias - total[r] + 2 * level[a, r]
            for e in range(len(knobs)):
                a, source, target, drive = size + e, ends[e, 0], ends[e, 1], knobs[e] + own
                for r in range(runs):
                    out[a, r] = base - total[r] + own * level[a, r] + drive * level[source, r]
                for r in range(runs):
                    out[target, r] += weight * level[a, r]
                for r in range(0 if glv else runs):
                    out[source, r] -= level[a, r]
            if half:
                break
            for k in range(cells * runs):
                early[k] = rates[k] * flat[k] if glv else rates[k] - flat[k]
            for r in range(runs):
                held = level[holders[r], r]
                for a in range(size if held < 0.5 else 0):
                    if level[a, r] > max(0.5, 4 * held) and 2 * level[a, r] > level[:, r].sum():
                        log[used, 0], log[used, 1], log[used, 2] = step, r, a
                        holders[r], used = a, used + 1
            if stride and step % stride == 0 and step // stride < len(kept):
                for a in range(cells):
                    for r in range(runs):
                        kept[step // stride, a, r] = level[a, r]
            for a in range(cells):
                state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                offset, kick = state >> np.uint64(64 - _BITS), kicks[a]
                for r in range(runs):
                    x[a, r] += dt * before[a, r] + kick * bank[offset + np.uint64(r)]
        for k in range(cells * runs):
            late = rates[k] * flat[k] if glv else rates[k] - flat[k]
            flat[k] += 0.5 * dt * (late - early[k])
        step += 1
    stream[0] = state
    return step, used
