"""Pictures of a model of one variable: its rate over the phase line, and its potential."""

from collections.abc import Sequence

import numpy as np
from scipy.integrate import cumulative_trapezoid

from components.equations.portrait import add_rests
from components.equations.scene import Scene
from components.plots.figure import Axis, Figure
from engine.arrays import Floats
from engine.equations.framing import usual_box

_POINTS, _ARROWS = 301, 13


def phase_line(scene: Scene, orbits: Sequence[Floats]) -> Figure:
    (x, rate), label = _graph(scene), scene.model.labels[0]
    usual = scene.model.system().field(_across(usual_box(scene.model)))[:, 0]
    reach = _reach(usual, rate)
    figure = Figure(scene.axis(0), Axis(f"{label}′", (-reach, reach)), title="Rate and phase line")
    figure.rule(y=0, color="ink", dash="solid", width=1.4)
    steep = np.abs(np.diff(rate, prepend=rate[0])) > 2 * reach  # a pole
    figure.line(
        x,
        np.where(steep, np.nan, rate.clip(-9 * reach, 9 * reach)),
        color="series1",
        width=2.2,
        name=f"{label}′",
    )
    rests = scene.inside(np.reshape([each.state for each in scene.portrait.equilibria], (-1, 1)))[
        :, 0
    ]
    half = np.ptp(x) / _ARROWS / 5
    for middle in x[0] + np.ptp(x) * (np.arange(_ARROWS) + 0.5) / _ARROWS:
        way = np.sign(np.interp(middle, x, rate))
        if abs(way) == 1 and not (np.abs(rests - middle) < 2 * half).any():
            figure.arrow((middle - way * half, 0), (middle + way * half, 0), width=1.8)
    add_rests(
        figure, scene, lambda states: np.array([scene.inside(states)[:, 0], 0 * states[:, 0]])
    )
    for states in (*orbits, scene.run.states)[: None if not scene.carried else 0]:
        figure.points(
            scene.inside(states[:1])[:, 0],
            [0],
            color="accent",
            symbol="square",
            size=6,
            name="start",
        )
    places = scene.inside(scene.kept.states)[:, 0]
    figure.line(places, 0 * places, color="accent", width=0, clock=scene.kept.times)
    figure.on_click("launch")
    return figure


def potential(scene: Scene) -> Figure:
    """The state rolls down it without inertia."""
    x, rate = _graph(scene)
    level = -cumulative_trapezoid(np.nan_to_num(rate, posinf=0, neginf=0), x, initial=0)
    level = np.where(np.isfinite(rate), level - level[_POINTS // 2], np.nan)

    def on_it(states: Floats) -> Floats:
        places = scene.inside(states)[:, 0]
        return np.array([places, np.interp(places, x, level, np.nan, np.nan)])

    # Steep walls would flatten the wells, which are what matters.
    marks = on_it(np.reshape([each.state for each in scene.portrait.equilibria], (-1, 1)))[1]
    middle = np.append(marks, level[_POINTS // 5 : -_POINTS // 5])
    low, high = (np.nanmin(middle), np.nanmax(middle)) if np.isfinite(middle).any() else (0.0, 0.0)
    pad = (high - low) or 1.0
    up = Axis("potential", (low - 0.25 * pad, high + 0.7 * pad))
    figure = Figure(
        scene.axis(0),
        up,
        note=f"{scene.model.labels[0]}′ is minus its slope, so the state slides downhill.",
    )
    figure.line(x, level, width=2)
    add_rests(figure, scene, on_it)
    figure.line(*on_it(scene.kept.states), color="accent", width=0, clock=scene.kept.times)
    figure.on_click("launch")
    return figure


def _across(box: Floats) -> Floats:
    return np.asarray(np.linspace(box[0], box[1], _POINTS))


def _graph(scene: Scene) -> tuple[Floats, Floats]:
    x = _across(scene.box)
    rate = scene.system.field(x)[:, 0]
    return x[:, 0], np.where(np.abs(rate) < 1e30, rate, np.nan)


def _reach(usual: Floats, now: Floats) -> float:
    """Of the rate's axis: one that suits the defaults, doubled as often as the present rate
    needs."""

    def typical(rates: Floats, share: float) -> float:
        sizes = np.abs(rates[np.isfinite(rates)])
        return float(np.quantile(sizes, share)) if len(sizes) else 0.0

    reach = 2.2 * typical(usual, 0.6) or 2.2 * typical(now, 0.6) or 1.0
    return float(reach * 2 ** np.ceil(np.log2(max(1.1 * typical(now, 0.4) / reach, 1))))
