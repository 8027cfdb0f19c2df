"""A run against time."""

from collections.abc import Sequence

import numpy as np

from components.colors import state_color
from components.figure import Axis, Figure
from engine.dynamics.integrate import Trajectory

_FLOOR = 1e-30
"""Where a log axis stops: figures are float32."""
_MOST_SHADES = 1500


def activity_top(run: Trajectory) -> float:
    """Where an activity axis ends: one of a few heights, so that it holds still during a drag."""
    peak = float(run.activity.max())
    return next((top for top in (0.6, 1.0, 1.5, 2.0) if peak <= 1.05 * top), peak)


def time_series(
    run: Trajectory, names: Sequence[str], label: str, log: bool = False, time_label: str = "time"
) -> Figure:
    """Each node's activity, shaded by the node that holds the state."""
    end, activity = float(run.times[-1]), run.activity
    top = activity_top(run)
    level = Axis(label, (-0.03 * top, 1.06 * top))
    if log:
        activity = activity.clip(_FLOOR)
        level = Axis(label, (min(0.01, float(activity.min())) / 2, 2.0), log=True)
        if run.log_states is not None and run.activity.min() < _FLOOR:
            # The run has gone below anything a float can hold, but its logarithm has not.
            activity = 2 * run.log_states / np.log(10)
            level = Axis(f"log₁₀ {label}")
    figure = Figure(Axis(time_label, (0, end)), level)
    until = np.append(run.switch_times[1:], end)
    for node, name in enumerate(names):
        held = run.holders == node
        if len(held) <= _MOST_SHADES and held.any():
            shade = state_color(name, node)
            figure.boxes(
                run.switch_times[held], until[held], -np.inf, np.inf, color=shade, opacity=0.13
            )
    for node, name in enumerate(names):
        figure.line(
            run.times, activity[:, node], color=state_color(name, node), name=name, clock=end
        )
    if len(run.holders) > _MOST_SHADES:
        figure.note = "Too many switches to draw faithfully; the dwells download has them all."
    return figure
