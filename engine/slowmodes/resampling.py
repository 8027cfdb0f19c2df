"""How sure a result is: intervals from resampled animals or blocks, and held-out information."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.operators.basins import find_basins, valid_basin_counts
from engine.progress import Progress, quiet
from engine.slowmodes.analysis import Result
from engine.slowmodes.criteria import held_out_gains
from engine.slowmodes.residences import SMOOTHING, stays
from engine.slowmodes.states import States
from engine.slowmodes.timescales import implied_timescale, operator_at

_FEWEST_ANIMALS, _BLOCKS, _REPLICAS = 5, 20, 400


@dataclass(frozen=True)
class Intervals:
    """Each is 95%, along the last axis. NaN where the data do not bound it."""

    units: str
    """What was resampled."""
    timescale: Floats
    shares: Floats
    residences: Floats
    """Of the mean, for each basin."""


def intervals(result: Result, smoothing: float = SMOOTHING) -> Intervals:
    """Clusters and eigenvectors stay as they are, so their own error is left out."""
    states, modes = result.states, result.modes
    unit, words = _units(states)
    count, lag = int(unit.max()) + 1, round(modes.lag * states.rate)
    drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _REPLICAS)
    weights: Floats = np.vstack([np.ones(count), drawn])

    def summed(units: Ints, basins: Ints, values: Floats | None = None) -> Floats:
        kept, size = basins >= 0, count * modes.basins
        cells = units[kept].astype(np.intp) * modes.basins + basins[kept]
        sums = np.bincount(cells, None if values is None else values[kept], size)
        return np.asarray(weights @ sums.reshape(count, -1))

    holders, firsts, lengths = stays(result, smoothing)
    frames = summed(unit, modes.held_by[states.labels])
    with np.errstate(all="ignore"):
        means = summed(unit[firsts], holders, lengths / states.rate) / summed(unit[firsts], holders)
    shares = frames / (weights @ np.bincount(unit))[:, None]
    moduli = _slowest(states, modes.points[:, : modes.basins - 1], unit, lag, weights)
    moduli *= abs(modes.eigenvalues[1]) / moduli[0]
    timescale = _central(implied_timescale(moduli, modes.lag))
    held = np.isfinite(modes.timescales[0]) & (timescale < states.duration)
    return Intervals(words, np.where(held, timescale, np.nan), _central(shares), _central(means))


def information_by_basins(
    result: Result, progress: Progress = quiet
) -> dict[int, tuple[float, float]]:
    """For each number of basins, the held-out bits and their standard error over the folds."""
    states, modes = result.states, result.modes
    lag, found = round(modes.lag * states.rate), {}
    operator = operator_at(states, lag, modes.counts)[0]
    for count in valid_basin_counts(operator):
        progress(count / 9, f"Trying {count} basins")
        with suppress(InputError):
            basin = np.zeros(states.clusters, np.int8)
            basin[operator.kept] = find_basins(
                operator, count, quick=count != modes.basins
            ).memberships.argmax(axis=1)
            if len(gains := held_out_gains(states, basin, count, lag)) > 1:
                found[count] = float(gains.mean()), float(gains.std(ddof=1) / np.sqrt(len(gains)))
    return found


def _units(states: States) -> tuple[Ints, str]:
    """Each frame's."""
    if len(states.animals) >= _FEWEST_ANIMALS:
        owners, _, frames = np.transpose(states.pieces)
        return np.repeat(owners.astype(np.int16), frames), f"{len(states.animals)} animals"
    frames = np.diff(np.linspace(0, len(states.labels), _BLOCKS + 1).astype(int))
    return np.repeat(np.arange(_BLOCKS, dtype=np.int16), frames), f"{_BLOCKS} blocks of time"


def _slowest(states: States, points: Floats, unit: Ints, lag: int, weights: Floats) -> Floats:
    """|λ2| of each replica's operator, within the span of the slow modes."""
    basis, step = np.column_stack([np.ones(len(points)), points]), len(states.labels) // 500_000 + 1
    ends = np.cumsum([piece.frames for piece in states.pieces])
    starts = np.concatenate(
        [
            np.arange(end - piece.frames, end - lag, step)
            for end, piece in zip(ends, states.pieces, strict=True)
        ]
    )
    sums = np.zeros((2, weights.shape[1], basis.shape[1], basis.shape[1]))
    for k, own in enumerate(
        np.split(starts, np.searchsorted(unit[starts], range(1, weights.shape[1])))
    ):
        now, later = basis[states.labels[own]], basis[states.labels[own + lag]]
        sums[:, k] = now.T @ now, now.T @ later
    same, moved = np.einsum("ru,suij->srij", weights, sums)
    return np.asarray(
        np.sort(np.abs(np.linalg.eigvals(np.linalg.pinv(same) @ moved)))[:, -2].clip(1e-12)
    )


def _central(replicas: Floats) -> Floats:
    """Of all but the first, which is the data themselves."""
    return np.moveaxis(np.quantile(replicas[1:], [0.025, 0.975], axis=0), 0, -1)
