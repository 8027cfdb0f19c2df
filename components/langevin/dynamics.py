"""The live run, and the maps of the force and the noise."""

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Axis, Dash, Figure
from engine.arrays import Floats, Ints
from engine.langevin.model import Langevin
from engine.langevin.motion import Motion
from engine.langevin.study import Study
from engine.langevin.survival import FORWARD

SPEED_LABEL = "ω (cycles/s)"
PHASE_TICKS = {-np.pi: "−π", -np.pi / 2: "−π/2", 0: "0", np.pi / 2: "π/2", np.pi: "π"}
PHASE_AXIS = Axis("phase φ (rad)", (-np.pi, np.pi), ticks=PHASE_TICKS)
_MOST_POINTS = 2000
_CYCLES: dict[str, tuple[str, Dash]] = {
    "forward": ("forward cycle", "solid"),
    "reverse": ("backward cycle", "dash"),
    "rocking": ("rocking cycle", "dot"),
}


def speed_range(model: Langevin) -> tuple[float, float]:
    """The model's range without its far tails, where few frames lie and F is large."""
    low, high = model.span
    return max(low, -0.9), min(high, 0.9)


def speed_trace(run: Motion, reversals: Ints, model: Langevin) -> Figure:
    times = np.arange(len(run.speed)) * run.step
    end, every = float(times[-1]), len(times) // _MOST_POINTS + 1
    figure = Figure(Axis("time (s)", (0, end)), Axis(SPEED_LABEL, model.span))
    forward, reverse = state_color("forward"), state_color("reverse")
    figure.boxes(0, end, *FORWARD, color=forward, opacity=0.13, name="forward band")
    figure.boxes(0, end, -np.inf, 0, color=reverse, opacity=0.1, name="backward")
    figure.line(times[::every], run.speed[::every], width=1.1, clock=end)
    at = times[reversals]
    figure.points(at, np.zeros(len(at)), color=reverse, symbol="triangle", name="reversal")
    return figure


def force_map(study: Study) -> Figure:
    force = study.model.force
    limit = _limit(study.model, np.abs(force), 0.85)
    figure = _state_plane(study.model)
    extent = (-np.pi, np.pi), study.model.span
    figure.image(*extent, force, scale="diverging", limits=(-limit, limit), name="F (cycles/s²)")
    return _with_attractors(figure, study)


def noise_map(study: Study, scale: float) -> Figure:
    """The colours stay those of a scale of 2, so that the map pales as the noise is lowered."""
    noise = study.model.noise * np.sqrt(scale)
    limit = _limit(study.model, study.model.noise * np.sqrt(2), 0.97)
    figure = _state_plane(study.model)
    extent = (-np.pi, np.pi), study.model.span
    figure.image(*extent, noise, limits=(0, limit), name="σ (cycles/s/√s)")
    figure.note = "" if scale else "No noise: σ is 0 everywhere."
    return _with_attractors(figure, study)


def _limit(model: Langevin, table: Floats, share: float) -> float:
    """Where a colour scale ends: a round number above `share` of what is on show."""
    low, high = speed_range(model)
    shown = table[(model.speeds >= low) & (model.speeds <= high)]
    return float(f"{np.quantile(shown, share):.2g}") or 1.0


def _state_plane(model: Langevin) -> Figure:
    return Figure(PHASE_AXIS, Axis(SPEED_LABEL, speed_range(model)))


def _with_attractors(figure: Figure, study: Study) -> Figure:
    for each in study.attractors:
        if each.kind == "pause":
            figure.points(each.phase, each.speed, color="paper", size=14)
            figure.points(each.phase, each.speed, color=state_color("pause"), size=10, name="pause")
            continue
        name, dash = _CYCLES[each.kind]
        color = state_color("pause" if each.kind == "rocking" else each.kind)
        curve = _across_the_seam(each.phase, each.speed)
        figure.line(*curve, color="paper", width=5)
        figure.line(*curve, color=color, width=2.6, dash=dash, name=name)
    if not study.attractors:
        figure.note = "Without noise, no attractor was found within the observed range of ω."
    return figure


def _across_the_seam(phase: Floats, speed: Floats) -> tuple[Floats, Floats]:
    """The curve broken where φ wraps."""
    seams = 1 + np.flatnonzero(np.abs(np.diff(phase)) > np.pi)
    return np.insert(phase, seams, np.nan), np.insert(speed, seams, np.nan)
