"""The diagnostic behind each choice of the method, with the value now in use."""

from typing import Any

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from components.ui.words import complex_number, number
from engine.slowmodes.embedding import SATURATED, saturation
from engine.slowmodes.modes import Modes
from engine.slowmodes.states import Diagnostics
from engine.slowmodes.timescales import Timescales

_IN_USE: dict[str, Any] = {"color": "accent", "dash": "solid", "width": 1.6}
_MODES_SHOWN = 5


def power_spectrum(found: Diagnostics) -> Figure:
    spectrum, used = found.spectrum, found.settings
    power = spectrum.power.clip(1e-12 * spectrum.power.max())
    figure = Figure(Axis("frequency (Hz)", log=True), Axis("power density", log=True))
    if used.basis == "wavelet" and used.low and used.high:
        name = f"in use, {number(used.low)}–{number(used.high)}"
        figure.boxes(used.low, used.high, -np.inf, np.inf, color="accent", opacity=0.13, name=name)
    for edge in (spectrum.low, spectrum.high):
        figure.rule(x=edge, name=f"suggested, {number(spectrum.low)}–{number(spectrum.high)}")
    figure.line(spectrum.frequencies, power)
    return figure


def components(found: Diagnostics) -> Figure:
    kept, shares = found.settings.components or 0, 100 * found.shares.clip(1e-8)
    note = f"{kept} kept, with {number(shares[:kept].sum())}%."
    index = np.arange(1, len(shares) + 1)
    across = Axis("component", (0.3, len(shares) + 0.7), ticks=_whole_ticks(len(shares)))
    figure = Figure(across, Axis("variance (%)", log=True), note=note)
    figure.rule(y=100 * found.threshold, name="shuffled")
    figure.points(index[:kept], shares[:kept], color="accent", size=6)
    figure.points(index[kept:], shares[kept:], color="muted", symbol="hollow", size=5)
    return figure


def cao(found: Diagnostics) -> Figure:
    delays = np.arange(1, len(found.e1) + 1)
    figure = Figure(Axis("delays d"), Axis("Cao's E₁"))
    figure.rule(y=SATURATED, name=f"level from d = {saturation(found.e1)}")
    figure.rule(x=found.settings.delays, name=f"in use, {found.settings.delays}", **_IN_USE)
    figure.line(delays, found.e1)
    figure.points(delays, found.e1, size=5)
    return figure


def entropy_gap(found: Diagnostics) -> Figure:
    gap, used = found.gap, found.settings.clusters
    bits = gap.shuffled - gap.observed
    pairs = zip(gap.shuffled, gap.observed, strict=True)
    hover = [f"shuffled {chance:.2f} bits\ndata {seen:.2f} bits" for chance, seen in pairs]
    figure = Figure(Axis("clusters N", log=True), Axis("entropy gap (bits)"))
    figure.rule(x=gap.suggested, name=f"widest at {gap.suggested}")
    figure.rule(x=used, name=f"in use, {used}", **_IN_USE)
    figure.line(gap.clusters, bits)
    figure.points(gap.clusters, bits, size=5, hover=hover)
    return figure


def implied_timescales(scan: Timescales) -> Figure:
    figure = Figure(Axis("lag τ (s)", log=True), Axis("timescale (s)", log=True))
    implied = scan.implied[:, :_MODES_SHOWN]
    figure.line(scan.lags, scan.lags, color="muted", dash="dot", width=1, name="τ itself")
    figure.rule(x=scan.suggested, name=f"suggested, {number(scan.suggested)}")
    for times in implied.T[1:]:
        figure.line(scan.lags, times, color="muted", width=1.1)
    figure.line(scan.lags, implied[:, 0], color=series_color(2), width=2.2, name="φ₂")
    return figure


def lag_in_use(modes: Modes) -> Figure:
    """A layer over `implied_timescales`, which moves with the slider."""
    figure = Figure(Axis("lag τ (s)", log=True), Axis("timescale (s)", log=True), layer=1)
    figure.rule(x=modes.lag, name=f"in use, {number(modes.lag)}", **_IN_USE)
    return figure


def spectral_gap(modes: Modes) -> Figure:
    moduli, kept = np.abs(modes.eigenvalues), modes.basins
    index = np.arange(1, len(moduli) + 1)
    hover = [f"λ{k} = {complex_number(each)}" for k, each in enumerate(modes.eigenvalues, 1)]
    across = Axis("eigenvalue k", (0.5, len(moduli) + 0.5), ticks=_whole_ticks(len(moduli)))
    figure = Figure(across, Axis("|λₖ|", (0, 1.05)))
    if modes.chance:
        figure.rule(y=modes.chance, name="chance")
    if kept > 1:
        figure.rule(x=kept + 0.5, name=f"gap {modes.criteria['gap'].value:.2f}", **_IN_USE)
    figure.points(index[:kept], moduli[:kept], color="accent", hover=hover[:kept])
    figure.points(index[kept:], moduli[kept:], color="muted", symbol="hollow", hover=hover[kept:])
    return figure


def _whole_ticks(count: int) -> dict[float, str] | None:
    return {each: str(each) for each in range(1, count + 1)} if count <= 12 else None
