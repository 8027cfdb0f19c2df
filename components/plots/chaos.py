"""The orbit diagram, and the largest Lyapunov exponent along a parameter."""

import numpy as np

from components.plots.figure import Axis, Figure
from engine.dynamics.sweep import Sweep
from engine.parameters import Number


def orbit_diagram(found: Sweep, parameter: Number, label: str) -> Figure:
    figure = _along(parameter, Axis(f"peaks of {label}"))
    _add_peaks(figure, found, ~found.chaotic, "ink", "at rest or regular")
    _add_peaks(figure, found, found.chaotic, "reverse", "chaos")
    return figure


def chaos_layer(found: Sweep, parameter: Number) -> Figure:
    """Over a bifurcation diagram."""
    figure = _along(parameter, Axis())
    figure.layer = 1
    _add_peaks(figure, found, found.chaotic, "reverse", "peaks in chaos")
    return figure


def exponent_figure(found: Sweep, parameter: Number) -> Figure:
    finite = found.exponents[np.isfinite(found.exponents)]
    top = finite.max() if found.chaotic.any() else np.abs(finite).max(initial=1e-30) / 2
    figure = _along(
        parameter,
        Axis("largest exponent", (max(finite.min(initial=0), -2 * top) - 0.1 * top, 1.15 * top)),
    )
    figure.rule(y=0, dash="solid")
    figure.line(found.values, found.exponents, width=1.2)
    figure.points(
        found.values[found.chaotic],
        found.exponents[found.chaotic],
        color="reverse",
        size=4,
        name="chaos",
    )
    figure.note = "Above 0 is chaos, 0 a cycle, and below 0 rest. From short runs."
    return figure


def _along(parameter: Number, up: Axis) -> Figure:
    figure = Figure(Axis(parameter.label, (parameter.low, parameter.high)), up)
    figure.follow(parameter.field)
    return figure


def _add_peaks(figure: Figure, found: Sweep, chosen: np.ndarray, color: str, name: str) -> None:
    """Peaks that would cover each other are drawn once."""
    x, y = np.broadcast_arrays(found.values[chosen, None], found.peaks[chosen])
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if len(x):
        kept = np.unique(x + 1j * np.round(y / (np.ptp(y) or 1) * 150), return_index=True)[1]
        figure.points(x[kept], y[kept], color=color, size=1.8, opacity=0.7, name=name)
