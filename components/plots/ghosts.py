"""What a ghost is, and what it does to the cycle."""

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Axis, Figure, Readout
from components.plots.portrait import SYMBOLS
from components.plots.series import add_shading
from components.ui.words import number
from engine.arrays import Complexes
from engine.dynamics.continuation.diagram import Diagram
from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import Portrait
from engine.dynamics.thinning import spaced
from engine.models.base import System

_REAL, _IMAGINARY = "real part of the largest variable", "imaginary part"
_STILL = 1e-12


def speed_figure(
    system: System, portrait: Portrait, run: Trajectory, names: tuple[str, ...]
) -> Figure:
    """By the ghosts of a cycle if there are any, and otherwise along the run."""
    if portrait.cycle is None or not len(portrait.ghosts):
        return _speed_in_time(system, run, names)
    lap = portrait.cycle.states
    lap = lap[spaced(lap, 300, by_time=0.3)]
    speed = np.linalg.norm(system.field(lap), axis=1)
    note = f"Fastest over slowest: {number(speed.max() / speed.min(), 2)}."
    if not portrait.slows.any():
        note += " The ghosts are too far off to slow the cycle."
    axes = Axis("distance to the ghost", (0, None)), Axis("speed", (0, None))
    figure = Figure(*axes, note=note, title="Speed near the ghosts")
    nodes = system.ghost_activity(portrait.ghosts).argmax(axis=1)
    # In a symmetric ring the curves coincide, so each is thinner than the one beneath it.
    for rank, k in enumerate(np.argsort(nodes)):
        gaps = np.linalg.norm(lap - portrait.ghosts[k].real, axis=1)
        name, width = names[nodes[k]], max(6 - 2.3 * rank, 1.2)
        figure.line(gaps, speed, color=state_color(name, nodes[k]), width=width, name=name)
    return figure


def _speed_in_time(system: System, run: Trajectory, names: tuple[str, ...]) -> Figure:
    speed, end = np.linalg.norm(system.field(run.states), axis=1).clip(_STILL), run.times[-1]
    up = Axis("speed of the flow", (speed.min() / 2, 2 * speed.max()), log=True)
    figure = Figure(Axis("time", (0, end)), up, title="Speed along the run")
    add_shading(figure, run, names)
    figure.line(run.times, speed, width=1.4, clock=run.times)
    figure.note = "Each dip is a pass by a slow point: the deeper, the closer and the longer."
    if len(run.holders) < 3:
        figure.note = "As the run settles, its speed falls to what the noise keeps up."
    return figure


def eigenvalue_figure(portrait: Portrait, fitted: bool = False) -> Figure:
    """What a bifurcation does to equilibria. `fitted` axes grow in steps to hold the leading
    ones."""
    leading = [abs(value) for each in portrait.equilibria for value in each.eigenvalues[:2]]
    unit = 2 ** np.ceil(np.log2(np.median(leading) or 1.0)) if fitted else 1.0
    across, up = (-2.4 * unit, 1.4 * unit), (-1.2 * unit, 1.2 * unit)
    axes = Axis("real part: decay ← → growth", across), Axis(_IMAGINARY, up)
    figure = Figure(*axes, title="Eigenvalues of the equilibria")
    figure.boxes(0, np.inf, -np.inf, np.inf, color="bad", opacity=0.06)
    figure.rule(x=0, dash="solid")
    for kind, symbol in SYMBOLS.items():
        if spectra := [each.eigenvalues for each in portrait.equilibria if each.kind == kind]:
            values = np.concatenate(spectra).astype(complex)
            hover = Readout("{} + {}i", values.view(float))
            figure.points(values.real, values.imag, symbol=symbol, size=11, name=kind, hover=hover)
    figure.note = "At a bifurcation, one crosses the line."
    return figure


def root_paths(diagram: Diagram) -> Figure:
    """The way that each pair takes into the complex plane, as the diagram's parameter moves."""
    label = diagram.parameter.label
    if not diagram.ghosts:
        note = f"No fold along {label}, so no pair leaves the real axis."
        figure = Figure(Axis(_REAL), Axis(_IMAGINARY, (-1, 1)), note=note)
        figure.rule(y=0, dash="solid")
        return figure
    paths = [_largest(each.roots) for each in diagram.ghosts]
    everything = np.concatenate(paths)
    reach = 1.15 * max(float(np.abs(everything.imag).max()), 0.1)
    across = (everything.real.min() - 1.6 * reach, everything.real.max() + 1.6 * reach)
    figure = Figure(Axis(_REAL, across), Axis(_IMAGINARY, (-reach, reach)))
    figure.rule(y=0, dash="solid")
    folds = [round(each.values[0], 5) for each in diagram.ghosts]
    for fold, path in dict(zip(folds, paths, strict=True)).items():
        both = np.concatenate([path[::-1], path.conj()])
        figure.line(
            both.real, both.imag, color="series1", dash="dot", name=f"path as {label} moves"
        )
        text = f"fold: {label} = {number(fold, 5)}"
        figure.points([path[0].real], [0], color="bad", symbol="triangle", size=7, hover=[text])
        figure.label(path[0].real, 0, text=text, shift=(9, -13), align="left")
    return figure


def roots_now(portrait: Portrait) -> Figure:
    """The current real roots and ghosts, as a layer over `root_paths`."""
    figure = Figure(Axis(_REAL), Axis(_IMAGINARY, (-1, 1)), layer=1)
    for kind, symbol in SYMBOLS.items():
        reals = [each.state.max() for each in portrait.equilibria if each.kind == kind]
        if reals:
            figure.points(reals, np.zeros(len(reals)), symbol=symbol, size=11, name=kind)
    if len(portrait.ghosts):
        pairs = np.concatenate([_largest(portrait.ghosts), _largest(portrait.ghosts).conj()])
        figure.points(pairs.real, pairs.imag, symbol="ring", size=15, opacity=0.6, name="ghost")
    return figure


def _largest(roots: Complexes) -> Complexes:
    return np.asarray(roots[np.arange(len(roots)), roots.real.argmax(axis=1)])
