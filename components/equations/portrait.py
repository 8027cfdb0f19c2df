"""The phase portrait of a typed model of two or more variables."""

from collections.abc import Callable, Sequence

import numpy as np

from components.equations.scene import LETTERS, Scene, type_of
from components.plots.figure import Figure, Readout
from components.plots.portrait import SYMBOLS, add_ghosts
from components.ui.words import number
from engine.arrays import Floats
from engine.dynamics.phase_plane import manifolds, nullclines

_ARROWS = 17, 15
_MOST_TOLD = 6
"""Variables and eigenvalues in a hover text."""


def phase_portrait(scene: Scene, axes: Sequence[int], orbits: Sequence[Floats]) -> Figure:
    """`axes` are two or three variables, and `orbits` are runs from other starts."""
    figure, at = Figure(*map(scene.axis, axes)), list(axes)
    portrait, planar = scene.portrait, scene.system.size == 2 and len(set(axes)) == 2
    if planar:
        _add_plane(figure, scene, at)
    for cycles, name, style in (
        (portrait.cycles, "cycle", {"width": 6, "opacity": 0.35}),
        (portrait.repellers, "unstable cycle", {"width": 2, "dash": "dash"}),
    ):
        if cycles:
            laps = scene.paths([each.states for each in cycles], 400)
            figure.line(*laps[:, at].T, color="series0", name=name, **style)
    if portrait.regime == "heteroclinic" and not planar:
        links = scene.paths([each.states for each in portrait.connections], 40)
        figure.line(*links[:, at].T, color="series1", dash="dash", name="connection")
    if orbits:
        figure.line(
            *scene.paths(orbits, 400)[:, at].T, color="accent", width=0.9, opacity=0.55, arrows=True
        )
    run, busy = scene.kept, portrait.chaos or len(scene.kept.times) > 1500
    figure.line(
        *scene.path(run.states)[:, at].T,
        color="accent",
        width=0.9 if busy else 1.6,
        opacity=0.8,
        name="run",
        arrows=not (scene.carried or busy),
        clock=run.times,
    )
    if not scene.carried:
        figure.points(
            *scene.inside(run.states[:1])[:, at].T,
            color="accent",
            symbol="square",
            size=6,
            hover=["start"],
        )
    add_rests(figure, scene, lambda states: scene.inside(states)[:, at].T)
    if len(axes) == 2:
        figure.on_click("launch")
    else:
        figure.turned(-1.0)
        spans = (
            f"{scene.model.labels[i]} from {' to '.join(number(end, 2) for end in scene.box[:, i])}"
            for i in at
        )
        figure.note = ", ".join(spans) + ". "
    if scene.model.rules.forced:
        figure.note += "Only the run follows t."
    return figure


def _add_plane(figure: Figure, scene: Scene, at: list[int]) -> None:
    system, (low, high) = scene.system, scene.box
    shares = np.meshgrid(*((np.arange(count) + 0.5) / count for count in _ARROWS))
    points = low + np.stack(shares, axis=-1).reshape(-1, 2) * (high - low)
    rates = system.field(points) / (high - low)
    with np.errstate(all="ignore"):
        ways = rates / np.abs(rates).max(axis=1, keepdims=True) * (high - low)
    figure.field(*points[:, at].T, *ways[:, at].T)
    for label, curve, color in zip(
        scene.model.labels, nullclines(system, scene.box), ("series1", "series2"), strict=True
    ):
        figure.line(*curve[:, at].T, color=color, width=1.5, opacity=0.85, name=f"{label}′ = 0")
    stable, unstable = manifolds(system, scene.portrait)
    for halves, name, color in (
        (stable, "stable manifold", "ink"),
        (unstable, "unstable manifold", "reverse"),
    ):
        if halves:
            figure.line(
                *scene.paths(halves, 250)[:, at].T, color=color, width=1.2, name=name, arrows=True
            )
    ends = []
    for each in scene.portrait.equilibria:
        values, vectors = np.linalg.eig(np.nan_to_num(system.jacobian(each.state)))
        for vector in vectors.T.real if not values.imag.any() else ():
            reach = 0.05 * vector / np.hypot(*vector / (high - low))
            ends.append(scene.inside(each.state[None])[0] + np.outer([-1, 1], reach))
    if ends:
        starts, stops = np.moveaxis(np.array(ends)[..., at], 1, 0)
        figure.segments(starts, stops, color="series4", width=2.6, name="eigenvectors")


def add_rests(figure: Figure, scene: Scene, flatten: Callable[[Floats], Floats]) -> None:
    """Equilibria by type, lines of them, and ghosts. `flatten` places states in the figure."""
    portrait, labels = scene.portrait, scene.model.labels[:_MOST_TOLD]
    if portrait.continuum is not None:
        figure.points(
            *flatten(portrait.continuum), symbol="diamond", size=5, name="line of equilibria"
        )
    if len(portrait.ghosts):
        add_ghosts(figure, portrait, flatten(portrait.ghosts.real))
    types = [type_of(each) for each in portrait.equilibria]
    for name in dict.fromkeys(types):
        alike = [each for each, own in zip(portrait.equilibria, types, strict=True) if own == name]
        places = flatten(np.array([each.state for each in alike]))
        template = f"{name}\n{', '.join(f'{label} = {{}}' for label in labels)}\neigenvalues "
        template += ", ".join(["{} + {}i"] * len(labels))
        rows = [
            [*each.state[:_MOST_TOLD], *each.eigenvalues[:_MOST_TOLD].astype(complex).view(float)]
            for each in alike
        ]
        if np.isfinite(places).all(axis=0).any():
            figure.points(
                *places,
                symbol=SYMBOLS[alike[0].kind],
                size=11,
                name=name,
                hover=Readout(template, rows, 4),
            )
    stable = [each.state for each in portrait.equilibria if each.kind == "stable"]
    for letter, state in zip(LETTERS, stable if 1 < len(stable) < 9 else (), strict=False):
        figure.label(*flatten(state[None])[:, 0], text=letter, shift=(10, 11), bold=True)
