"""A run against time."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Axis, Figure
from engine.arrays import Bools, Floats
from engine.dynamics.integrate import Trajectory
from engine.dynamics.thinning import spaced

_FLOOR = 1e-30
"""Where a log axis stops: figures are float32."""
_MOST_SHADES = 1500


def activity_top(activity: Floats) -> float:
    """Where an activity axis ends: one of a few heights, so that it holds still during a drag."""
    peak = float(activity.max())
    return next((top for top in (0.6, 1.0, 1.5, 2.0) if peak <= 1.05 * top), peak)


def thinned(run: Trajectory, count: int = 900) -> Trajectory:
    """Fewer samples, kept closer together where the run is fast."""
    kept = spaced(run.activity, count, by_time=0.4)
    logs = None if run.log_states is None else run.log_states[kept]
    arrays = run.times[kept], run.states[kept], run.activity[kept]
    return Trajectory(*arrays, run.switch_times, run.holders, logs)


def time_series(
    run: Trajectory,
    names: Sequence[str],
    label: str,
    log: bool = False,
    time_label: str = "time",
    *,
    shaded: Bools | None = None,
    carried: bool = False,
) -> Figure:
    """Each node's activity, shaded by the node that holds the state, or where `shaded` says so.

    Of a run that is `carried` on, the browser draws what has been played.
    """
    end, activity = float(run.times[-1]), run.activity
    top = activity_top(activity)
    level = Axis(label, (-0.03 * top, 1.06 * top))
    if log:
        activity = activity.clip(_FLOOR)
        level = Axis(label, (min(0.01, float(activity.min())) / 2, 2.0), log=True)
        if run.log_states is not None and run.activity.min() < _FLOOR:
            # The run has gone below anything a float can hold, but its logarithm has not.
            activity = 2 * run.log_states / np.log(10)
            level = Axis(f"log₁₀ {label}")
    figure = Figure(time_axis(time_label, end, carried), level)
    if not carried:
        add_shading(figure, run, names, shaded)
    for node, name in enumerate(names):
        color = state_color(name, node)
        figure.line(run.times, activity[:, node], color=color, name=name, clock=run.times)
    if len(run.holders) > _MOST_SHADES:
        figure.note = "Too many switches to draw faithfully; the dwells download has them all."
    return figure


def add_shading(
    figure: Figure, run: Trajectory, names: Sequence[str], shaded: Bools | None = None
) -> None:
    until = np.append(run.switch_times[1:], run.times[-1])
    for node, name in enumerate(names):
        held = (run.holders == node) & (True if shaded is None else shaded)
        if len(held) <= _MOST_SHADES and held.any():
            edges = run.switch_times[held], until[held], -np.inf, np.inf
            figure.boxes(*edges, color=state_color(name, node), opacity=0.13)


def time_axis(label: str, end: float, carried: bool) -> Axis:
    if carried:
        return Axis(f"{label} from now", (-end, 0.03 * end))
    return Axis(label, (0, end))
