"""F, σ and the tracker's jitter, from the likelihood of the unsmoothed phase.

Smoothing makes the steps of ω dependent, and least squares then gives a σ that grows with the frame
interval. Here nothing is smoothed, and the jitter is part of the model.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.langevin.blocks import BLOCKS, block_of, resampled_blocks
from engine.langevin.filter import NOISE_ORDERS, NUDGE, innovations
from engine.langevin.model import PHASES, ROWS, Langevin
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

STEP = 1 / 32
"""Of a fitted model, whatever the frame rate: when ω first falls below zero depends on it."""
_LONGEST_PART = 0.11
_CHUNK, MOST_FRAMES, _ROUNDS = 10_000, 300_000, 30
_PRIOR = 0.04
"""The precision of each coefficient before the data, which tames states that are never visited."""


@dataclass(frozen=True)
class Observed:
    phase: Floats
    """In cycles, every `interval` seconds; NaN in gaps."""
    weight: Floats
    """The mean square radius over this frame's: a small radius magnifies the jitter."""
    interval: float
    span: tuple[float, float]

    @classmethod
    def of(
        cls, amplitudes: Floats, step: float, interval: float, span: tuple[float, float]
    ) -> "Observed":
        stride = max(1, round(interval / step))
        kept = amplitudes[: stride * MOST_FRAMES : stride].copy()
        # A gap that falls between two kept frames, as at the join of two recordings, still counts.
        gaps = np.cumsum(np.isnan(amplitudes[: stride * MOST_FRAMES, 0]))[::stride]
        kept[1:][np.diff(gaps) > 0] = np.nan
        squares = np.square(kept).sum(axis=1)
        if np.isfinite(squares[2:] + squares[1:-1] + squares[:-2]).sum() < 4 * BLOCKS:
            raise InputError("There are too few frames between gaps to fit a force.")
        weight = np.nanmean(squares) / squares.clip(1e-4 * np.nanmean(squares))
        return cls(np.arctan2(kept[:, 1], kept[:, 0]) / (2 * np.pi), weight, stride * step, span)


