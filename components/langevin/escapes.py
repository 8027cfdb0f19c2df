"""Survival curves, the Arrhenius plot and the paths out of forward crawling."""

import numpy as np

from components.langevin.dynamics import PHASE_AXIS, SPEED_LABEL, speed_range
from components.langevin.words import seconds
from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from components.ui.markup import Element, reason
from components.ui.words import number
from engine.langevin.arrhenius import Arrhenius
from engine.langevin.model import Langevin
from engine.langevin.paths import TIMES, Paths, blurred, density
from engine.langevin.study import Evidence
from engine.langevin.survival import DELAYS, FEWEST_REVERSALS, Survival

DATA, MODEL = "ink", series_color(1)
TIME_AXIS = Axis("time from the reversal (s)", (TIMES[0], TIMES[-1]))
_FLOOR, _BINS, _USUAL_END = 0.01, 64, 90.0
_RATE_LABEL = "reversal rate 1/⟨τ⟩ (1/s)"


def survival_curves(predicted: Survival | None, evidence: Evidence | None) -> Figure | Element:
    curves = [(evidence and evidence.survival, "data", DATA), (predicted, "model", MODEL)]
    present = [(each, name, color) for each, name, color in curves if each]
    if not present:
        return reason("Too rare to time", "At this noise the model hardly ever reverses.")
    # The axis does not follow the noise, or every survival time would look alike.
    end = float(f"{6 * evidence.survival.mean:.1g}") if evidence else _USUAL_END
    figure = Figure(
        Axis("delay τ (s)", (0, 1.1 * end)),
        Axis("share not yet reversed", (_FLOOR, 1.1), log=True),
    )
    shown = slice(np.searchsorted(DELAYS, 1.1 * end) + 1)
    for each, name, color in present:
        figure.band(DELAYS[shown], *each.band[:, shown].clip(_FLOOR / 10), color=color)
        figure.line(
            DELAYS[shown],
            each.curve[shown].clip(_FLOOR / 10),
            color=color,
            width=2.2,
            dash="dash" if name == "model" else "solid",
            name=f"{name}: {seconds(each)}",
        )
    if predicted is None:
        figure.note = "At this noise the model reverses too rarely to time."
    elif evidence and evidence.check and evidence.check.observed:
        figure.note = (
            "Through the data's jitter, smoothing and gaps, the fit gives "
            f"{number(evidence.check.observed)} s."
        )
    elif evidence and evidence.censored_mean > evidence.survival.interval[1]:
        figure.note = f"With the bouts that gaps cut short: {number(evidence.censored_mean)} s."
    return figure


def arrhenius_plot(law: Arrhenius, evidence: Evidence | None) -> Figure | Element:
    if len(law.betas) == 0:
        return reason("Too rare to time", "The model hardly reverses even in strong noise.")
    right, rates = 1.05 * max(float(law.betas[-1]), 1.0), 1 / law.survivals
    figure = Figure(Axis("β = 1 / noise scale", (0, right)), Axis(_RATE_LABEL, log=True))
    if law.barrier is not None and law.prefactor is not None:
        ends = np.array([0, right])
        name = f"exp(−βE), E = {number(law.barrier)}"
        figure.line(ends, law.prefactor * np.exp(-law.barrier * ends), color="muted", name=name)
    bars = (np.column_stack([law.betas, 1 / each]) for each in law.intervals.T)
    figure.segments(*bars, color=MODEL)
    figure.points(law.betas, rates, color=MODEL, size=7, name="model")
    if evidence:
        data = evidence.survival
        figure.segments([1, 1 / data.interval[0]], [1, 1 / data.interval[1]], color=DATA)
        figure.points([1], [1 / data.mean], color=DATA, symbol="diamond", name="data")
    return figure


def arrhenius_cursor(noise_scale: float) -> Figure:
    """Drawn over the plot, so that it follows the slider."""
    figure = Figure(Axis("β = 1 / noise scale"), Axis(_RATE_LABEL, log=True), layer=1)
    if noise_scale:
        figure.rule(x=1 / noise_scale, name="the slider's noise")
    return figure


def path_density(paths: Paths, model: Langevin, show: str) -> Figure | Element:
    """`show` is "phase" or "speed". Data and model share a colour scale."""
    count = len(paths.phase)
    if count < FEWEST_REVERSALS:
        return reason("Too few reversals", f"There are {count} of this kind to align.")
    axis, values, (low, high) = PHASE_AXIS, paths.phase, (-np.pi, np.pi)
    if show == "speed":
        low, high = speed_range(model)
        axis, values = Axis(SPEED_LABEL, (low, high)), paths.speed
    relative = blurred(density(values, (low, high), _BINS), show == "phase") * (high - low)
    half = (high - low) / _BINS / 2
    figure = Figure(TIME_AXIS, axis, note=f"{count:,} reversals")
    extent = (TIMES[0], TIMES[-1]), (low + half, high - half)
    top = 3 if show == "phase" else 5
    figure.image(*extent, relative, limits=(0, top), name="relative density")
    figure.rule(x=0, color="ink")
    return figure
