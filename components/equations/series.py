"""A typed model's run against time."""

from collections.abc import Sequence

import numpy as np

from components.equations.scene import Scene, wrapped
from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from components.plots.series import time_axis
from components.ui.words import number
from engine.dynamics.integrate import Trajectory
from engine.equations.framing import usual_box
from engine.equations.remarks import run_remarks

_MOST_LINES = 8


def time_series(scene: Scene, shown: str, duration: float, others: Sequence[Trajectory]) -> Figure:
    """`shown` names a variable or an output; anything else stands for every variable."""
    model, run = scene.model, scene.kept
    began = 0.0 if scene.carried else model.began
    across = (
        Axis("t", (began, began + duration)) if began else time_axis("t", duration, scene.carried)
    )
    times, note = run.times + began if began else run.times, " ".join(run_remarks(scene.run))
    if shown in model.rules.outputs:
        figure = Figure(across, Axis(shown), note=note)
        figure.line(
            times,
            model.outputs(scene.system, run.times, run.states)[shown],
            color="accent",
            clock=run.times,
        )
        return figure
    chosen = (
        [model.state_names.index(shown)]
        if shown in model.state_names
        else list(range(len(model.labels)))
    )
    if len(chosen) > _MOST_LINES:
        return _heat(scene, across, note)
    sizes = np.abs(usual_box(model)[:, chosen]).max(axis=0)
    factors = 10 ** np.floor(np.log10(sizes.max() / sizes) + 0.15)
    low, high = scene.box[:, chosen] * factors
    figure = Figure(
        across,
        Axis(model.labels[chosen[0]] if len(chosen) == 1 else "", (low.min(), high.max())),
        note=note,
    )
    for other in others if len(chosen) == 1 else ():
        heights = scene.path(other.states[::5])[:, chosen[0]]
        figure.line(
            other.times[::5] + began, heights, color=series_color(6), width=0.9, opacity=0.5
        )
    states = scene.path(run.states)
    for i, factor in zip(chosen, factors.tolist(), strict=True):
        name = model.labels[i] + f" × {number(factor, 4)}" * (factor != 1)
        color = (
            "accent" if len(model.labels) == 1 else series_color((6, 1, 0, 2, 3, 4, 5, 7)[i % 8])
        )
        figure.line(
            times,
            states[:, i] * factor,
            color=color,
            name=name * (len(chosen) > 1),
            clock=run.times,
        )
    return figure


def _heat(scene: Scene, across: Axis, note: str) -> Figure:
    """One row a variable."""
    labels, run = scene.model.labels, scene.run
    rows = np.linspace(0, len(run.times) - 1, 240).astype(int)
    states = wrapped(scene.model, run.states[rows]).copy()
    stems = np.array([each.rstrip("0123456789") for each in labels])
    for stem in np.unique(stems):  # the elements of an array share one scale
        own = states[:, stems == stem]
        states[:, stems == stem] = (own - own.min()) / (np.ptp(own) or 1.0)
    ticks = {float(k): labels[k] for k in range(0, len(labels), -(-len(labels) // 8))}
    figure = Figure(across, Axis("", (len(labels) - 0.5, -0.5), ticks=ticks), note=note)
    ends = scene.model.began + run.times[[0, -1]]
    figure.image(
        tuple(ends), (0, len(labels) - 1), states.T, limits=(0, 1), name="least to greatest"
    )
    return figure