@dataclass(frozen=True)
class Estimate:
    data: Observed
    orders: tuple[int, int]
    theta: Floats
    surprise: float
    """Minus the log likelihood."""
    information: Floats
    scores: Floats
    """The gradient of the surprise in each block of time."""
    residuals: Floats
    """The filter's errors over their standard deviations; NaN in gaps."""

    @property
    def cost(self) -> float:
        """Half the Bayesian information criterion."""
        return self.surprise + len(self.theta) * math.log(np.isfinite(self.residuals).sum()) / 2

    @property
    def jitter(self) -> float:
        """In radians, at the ring's usual radius."""
        return 2 * math.pi * math.exp(self.theta[-1] / 2)

    @property
    def kurtosis(self) -> float:
        """Of the residuals: 3 if the model is right."""
        return float(np.nanmean(self.residuals**4) / np.nanmean(self.residuals**2) ** 2)

    @property
    def memory(self) -> float:
        """The largest correlation of the residuals with any of the next three: 0 if it is right."""
        z = np.nan_to_num(self.residuals).clip(-4, 4)
        return max(abs(float(z[lag:] @ z[:-lag] / (z @ z))) for lag in (1, 2, 3))

    def model(self, theta: Floats | None = None) -> Langevin:
        theta, terms = self.theta if theta is None else theta, _terms(self.orders)
        powers = legvander(np.linspace(-1, 1, ROWS), terms[:, 0].max())[:, terms[:, 0]]
        waves = np.cos(
            np.outer((terms[:, 1] + 1) // 2, PHASES)
            - np.pi / 2 * ((terms[:, 1:] % 2 == 0) & (terms[:, 1:] > 0))
        )
        own = np.arange(len(terms)) < _count(self.orders)
        force, log_noise = ((powers * theta[:-1] * each) @ waves for each in (own, ~own))
        # A model is stepped by Euler's method, so its tables hold what one whole step comes to.
        speeds = np.linspace(*self.data.span, ROWS)
        z = (STEP * np.gradient(force, speeds, axis=0)).clip(-1, 1)
        noise = np.exp(log_noise.clip(max=3)) * np.sqrt(1 + z + 2 * z * z / 3)
        return Langevin(speeds, force * (1 + z / 2 + z * z / 6), noise, STEP)

    def replicas(self, count: int) -> tuple[Langevin, ...]:
        """For resampled blocks, each by one step of Fisher's scoring from the fit."""
        shifts = np.linalg.solve(self.information, ((resampled_blocks(count) - 1) @ self.scores).T)
        return tuple(self.model(self.theta - each) for each in shifts.T)


def estimate(
    data: Observed,
    orders: tuple[int, int],
    start: Estimate | None = None,
    progress: Progress = quiet,
) -> Estimate:
    """By damped Fisher scoring, from the coefficients that it shares with `start`."""
    theta, damping = _first_guess(data, orders, start), 1e-3
    best = _measured(data, orders, theta)
    if start and not math.isfinite(best.surprise):  # the filter ran away under another fit's force
        best = _measured(data, orders, _first_guess(data, orders, None))
    if not math.isfinite(best.surprise):
        raise InputError("No force and noise could be fitted to this phase.")
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Fitting the force and the noise")
        slope = best.scores.sum(axis=0) + _PRIOR * _shrunk(best.theta)
        steps = np.linalg.solve(
            best.information + damping * np.diag(np.diag(best.information)), -slope
        )
        if -slope @ steps < 0.05:
            break
        steps[-1] = np.clip(steps[-1], -2, 2)
        tried = _measured(data, orders, best.theta + steps)
        better = _penalised(tried) < _penalised(best)
        best, damping = (tried, damping / 5) if better else (best, max(10 * damping, 0.03))
    return best


def _shrunk(theta: Floats) -> Floats:
    return np.append(theta[:-1], 0.0)


def _penalised(found: Estimate) -> float:
    return found.surprise + _PRIOR * float(np.square(_shrunk(found.theta)).sum()) / 2


def _count(orders: tuple[int, int]) -> int:
    return (orders[0] + 1) * (2 * orders[1] + 1)


def _terms(orders: tuple[int, int]) -> Ints:
    """Power and wave of each coefficient: of F, and then of ln σ. Waves are 1, cos φ, sin φ, cos
    2φ…"""
    grids = (
        itertools.product(range(power + 1), range(2 * wave + 1))
        for power, wave in (orders, NOISE_ORDERS)
    )
    return np.array([*itertools.chain(*grids)], np.intp)


def _first_guess(data: Observed, orders: tuple[int, int], start: Estimate | None) -> Floats:
    terms, forces = _terms(orders).tolist(), _count(orders)
    theta = np.zeros(len(terms) + 1)
    if start:
        known = dict(
            zip(
                map(tuple, _terms(start.orders)[: _count(start.orders)].tolist()),
                start.theta,
                strict=False,
            )
        )
        theta[:forces] = [known.get(tuple(each), 0.0) for each in terms[:forces]]
        theta[forces:] = start.theta[_count(start.orders) :]
        return theta
    bends = np.diff((np.diff(data.phase) + 0.5) % 1)
    square = float(np.nanmean(np.square(bends))) or 1e-12
    theta[forces], theta[-1] = np.log(min(square / data.interval**3, 0.3)) / 2, np.log(square / 20)
    return theta


def _measured(data: Observed, orders: tuple[int, int], theta: Floats) -> Estimate:
    frames, fixed = len(data.phase), (theta, _terms(orders), _count(orders), *data.span)
    parts, size = math.ceil(data.interval / _LONGEST_PART), min(_CHUNK, -(-frames // 2))

    def chunk(first: int) -> tuple[float, Floats, Floats, Floats]:
        rows = slice(first, first + size)
        errors, variances = np.empty((2, len(data.phase[rows]), len(theta) + 1))
        innovations(
            data.phase[rows], data.weight[rows], *fixed, data.interval, parts, errors, variances
        )
        seen, scores = np.flatnonzero(np.isfinite(errors[:, 0])), np.zeros((BLOCKS, len(theta)))
        spread = np.sqrt(variances[:, :1])
        residuals = errors[:, :1] / spread
        moves = ((errors[:, 1:] - errors[:, :1]) / spread)[seen] / NUDGE
        widens = (variances[:, 1:] / variances[:, :1] - 1)[seen] / NUDGE
        z = residuals[seen]
        blocks, starts = np.unique(block_of(first + seen, frames), return_index=True)
        if len(seen):
            scores[blocks] = np.add.reduceat(z * moves + (1 - z * z) * widens / 2, starts)
        information = moves.T @ moves + widens.T @ widens / 2
        whole = all(np.isfinite(each).all() for each in (variances, scores, information))
        surprise = float(np.sum(z * z / 2 + np.log(spread[seen]))) if whole else math.inf
        return surprise, information, scores, residuals[:, 0]

    def quietly(first: int) -> tuple[float, Floats, Floats, Floats]:
        with np.errstate(all="ignore"):
            return chunk(first)

    surprises, information, scores, residuals = zip(
        *parallel_map(quietly, range(0, frames, size)), strict=True
    )
    prior = _PRIOR * np.eye(len(theta))
    return Estimate(
        data,
        orders,
        theta,
        sum(surprises),
        sum(information) + prior,
        np.sum(scores, axis=0),
        np.concatenate(residuals),
    )
