"""What the basins remember, the arrow of time, and the slow mode's landscape and shape."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from components.ui.markup import Element, reason
from components.ui.words import number
from engine.slowmodes.landscape import Landscape, Shape
from engine.slowmodes.memory import Memory

_LAG = Axis("lag (s)", log=True)
_DEEPEST = 5.0


def information(memory: Memory) -> Figure:
    figure = Figure(_LAG, Axis("information (bits)", (0, None)))
    figure.line(memory.lags, memory.markov_information, color="muted", dash="dash", name="Markov")
    figure.line(memory.lags, memory.information, color="accent")
    figure.points(memory.lags, memory.information, color="accent", size=5, name="data")
    return figure


def decay_rates(memory: Memory) -> Figure:
    figure = Figure(_LAG, Axis("decay rate (1/s)", log=True))
    for mode, rates in enumerate(memory.rates.T):
        figure.rule(y=rates[0], name="Markov")
        color = "accent" if mode == 0 else "muted"
        figure.line(memory.lags, rates, color=color)
        name = "slowest mode" if mode == 0 else "others"
        figure.points(memory.lags, rates, color=color, size=5, name=name)
    return figure


def irreversibility(memory: Memory) -> Figure:
    note = f"At τ: {memory.flux[0]:.2f} against {memory.reversible_flux[0]:.2f}."
    figure = Figure(_LAG, Axis("net flux", (0, 1.03)), note=note)
    figure.line(memory.lags, memory.reversible_flux, color="muted", dash="dash", name="reversible")
    figure.line(memory.lags, memory.flux, color="accent")
    figure.points(memory.lags, memory.flux, color="accent", size=5, name="data")
    return figure


def potential(found: Landscape) -> Figure:
    figure = Figure(Axis("time (s)"), Axis("φ₂"), note=f"{number(found.window)} s windows.")
    times, levels = (found.times[0], found.times[-1]), (found.levels[0], found.levels[-1])
    figure.image(times, levels, found.potential, limits=(0, _DEEPEST), name="−ln p")
    return figure


def barriers(found: Landscape, wells: Sequence[tuple[str, int]]) -> Figure | Element:
    """`wells` are the name and index of the basins at low and at high φ2."""
    if np.isnan(found.barriers).all():
        return reason("No barrier to measure", "No window shows two wells with a path between.")
    figure = Figure(Axis("time (s)"), Axis("barrier (Δ ln p)", (0, None)))
    for (name, basin), heights, dash in zip(wells, found.barriers, ("solid", "dash"), strict=True):
        look = {"color": series_color(basin), "dash": dash, "name": f"out of {name}"}
        figure.line(found.times, heights, **look)  # type: ignore[arg-type]
        figure.points(found.times, heights, color=series_color(basin), size=3)
    return figure


def marginal(shape: Shape | None, name: str, basin: int) -> Figure | Element:
    if shape is None:
        return reason("No shape to fit", f"The membership in {name} is too rare or too even.")
    seen = shape.density > 0
    up = Axis("density", (shape.density[seen].min() / 2, None), log=True)
    figure = Figure(Axis("logit χ about its mean"), up)
    at, weights = shape.deviations, shape.density / shape.density.sum()
    spread = np.sqrt(weights @ at**2)
    normal = np.exp(-0.5 * (at / spread) ** 2) / (spread * np.sqrt(2 * np.pi))
    figure.points(at[seen], shape.density[seen], color=series_color(basin), size=5, name=name)
    figure.line(at, shape.fitted.clip(1e-12), name=f"shape {number(shape.exponent, 2)}")
    figure.line(at, normal.clip(1e-12), color="muted", dash="dash", name="Gaussian, 2")
    return figure
