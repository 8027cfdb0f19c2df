"""The largest Lyapunov exponent, from two neighbouring runs (Benettin, Galgani & Strelcyn 1976)."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import any_int, jit
from engine.dynamics.dop853 import take_slope
from engine.dynamics.equilibria import FAR
from engine.dynamics.linear import assign, distance, norm
from engine.dynamics.stepper import COST, FIRED, LONGEST, NEXT, advance, begin
from engine.models.base import System
from engine.progress import Progress, quiet

_APART, _TOLERANCE = 1e-6, 1e-9
_BLOCKS = 10


@dataclass(frozen=True)
class Exponent:
    value: float
    error: float
    """Its standard error, from the scatter between blocks of the run."""


def largest_exponent(
    system: System, start: Floats, precision: float = 1e-3, progress: Progress = quiet
) -> Exponent:
    """Of a reduced system. It runs until the error is that share of the value, or for a few
    million steps of a small model."""
    x, blocks = np.array(start), list[Floats]()
    steps, rounds = any_int(min(20_000, 200_000 // system.size)), 300
    for done in range(rounds):
        progress(done / rounds, "Measuring the Lyapunov exponent")
        growth = stretching(system.family.calls, system.coefficients, x, steps)
        if not np.isfinite(growth).all():
            return Exponent(np.nan, np.nan)
        blocks.append(growth[1:].sum(axis=0))
        logs, times = np.transpose(blocks)
        value, error = logs.sum() / times.sum(), np.std(logs / times) / np.sqrt(done or 1)
        if done >= 10 and (error < precision * abs(value) or abs(logs.mean()) < 3):
            break
    return Exponent(float(value), float(error))


@jit
def stretching(eq: tuple[int, ...], p: Array, x: Array, steps: int) -> Array:
    """Move `x` on for about `steps`. For each of ten blocks, returns the log of how much a small
    departure grew, and the time taken; NaN if the run escaped."""
    n, blocks = len(x), np.zeros((_BLOCKS, 2))
    twin = x.copy()
    for i in range(n):
        twin[i] += _APART * np.sin(1.0 + i * i) * min(1.0, abs(x[i]) + 1e-3)
    (work, dials), (twin_work, twin_dials) = begin(eq, n, p, x), begin(eq, n, p, twin)
    apart = distance(x, twin, any_int(0))
    while dials[COST] < steps:
        block, span = blocks[min(int(_BLOCKS * dials[COST] / steps), _BLOCKS - 1)], 0.0
        for _ in range(16):
            taken = advance(eq, n, p, x, _TOLERANCE, work, dials)
            span += taken if taken and norm(x) < FAR else np.nan
        left = span
        while left > 1e-12 * span and twin_dials[COST] < 4 * steps:
            usual, twin_dials[LONGEST] = twin_dials[NEXT], left
            taken = advance(eq, n, p, twin, _TOLERANCE, twin_work, twin_dials)
            left -= taken if taken else np.nan
            twin_dials[NEXT] = max(twin_dials[NEXT], usual) if left <= 0 else twin_dials[NEXT]
        if not left <= 1e-12 * span:
            blocks[0, 0] = np.nan
            break
        block[1] += span
        if dials[FIRED] != twin_dials[FIRED] and dials[COST] < steps:
            continue  # one has jumped, and the other is about to
        now = distance(x, twin, any_int(0))
        if now < 1e-6 * _APART:  # lost in rounding, as at rest
            assign(twin, x)
            twin[0], now = twin[0] + 1e-6 * _APART, 1e-6 * _APART
        block[0] += np.log(now / apart) if dials[FIRED] == twin_dials[FIRED] else 0.0
        for i in range(n):
            twin[i] = x[i] + (twin[i] - x[i]) * _APART / now
        apart = _APART
        take_slope(eq, n, p, twin, twin_work)
    return blocks


@jit
def chaotic_rate(eq: tuple[int, ...], p: Array, x: Array, steps: int) -> float:
    """The exponent if departures grow steadily all through the run, and otherwise 0.

    A drift along a cycle or a torus grows only linearly, and one pass by a saddle only once.
    """
    blocks = stretching(eq, p, x, steps)
    thirds, time = np.zeros(3), 0.0
    for k in range(1, _BLOCKS):
        thirds[(k - 1) // 3] += blocks[k, 0]
        time += blocks[k, 1]
    steady = thirds.min() > 1.0 and thirds.sum() > 10.0 and np.isfinite(blocks[0, 0])
    return thirds.sum() / time if steady else 0.0
