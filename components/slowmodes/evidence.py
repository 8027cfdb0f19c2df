"""The evidence for separate states, how sure it is, and what each basin is."""

from collections.abc import Mapping, Sequence

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from components.ui.markup import Element, el, reason, table
from components.ui.words import number
from engine.arrays import Floats
from engine.recordings.recording import counted
from engine.slowmodes.analysis import Result
from engine.slowmodes.animals import frame_shares
from engine.slowmodes.meaning import Contrast, Stretch
from engine.slowmodes.resampling import Intervals
from engine.slowmodes.separation import BINS
from engine.slowmodes.states import Profile

_MOST_ANIMALS, _MOST_CHANNELS = 6, 12


def separation(result: Result) -> Figure:
    """Of the basin that stands apart least. A few animals each have their own share of the bars."""
    found, animals = result.modes.separations, result.states.animals
    basin = max(range(len(found)), key=lambda k: (round(found[k].valley, 1), -found[k].round_trips))
    own, edges = found[basin], np.linspace(0, 1, BINS + 1)
    across = Axis(f"membership of {result.names[basin]}, over one lag", (0, 1))
    trips = counted(own.round_trips, "round trip")
    note = f"Two peaks, with a valley at {own.valley:.0%} of the lower; {trips} between the lines."
    figure = Figure(
        across,
        Axis("% of frames", (0, None)),
        note=note if own.valley < 1 else "One peak: no separate states.",
    )
    apart = 1 < len(animals) <= _MOST_ANIMALS
    tops = 100 * np.cumsum(own.shares if apart else own.shares.sum(axis=0, keepdims=True), axis=0)
    for k, (low, high) in enumerate(zip([0 * tops[0], *tops[:-1]], tops, strict=True)):
        color, name = (
            (series_color(k + 5), animals[k][-18:]) if apart else (series_color(basin), "")
        )
        figure.boxes(edges[:-1] + 0.002, edges[1:] - 0.002, low, high, color=color, name=name)
    for gate in own.gates if own.valley < 1 else ():
        figure.rule(x=gate)
    return figure


def held_out(bits: Mapping[int, tuple[float, float]], used: int) -> Figure | Element:
    if not bits:
        return reason("Too few transitions", "No part of the data can be held out.")
    counts, (means, errors) = np.array([*bits]), np.transpose([*bits.values()])
    across = Axis("number of basins", (1.5, 8.5), ticks={k: str(k) for k in range(2, 9)})
    figure = Figure(across, Axis("held-out bits", (min(0.0, float((means - errors).min())), None)))
    figure.line(counts, means, color="accent", width=1.2)
    figure.segments(np.c_[counts, means - errors], np.c_[counts, means + errors], color="accent")
    figure.points(counts, means, color="accent", name="± standard error")
    figure.points(
        counts[counts == used], means[counts == used], symbol="hollow", size=16, name="in use"
    )
    return figure


def interval_table(result: Result, found: Intervals, residences: Sequence[Floats]) -> Element:
    def told(value: float, ends: Floats, scale: float = 1, unit: str = " s") -> str:
        if not np.isfinite(value):
            return "not held by the data"
        low, high = (number(scale * each) if np.isfinite(each) else "?" for each in ends)
        return f"{number(scale * value)}{unit} ({low}–{high})"

    rows = [
        (
            name,
            told(share, found.shares[k], 100, "%"),
            told(own.mean() if len(own) else np.nan, found.residences[k]),
        )
        for k, (name, share, own) in enumerate(
            zip(result.names, frame_shares(result), residences, strict=True)
        )
    ]
    slowest = result.modes.timescales[0]
    fades = (
        f"The slowest mode fades in {told(slowest, found.timescale)}. Clusters only partly tell "
        "the states apart, so stays can be far longer."
    )
    note = (
        fades
        if np.isfinite(slowest)
        else "The data never show the slowest mode relax, so it has no timescale."
    )
    return el(
        "div",
        table(("Basin", "Share of frames", "Mean stay"), rows),
        el("p", f"{note} Intervals are 95%, from resampling {found.units}.", class_="footnote"),
    )


def channels(found: Contrast, names: Sequence[str], name: str, basin: int) -> Figure:
    """Those that differ most, each in the standard deviations of the rest."""
    unit = np.where(found.spreads[1] > 0, found.spreads[1], np.inf)
    shifts, widths = (found.means[0] - found.means[1]) / unit, found.spreads[0] / unit
    shown = np.sort(
        np.argsort(-np.abs(shifts) - np.abs(widths - 1), kind="stable")[:_MOST_CHANNELS]
    )
    rows, ticks = (
        -np.arange(len(shown)),
        {-float(k): names[each][:18] for k, each in enumerate(shown)},
    )
    figure = Figure(
        Axis("standard deviations of the rest"), Axis("", (0.4 - len(shown), 0.6), ticks=ticks)
    )
    figure.boxes(-1, 1, rows - 0.3, rows + 0.3, color="muted", opacity=0.25, name="the rest")
    ends = (np.c_[(shifts + sign * widths)[shown], rows] for sign in (-1, 1))
    figure.segments(*ends, color=series_color(basin), width=3, name=f"{name}: mean ± SD")
    hover = [
        f"{names[k]}: {number(found.means[0, k])}, against {number(found.means[1, k])}"
        for k in shown
    ]
    figure.points(shifts[shown], rows, color=series_color(basin), size=10, hover=hover)
    return figure


def bands(found: Contrast, result: Result, name: str, basin: int) -> Figure | Element:
    used = result.states.diagnostics
    if not (found.bands.size and used and used.settings.low and used.settings.high):
        return reason("No spectrum", "These states differ in level, and no wavelets were used.")
    frequencies = np.geomspace(used.settings.low, used.settings.high, found.bands.shape[1])
    figure = Figure(Axis("frequency (Hz)", log=True), Axis("mean amplitude", (0, None)))
    figure.line(frequencies, found.bands[1], color="muted", dash="dash", name="the rest")
    figure.line(frequencies, found.bands[0], color=series_color(basin), width=2.4, name=name)
    return figure


def example_table(names: Sequence[str], found: Sequence[Sequence[Stretch]], rate: float) -> Element:
    rows = [
        (
            name,
            each.animal,
            f"{_clock(each.start)} to {_clock(each.end)}",
            f"{round(each.start * rate):,} to {round(each.end * rate) - 1:,}",
        )
        for name, own in zip(names, found, strict=True)
        for each in own
    ]
    return table(("Basin", "Recording", "Time", "Frames"), rows)


def signal(profile: Profile, rate: float) -> Figure:
    figure, times = Figure(Axis("time (s)"), Axis("signal")), np.arange(len(profile.opening)) / rate
    for k, values in enumerate(profile.opening.T):
        figure.line(times, values, color=series_color(k + 6), width=1.1, name=profile.channels[k])
    return figure


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 1), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:04.1f}".removeprefix("0:")
