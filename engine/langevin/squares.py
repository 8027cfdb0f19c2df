"""F by least squares and σ² by local averages, each as flexible as held-out data allow.

The frames are summed block by block, once. Holding blocks out and resampling them are then sums
of small matrices.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.langevin.blocks import BLOCKS, block_of, resampled_blocks
from engine.langevin.model import COLUMNS, PHASES, ROWS, Langevin
from engine.langevin.motion import Motion
from engine.progress import Progress

MOST_POWER, MOST_HARMONIC = 9, 6
_FOLDS = 10
_TAIL = 0.001
"""The share of frames left out at each end of ω: slips of the phase as the ring's radius fails."""
_MARGIN = 6.0
"""How far past an end of ω a step may land and not be a slip: in median steps, so 4 σ."""
_SPEED_WIDTHS = (2.0, 4.0, 8.0, 16.0, 32.0)
_PHASE_WIDTHS = (2.0, 4.0, 8.0, 16.0, np.inf)
"""Of the kernel that averages σ², in cells of the tables."""
_CHUNK = 20_000


def least_squares(
    motion: Motion, orders: tuple[int | None, int | None], replicas: int, progress: Progress
) -> tuple[Langevin, tuple[int, int], Floats, tuple[Langevin, ...]]:
    """The model, its orders, each pair of orders' held-out error, and the replicas."""
    frames = _Frames.of(motion)
    gram, moment, power = frames.normal_equations(progress)
    errors = _held_out_errors(gram, moment, power)
    allowed = np.full(errors.shape, np.inf)
    window = tuple(slice(None) if order is None else order for order in orders)
    allowed[window] = errors[window]
    degree, harmonic = map(int, np.unravel_index(allowed.argmin(), errors.shape))
    terms = _terms(degree, harmonic)
    gram, moment = gram[:, terms][:, :, terms], moment[:, terms]
    speeds = np.linspace(*frames.span, ROWS)
    nodes = np.meshgrid(speeds, PHASES, indexing="ij")
    basis = _basis(nodes[0].ravel(), nodes[1].ravel(), frames.span)[:, terms]

    def force(weights: Floats) -> Floats:
        solution = _solve(np.tensordot(weights, gram, 1), weights @ moment)
        return np.reshape(basis @ solution, nodes[0].shape)

    whole = np.ones(BLOCKS)
    counts, squares = frames.binned_residuals(force(whole))
    widths = _best_widths(counts, squares, progress)

    def model(weights: Floats) -> Langevin:
        drawn = np.tensordot(weights, counts, 1), np.tensordot(weights, squares, 1)
        variance = _averaged(*drawn, widths)
        noise = np.sqrt(np.column_stack([variance, variance[:, 0]]))
        return Langevin(speeds, force(weights), noise, motion.step)

    copies = tuple(map(model, resampled_blocks(replicas)))
    return model(whole), (degree, harmonic), errors, copies


@dataclass(frozen=True)
class _Frames:
    """The frames that enter the fit: ω is within `span` there, and near it on either side."""

    motion: Motion
    span: tuple[float, float]
    block: Ints
    speed: Floats
    phase: Floats
    before: Floats
    after: Floats
    """dω/dt over the step that follows, as `before` is over the one that led here."""

    @classmethod
    def of(cls, motion: Motion) -> "_Frames":
        rate = np.diff(motion.speed) / motion.step
        index = 1 + np.flatnonzero(np.isfinite(rate[1:] + rate[:-1]))
        if len(index) < 10 * BLOCKS:
            raise InputError(f"{len(index)} frames between gaps are too few to fit a force.")
        low, high = map(float, np.quantile(motion.speed[index], [_TAIL, 1 - _TAIL]))
        if not low < 0 < high:
            raise InputError("The body wave hardly ever changes direction: no reversal to fit.")
        # Steps that end a little outside count too: without them, F would lean inwards there.
        beyond = np.maximum(low - motion.speed, motion.speed - high)
        near = beyond <= _MARGIN * np.median(np.abs(rate[index])) * motion.step
        index = index[near[index - 1] & (beyond[index] <= 0) & near[index + 1]]
        block = block_of(np.arange(len(index)), len(index))
        state = motion.speed[index], motion.phase[index]
        return cls(motion, (low, high), block, *state, rate[index - 1], rate[index])

    def normal_equations(self, progress: Progress) -> tuple[Floats, Floats, float]:
        """XᵀX and Xᵀy of each block, and yᵀy of them all."""
        # The part of dω/dt that changes sign when time is reversed comes from the noise, and
        # shrinks with it when ω is an average over a frame. With a gain of 1 this is `after`.
        even, odd = (self.after + self.before) / 2, (self.after - self.before) / 2
        target = even + odd / self.motion.gain
        size = (MOST_POWER + 1) * (2 * MOST_HARMONIC + 1)
        gram, moment = np.zeros((BLOCKS, size, size)), np.zeros((BLOCKS, size))
        edges = np.searchsorted(self.block, np.arange(BLOCKS + 1))
        for block in range(BLOCKS):
            for start in range(edges[block], edges[block + 1], _CHUNK):
                progress(0.7 * start / len(target), "Fitting the force")
                part = slice(start, min(start + _CHUNK, edges[block + 1]))
                basis = _basis(self.speed[part], self.phase[part], self.span)
                gram[block] += basis.T @ basis
                moment[block] += target[part] @ basis
        return gram, moment, float(target @ target)

    def binned_residuals(self, force: Floats) -> tuple[Floats, Floats]:
        """By block and nearest node: the count of frames, and their sum of Δt (dω/dt − F)²."""
        low, high = self.span
        row = np.rint((self.speed - low) / (high - low) * (ROWS - 1)).astype(int)
        column = np.rint((self.phase + np.pi) / (2 * np.pi) * COLUMNS).astype(int) % COLUMNS
        square = (self.after - force[row, column]) ** 2 * self.motion.step / self.motion.gain
        shape = BLOCKS, ROWS, COLUMNS
        cell = np.ravel_multi_index((self.block, row, column), shape)
        counts, squares = (
            np.bincount(cell, each, BLOCKS * ROWS * COLUMNS).reshape(shape).astype(float)
            for each in (np.ones(len(cell)), square)
        )
        return counts, squares


