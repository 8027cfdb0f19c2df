"""Two measures of metastability over a plane of parameters, from the same runs (Euler–Maruyama,
step 0.1, 500 time units, the first 200 dropped).

`bouts` is Pak & Beer's score. A sample is dominant while one activity exceeds the sum of the
others. A run passes if it has at least 5 dominant bouts and 5 transition bouts, the dominant ones
on average at least twice as long. The score is the share of runs that pass.

`stays` is the share of time spent in long stays, by runs that go on switching. A stay begins when
one node has 80% of all activity and ends when none has 60%, or another node leads. It is long from
10 time units, and a run counts if at least two stays begin at another node than the last.
"""

import itertools
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import ndimage

from engine.arrays import Array, Floats
from engine.checks import known, within
from engine.compiling import jit, jit_fast, jit_inline
from engine.dynamics.planes import Plane
from engine.models.base import Family, Model
from engine.models.calls import LANES, call, call_block
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

Measure: TypeAlias = Literal["bouts", "stays"]

STEP, STEPS, DROPPED = 0.1, 5000, 2000
_LONG = 100
"""Steps."""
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
    *,
    measure: Measure = "bouts",
) -> ScoreMap:
    """How metastable each of `cells` × `cells` settings of `plane` is, from `runs` runs with
    `noise`.

    `measure` is "bouts", the score of Pak & Beer, or "stays"; `seed` picks the starts and the
    noise. Returns `x`, `y` and `score` (y, x). It fills in from coarse to fine, and reports each
    picture on the way as a partial result.
    """
    within("noise", noise, 0)
    within("runs", runs, 1, whole=True)
    known(measure, get_args(Measure), "measure")
    x, y = plane.grid(cells)
    family, shared = plane.system(x[0], y[0]).family, Runs.draw(plane.model, noise, runs, seed)
    level = np.zeros((cells, cells))
    for rank, stride in reversed(list(enumerate(_STRIDES))):
        level[::stride, ::stride] = rank
    order = np.argsort(level, axis=None, kind="stable")
    points = np.column_stack([x[order % cells], y[order // cells]])
    pictures = np.bincount(level.ravel().astype(int)).cumsum()[:-1].tolist()

    def block(first: int) -> Floats:
        rows = plane.coefficients(points[first : first + LANES])
        return scores(family, rows, shared, measure=measure)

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


def scores(
    family: Family, rows: Floats, runs: Runs, exact: bool = False, measure: Measure = "bouts"
) -> Floats:
    """The score of each row of coefficients; at most `LANES` rows.

    A family with a block function runs all rows at once in float32, unless `exact`.
    """
    rest = runs.starts, runs.kicks, measure == "stays"
    if exact or not family.block:
        field, _, activity, _ = family.addresses
        return np.array([_plain(field, activity, p, *rest) for p in rows])
    padded = np.vstack([rows, np.repeat(rows[-1:], LANES - len(rows), axis=0)])
    lanes = np.ascontiguousarray(padded.T, np.float32)
    return _lanes(family.block_address, lanes, *rest)[: len(rows)]


@jit_inline
def _passes(first: int, changes: int, held: int) -> bool:
    """From whether the first sample is dominant, how often that changed, and how many are."""
    dominant_bouts = (changes + 1 + first) // 2
    transitions = changes + 1 - dominant_bouts
    long_enough = held * transitions >= 2 * (STEPS - DROPPED - held) * dominant_bouts
    return dominant_bouts >= 5 and transitions >= 5 and long_enough


@jit_inline
def _stay(total: float, top: float, leader: int, k: int, books: Array) -> None:
    """Take one sample of run k into its column of `books`: the node of the latest stay, the length
    of the present one, the steps spent in long ones, and how often the node changed."""
    goes_on = (books[1, k] > 0) & (leader == books[0, k]) & (top > np.float32(0.6) * total)
    begins = (not goes_on) & (top > np.float32(0.8) * total)
    books[3, k] += begins & (leader != books[0, k]) & (books[0, k] >= 0)
    books[0, k] = leader if begins else books[0, k]
    books[1, k] = books[1, k] + 1 if goes_on else begins
    books[2, k] += (books[1, k] > _LONG) + _LONG * (books[1, k] == _LONG)


@jit_inline
def _bout(total: float, top: float, k: int, books: Array) -> None:
    """As `_stay`. The books: whether the first sample was dominant and whether the last was, how
    many have been, and how often that changed."""
    now, fresh = np.int32(top + top > total), books[0, k] < 0
    books[3, k] += 0 if fresh else now ^ books[1, k]
    books[0, k] = now if fresh else books[0, k]
    books[1, k] = now
    books[2, k] += now


@jit_inline
def _close_books(books: Array, k: int, stays: bool) -> float:
    """The run's score. Leaves the books ready for the next."""
    score = books[2, k] / (STEPS - DROPPED) * (books[3, k] >= 2)
    if not stays:
        score = _passes(books[0, k], books[3, k], books[2, k])
    books[0, k], books[1, k], books[2, k], books[3, k] = -1, 0, 0, 0
    return float(score)


@jit
def _plain(field: int, activity: int, p: Array, starts: Array, kicks: Array, stays: bool) -> float:
    n, score = starts.shape[1], 0.0
    x, slope, levels, books = np.empty(n), np.empty(n), np.empty(n), np.zeros((4, 1), np.int32)
    books[0, 0] = -1
    for run in range(len(starts)):
        for i in range(n):
            x[i] = starts[run, i]
        for step in range(STEPS):
            if step >= DROPPED:
                call(activity, n, x, p, levels)
                if stays:
                    _stay(levels.sum(), levels.max(), int(levels.argmax()), 0, books)
                else:
                    _bout(levels.sum(), levels.max(), 0, books)
            call(field, n, x, p, slope)
            for i in range(n):
                x[i] += STEP * slope[i] + kicks[run, step, i]
        score += _close_books(books, 0, stays)
    return score / len(starts)


@jit_fast
def _lanes(block: int, p: Array, starts: Array, kicks: Array, stays: bool) -> Floats:
    n, dt, score = starts.shape[1], np.float32(STEP), np.zeros(LANES)
    x, slope = np.empty((n, LANES), np.float32), np.empty((n, LANES), np.float32)
    levels, books = np.empty((n, LANES), np.float32), np.zeros((4, LANES), np.int32)
    total, top = np.empty(LANES, np.float32), np.empty(LANES, np.float32)
    leader = np.empty(LANES, np.int32)
    for k in range(LANES):
        books[0, k] = -1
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
                total[k], top[k], leader[k] = levels[0, k], levels[0, k], 0
            for i in range(1, n):
                for k in range(LANES):
                    total[k] += levels[i, k]
                    leader[k] = i if levels[i, k] > top[k] else leader[k]
                    top[k] = max(top[k], levels[i, k])
            if stays:
                for k in range(LANES):
                    _stay(total[k], top[k], leader[k], k, books)
            else:
                for k in range(LANES):
                    _bout(total[k], top[k], k, books)
        for k in range(LANES):
            score[k] += _close_books(books, k, stays)
    for k in range(LANES):
        score[k] /= len(starts)
    return score
