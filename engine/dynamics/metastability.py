"""Pak & Beer's metastability score, over a plane of parameters.

A sample is dominant while one activity exceeds the sum of the others. A run (Euler–Maruyama, step
0.1, 500 time units, the first 200 dropped) passes if it has at least 5 dominant bouts and 5
transition bouts, the dominant ones on average at least twice as long. The score is the share of
runs that pass.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Array, Floats
from engine.compiling import jit, jit_fast, jit_inline
from engine.dynamics.calls import LANES, call, call_block
from engine.dynamics.dwells import dominant
from engine.dynamics.planes import Plane
from engine.models.base import Family, Model
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

STEP, STEPS, DROPPED = 0.1, 5000, 2000
_STRIDES = (16, 8, 4, 2, 1)


@dataclass(frozen=True)
class ScoreMap:
    x: Floats
    y: Floats
    score: Floats
    """Shape (len(y), len(x))."""


@dataclass(frozen=True)
class Runs:
    """Starts (runs, n) and noise increments (runs, STEPS, n), which every setting shares."""

    starts: Floats
    kicks: Floats

    @classmethod
    def draw(cls, model: Model, noise: float, count: int = 20, seed: int = 0) -> "Runs":
        rng = np.random.default_rng(seed)
        starts = model.spread_starts(rng, count)
        shape = (count, STEPS, starts.shape[1])
        return cls(starts, noise * np.sqrt(STEP) * rng.standard_normal(shape))


def score_map(
    plane: Plane,
    noise: float,
    cells: int = 300,
    runs: int = 20,
    seed: int = 0,
    progress: Progress = quiet,
) -> ScoreMap:
    """Fills in from coarse to fine, and reports each picture on the way as a partial result."""
    x, y = plane.grid(cells)
    family, shared = plane.system(x[0], y[0]).family, Runs.draw(plane.model, noise, runs, seed)
    level = np.zeros((cells, cells))
    for rank, stride in reversed(list(enumerate(_STRIDES))):
        level[::stride, ::stride] = rank
    order = np.argsort(level, axis=None, kind="stable")
    points = np.column_stack([x[order % cells], y[order // cells]])
    pictures = np.bincount(level.ravel().astype(int)).cumsum()[:-1].tolist()

    def block(first: int) -> Floats:
        return scores(family, plane.coefficients(points[first : first + LANES]), shared)

    score, firsts = np.full((cells, cells), np.nan), range(0, cells**2, LANES)
    for first, values in zip(firsts, parallel_map(block, firsts), strict=True):
        score.flat[order[first : first + LANES]] = values
        done, partial = first + len(values), None
        if pictures and done >= pictures[0]:
            pictures = list(itertools.dropwhile(done.__ge__, pictures))
            nearest = ndimage.distance_transform_edt(np.isnan(score), None, False, True)
            partial = ScoreMap(x, y, score[tuple(nearest)])
        progress(done / cells**2, "Scoring metastability", partial)
    return ScoreMap(x, y, score)


def scores(family: Family, rows: Floats, runs: Runs, exact: bool = False) -> Floats:
    """The score of each row of coefficients; at most `LANES` rows.

    A family with a block function runs all rows at once in float32, unless `exact`.
    """
    if exact or not family.block:
        field, _, activity, _ = family.addresses
        return np.array([_plain(field, activity, p, runs.starts, runs.kicks) for p in rows])
    padded = np.vstack([rows, np.repeat(rows[-1:], LANES - len(rows), axis=0)])
    lanes = np.ascontiguousarray(padded.T, np.float32)
    return _lanes(family.block_address, lanes, runs.starts, runs.kicks)[: len(rows)]


@jit_inline
def _passes(first: int, changes: int, held: int) -> bool:
    """From whether the first sample is dominant, how often that changed, and how many are."""
    dominant_bouts = (changes + 1 + first) // 2
    transitions = changes + 1 - dominant_bouts
    long_enough = held * transitions >= 2 * (STEPS - DROPPED - held) * dominant_bouts
    return dominant_bouts >= 5 and transitions >= 5 and long_enough


@jit
def _plain(field: int, activity: int, p: Array, starts: Array, kicks: Array) -> float:
    n, passed = starts.shape[1], 0
    x, slope, levels = np.empty(n), np.empty(n), np.empty(n)
    for run in range(len(starts)):
        for i in range(n):
            x[i] = starts[run, i]
        first = before = changes = held = 0
        for step in range(STEPS):
            if step >= DROPPED:
                call(activity, n, x, p, levels)
                now = int(dominant(levels) >= 0)
                if step == DROPPED:
                    first = before = now
                changes, held, before = changes + (now ^ before), held + now, now
            call(field, n, x, p, slope)
            for i in range(n):
                x[i] += STEP * slope[i] + kicks[run, step, i]
        passed += _passes(first, changes, held)
    return passed / len(starts)


@jit_fast
def _lanes(block: int, p: Array, starts: Array, kicks: Array) -> Floats:
    n, dt, score = starts.shape[1], np.float32(STEP), np.zeros(LANES)
    x, slope = np.empty((n, LANES), np.float32), np.empty((n, LANES), np.float32)
    levels, sums = np.empty((n, LANES), np.float32), np.empty((2, LANES), np.float32)
    counts = np.empty((4, LANES), np.int32)  # first, before, changes, held
    for run in range(len(starts)):
        for i in range(n):
            for k in range(LANES):
                x[i, k] = starts[run, i]
        for step in range(STEPS):
            call_block(block, n, x, p, slope, levels)
            for i in range(n):
                kick = np.float32(kicks[run, step, i])
                for k in range(LANES):
                    x[i, k] += dt * slope[i, k] + kick
            if step < DROPPED:
                continue
            for k in range(LANES):
                sums[0, k] = sums[1, k] = levels[0, k]
            for i in range(1, n):
                for k in range(LANES):
                    sums[0, k] += levels[i, k]
                    sums[1, k] = max(sums[1, k], levels[i, k])
            if step == DROPPED:
                for k in range(LANES):
                    counts[0, k] = counts[1, k] = sums[1, k] + sums[1, k] > sums[0, k]
                    counts[2, k] = counts[3, k] = 0
            for k in range(LANES):
                now = np.int32(sums[1, k] + sums[1, k] > sums[0, k])
                counts[2, k] += now ^ counts[1, k]
                counts[3, k] += now
                counts[1, k] = now
        for k in range(LANES):
            score[k] += _passes(counts[0, k], counts[2, k], counts[3, k])
    for k in range(LANES):
        score[k] /= len(starts)
    return score