def _basis(speed: Floats, phase: Floats, span: tuple[float, float]) -> Floats:
    """Legendre polynomials, which keep the equations well conditioned, times 1, cos φ, sin φ…"""
    powers = legvander(2 * (speed - span[0]) / (span[1] - span[0]) - 1, MOST_POWER)
    waves = np.ones((len(phase), 2 * MOST_HARMONIC + 1))
    angles = np.outer(phase, np.arange(1, MOST_HARMONIC + 1))
    waves[:, 1::2], waves[:, 2::2] = np.cos(angles), np.sin(angles)
    return np.reshape(powers[:, :, None] * waves[:, None, :], (len(phase), -1))


def _terms(degree: int, harmonic: int) -> Ints:
    grid = np.arange((MOST_POWER + 1) * (2 * MOST_HARMONIC + 1)).reshape(MOST_POWER + 1, -1)
    return grid[: degree + 1, : 2 * harmonic + 1].ravel()


def _solve(gram: Floats, moment: Floats) -> Floats:
    """With a trace of ridge, for states that were never visited. Takes stacks too."""
    ridge = 1e-9 * gram[..., :1, :1] * np.eye(gram.shape[-1])
    return np.linalg.solve(gram + ridge, moment[..., None])[..., 0]


def _by_fold(sums: Floats) -> Floats:
    return np.asarray(sums.reshape(-1, _FOLDS, *sums.shape[1:]).sum(axis=0))


def _held_out_errors(gram: Floats, moment: Floats, power: float) -> Floats:
    gram, moment = _by_fold(gram), _by_fold(moment)
    errors = np.empty((MOST_POWER + 1, MOST_HARMONIC + 1))
    for orders in np.ndindex(errors.shape):
        terms = _terms(*orders)
        held, pull = gram[:, terms][:, :, terms], moment[:, terms]
        solution = _solve(held.sum(axis=0) - held, pull.sum(axis=0) - pull)
        change = np.einsum("fi,fij,fj", solution, held, solution) - 2 * np.sum(solution * pull)
        errors[orders] = 1 + change / power
    return errors


def _averaged(counts: Floats, squares: Floats, widths: tuple[float, float]) -> Floats:
    """The mean of `squares` under a Gaussian kernel. Far from any frame, the overall mean."""
    rows, columns = np.arange(ROWS), np.arange(COLUMNS)
    apart = (columns[:, None] - columns + COLUMNS // 2) % COLUMNS - COLUMNS // 2
    down, across = (  # cut off well above the subnormal numbers, which are slow
        np.exp(-0.5 * np.minimum(np.abs(distance) / width, 10) ** 2)
        for distance, width in zip((rows[:, None] - rows, apart), widths, strict=True)
    )
    overall = squares.sum() / counts.sum()
    return np.asarray((down @ squares @ across + overall) / (down @ counts @ across + 1))


def _best_widths(counts: Floats, squares: Floats, progress: Progress) -> tuple[float, float]:
    """The kernel under which held-out residuals are likeliest."""
    counts, squares = _by_fold(counts), _by_fold(squares)
    others = counts.sum(axis=0) - counts, squares.sum(axis=0) - squares

    def surprise(widths: tuple[float, float]) -> float:
        progress(0.8, "Fitting the noise")
        variance = np.array([_averaged(*fold, widths) for fold in zip(*others, strict=True)])
        return float(np.sum(counts * np.log(variance) + squares / variance))

    return min(product(_SPEED_WIDTHS, _PHASE_WIDTHS), key=surprise)
