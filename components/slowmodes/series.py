"""One animal over time: its spectrogram, its slow mode and its memberships."""

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from components.ui.markup import Element, reason
from engine.arrays import Floats
from engine.slowmodes.analysis import Result
from engine.slowmodes.lorenz import well_changes
from engine.slowmodes.states import States

_STEPS = 1500
"""Frames are averaged into this many steps, a few for each pixel."""


def slow_mode(result: Result, animal: int) -> Figure:
    """φ2, over the hidden driver where that is known."""
    states = result.states
    times, frames = _times(states, animal), result.per_frame(result.modes.points[:, 0], animal)
    mode, correlation = _averaged(frames), result.driver_correlation()
    if states.driver is None or correlation is None or len(frames) != len(states.driver):
        figure = Figure(_time_axis(states, animal), Axis("φ₂"))
        figure.line(times, mode, color="accent", width=1.2)
        return figure
    note = f"|r| = {abs(correlation):.2f}"
    if not well_changes(states.driver):
        note += ". The driver never switched: lengthen the run, or lower β."
    figure = Figure(_time_axis(states, animal), Axis("h, and φ₂ scaled to it"), note=note)
    driver = _averaged(states.driver)
    gain = np.copysign(driver.std() / max(mode.std(), 1e-12), correlation)
    outline = np.r_[times[0], times, times[-1]], np.r_[0, driver, 0]
    figure.shape(*outline, color="pause", opacity=0.4, name="hidden driver h")
    scaled = driver.mean() + gain * (mode - mode.mean())
    figure.line(times, scaled, color="accent", width=1.1, name="φ₂, found from x alone")
    return figure


def memberships(result: Result, animal: int) -> Figure:
    """χ, stacked. Long gaps stay blank."""
    states = result.states
    times = _times(states, animal)
    shares = np.column_stack(
        [_averaged(result.per_frame(each, animal)) for each in result.modes.memberships.T]
    )
    tops = np.nan_to_num(shares).cumsum(axis=1)
    figure = Figure(_time_axis(states, animal), Axis("membership χ", (0, 1)))
    bottom = np.zeros(len(times))
    for basin, (name, top) in enumerate(zip(result.names, tops.T, strict=True)):
        outline = np.r_[times, times[::-1]], np.r_[bottom, top[::-1]]
        figure.shape(*outline, color=series_color(basin), opacity=0.85, name=name)
        bottom = top
    return figure


def spectrogram(states: States, animal: int) -> Figure | Element:
    found = states.diagnostics
    assert found
    low, high = found.settings.low, found.settings.high
    if found.settings.basis == "fixed" or low is None or high is None:
        return reason("No spectrogram", "A fixed timescale uses the signal itself, not wavelets.")
    amplitudes = found.spectrogram[animal]
    step = _frames(states, animal) / states.rate / amplitudes.shape[1]
    figure = Figure(_time_axis(states, animal), Axis("frequency (Hz)", log=True))
    limits = 0.0, float(np.nanquantile(amplitudes, 0.995)) or 1.0
    span = step / 2, step * (amplitudes.shape[1] - 0.5)
    figure.image(span, (low, high), amplitudes, limits=limits, name="mean amplitude")
    return figure


def _frames(states: States, animal: int) -> int:
    return max(piece.start + piece.frames for piece in states.pieces if piece.animal == animal)


def _time_axis(states: States, animal: int) -> Axis:
    whose = f", {states.animals[animal][:40]}" if len(states.animals) > 1 else ""
    return Axis(f"time (s){whose}", (0, _frames(states, animal) / states.rate))


def _times(states: States, animal: int) -> Floats:
    edges = _edges(_frames(states, animal))
    return np.asarray((edges[1:] + edges[:-1]) / 2 / states.rate)


def _edges(frames: int) -> Floats:
    return np.linspace(0, frames, min(frames, _STEPS) + 1).round()


def _averaged(values: Floats) -> Floats:
    edges = _edges(len(values)).astype(int)
    return np.asarray(np.add.reduceat(values, edges[:-1]) / np.diff(edges))
