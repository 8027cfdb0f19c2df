"""The animated worm."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from components.plots.colors import state_color
from components.plots.figure import pack
from components.ui.markup import Widget

_STILL = 0.05
"""Below this many cycles per unit of time, a worm without named states is said to pause."""
_GAITS = [(name, state_color(name)) for name in ("forward", "pause", "reverse")]


def crawler(
    duration: float,
    speed: ArrayLike,
    states: ArrayLike | None = None,
    legend: Sequence[tuple[str, str]] = _GAITS,
    *,
    unit: str = "s",
    longest: float = 25.0,
) -> Widget:
    """A worm that crawls on the shared clock; until that starts, it shows the end of the run.

    `speed` is the body wave's, in cycles per unit of time, at evenly spaced times from 0 to
    `duration`: positive forward and negative in reverse. `states` are, at the same times, indices
    into `legend`, a list of (name, colour); by default they follow from the speed.

    The run plays in real time if that takes up to `longest` seconds, and faster otherwise. The
    dots on the page's figures keep the same pace.
    """
    wave = np.nan_to_num(np.asarray(speed, dtype=float), posinf=0, neginf=0)
    if states is None:
        states = 1 - np.sign(wave) * (np.abs(wave) > _STILL)
    if wave.ndim != 1 or len(wave) < 2 or np.shape(states) != wave.shape:
        raise ValueError("A crawl needs a speed and a state at each of two or more times.")
    timing = {"duration": float(duration), "unit": unit, "longest": longest}
    return Widget("worm", {"speed": pack(wave), "states": pack(states), "legend": legend, **timing})
