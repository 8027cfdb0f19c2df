"""Fitting a model to a motion, by either estimator, and how far the fit can be trusted."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.checks import known
from engine.langevin.likelihood import MOST_FRAMES, Estimate, Observed, estimate
from engine.langevin.model import Langevin
from engine.langevin.motion import Motion, motion_of, step_correlation
from engine.langevin.squares import MOST_HARMONIC, MOST_POWER, least_squares
from engine.progress import Progress, portion, quiet

METHODS = {"likelihood": "likelihood, with jitter", "paper": "the paper's least squares"}
_FINE, _COARSE = 1 / 16, 0.2
"""Seconds between the frames that are used: of raw data, and of data that were smoothed
upstream."""
_DEPENDENT, _WHITE = 0.35, 0.1
"""Correlations: of steps of ω beyond any Langevin equation's, and of residuals that pass for
none."""


@dataclass(frozen=True)
class Fit:
    model: Langevin
    orders: tuple[int, int]
    """Of the polynomial in ω and the Fourier series in φ."""
    errors: Floats
    """At each pair of orders, the held-out mean square error over that of F = 0. By likelihood, the
    BIC above the best one's, and NaN where none was tried."""
    replicas: tuple[Langevin, ...]
    """Refitted to resampled blocks, at the same orders."""
    estimate: Estimate | None = None
    """If it is by likelihood."""
    warnings: tuple[str, ...] = ()


def fit_langevin(
    motion: Motion,
    orders: tuple[int | None, int | None] = (None, None),
    *,
    method: str = "likelihood",
    replicas: int = 0,
    progress: Progress = quiet,
) -> Fit:
    """Fit the force and the noise to `motion`.

    The `method` "likelihood" takes the unsmoothed phase, with the tracker's jitter as part of the
    model. "paper" is the least squares of Stephens et al. (2011), which a simulated ω gets too.
    `orders` are those in ω and in φ, and None is chosen from the data. Returns the `model`, any
    `warnings`, and as many `replicas` fitted to resampled blocks.
    """
    if known(method, METHODS, "method") == "paper" or motion.amplitudes is None:
        model, chosen, errors, copies = least_squares(motion, orders, replicas, progress)
        return Fit(model, chosen, errors, copies, None, _dependence(motion))
    best = _first_estimate(
        motion,
        motion.amplitudes,
        (orders[0] or 3, 2 if orders[1] is None else orders[1]),
        portion(progress, 0, 0.3),
    )
    tried = {best.orders: best}

    def attempt(wanted: tuple[int, int]) -> Estimate:
        if wanted not in tried:
            stage = portion(progress, 0.1 + 0.18 * len(tried), 0.1 + 0.18 * (len(tried) + 1))
            tried[wanted] = estimate(best.data, wanted, best, stage)
        return tried[wanted]

    for power in (3, 5, 7) if orders[0] is None else orders[:1]:
        found = attempt((power or 0, best.orders[1]))
        best = found if orders[0] is not None or found.cost < best.cost else best
    if orders[1] is None:
        best = min(best, attempt((best.orders[0], 4)), key=lambda each: each.cost)
    errors = np.full((MOST_POWER + 1, MOST_HARMONIC + 1), np.nan)
    for at, each in tried.items():
        errors[at] = 2 * (each.cost - best.cost)
    cut = f"Only the first {MOST_FRAMES * best.data.interval / 3600:.1f} hours enter the fit."
    warnings = (cut,) * (len(best.data.phase) == MOST_FRAMES)
    return Fit(best.model(), best.orders, errors, best.replicas(replicas), best, warnings)


def alternatives(motion: Motion, found: Estimate, progress: Progress = quiet) -> list[Langevin]:
    """The models that other reasonable intervals and orders give."""
    assert motion.amplitudes is not None
    settings = [(factor, orders) for factor in (2 / 3, 1, 1.5) for orders in ((3, 2), (7, 2))]
    models = []
    for done, (factor, orders) in enumerate(settings):
        progress(done / len(settings), "Trying other settings")
        data = Observed.of(
            motion.amplitudes, motion.step, factor * found.data.interval, found.data.span
        )
        models.append(estimate(data, orders, found).model())
    return models


def _first_estimate(
    motion: Motion, amplitudes: Floats, orders: tuple[int, int], progress: Progress
) -> Estimate:
    """At the fine interval, unless the steps or the residuals there show smoothing upstream."""
    low, high = (1.25 * np.nanquantile(motion.speed, [0.005, 0.995])).tolist()
    span = min(low, -0.2), max(high, 0.2)
    if step_correlation(motion_of(amplitudes, motion.step, 0)) < _DEPENDENT:
        found = estimate(Observed.of(amplitudes, motion.step, _FINE, span), orders, None, progress)
        if found.memory < _WHITE:
            return found
    return estimate(Observed.of(amplitudes, motion.step, _COARSE, span), orders, None, progress)


def _dependence(motion: Motion) -> tuple[str, ...]:
    correlation = step_correlation(motion)
    if correlation < _DEPENDENT and not motion.smoothing:
        return ()
    why = f"correlate at {correlation:.2f}" if correlation >= _DEPENDENT else "were smoothed"
    return (
        f"The paper's estimator needs independent steps of ω, and these {why}. "
        "Its σ and its prediction then depend on the smoothing and the frame rate.",
    )
