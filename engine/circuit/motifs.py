"""The smallest circuits with more than one fixed point: the paper's one- and two-neuron motifs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.circuit.command import THETA, K
from engine.circuit.model import circuit_system
from engine.circuit.slices import plane_basins
from engine.dynamics.basins import BasinSlice
from engine.dynamics.equilibria import Equilibrium, find_equilibria
from engine.dynamics.integrate import Trajectory, simulate
from engine.models.base import Model, System, grid_seeds
from engine.parameters import Number, Values

EXCITATION = Number("w", "w", "Excitation", default=1.0, low=0, high=2)
INHIBITION = Number("inhibition", "Inhibition", "Mutual", default=1.0, low=0, high=2)
COUPLING = Number("coupling", "Gap g", "Between the two", default=0.0, low=0, high=2)
_REACH = 2.2
"""Beyond every fixed point that the parameters allow."""


def _motif(
    name: str,
    title: str,
    synapses: Callable[[Values], list[list[float]]],
    *own: Number,
    equations: str,
    summary: str,
) -> Model:
    def build(values: Values) -> System:
        chemical, theta = np.array(synapses(values), float), values["theta"]
        gap = values.get("coupling", 0.0) * (1 - np.eye(len(chemical)))
        seeds = theta + grid_seeds((-1.0, -0.1, 0.0, 0.1, 1.0), len(chemical))
        return circuit_system(chemical, gap, seeds, gain=values["k"], threshold=theta)

    names = ("x₁", "x₂") if own else ("x",)
    equations += "\ns(x) = 1 / (1 + exp(−{k} (x − {theta})))"
    parameters = (EXCITATION, *own, THETA, K)
    return Model(name, title, parameters, build, names, equations=equations, summary=summary)


MOTIFS = {
    each.name: each
    for each in (
        _motif(
            "loop",
            "One neuron, a self-loop",
            lambda v: [[v["w"]]],
            equations="dx/dt = −x + {w} s(x)",
            summary="A neuron that excites itself strongly enough stays on.",
        ),
        _motif(
            "pair",
            "Two exciting each other",
            lambda v: [[0, v["w"]], [v["w"], 0]],
            COUPLING,
            equations="dxᵢ/dt = −xᵢ + {w} s(xⱼ) + {coupling} (xⱼ − xᵢ)",
            summary="Two neurons can hold each other on, as AVAL and AVAR do.",
        ),
        _motif(
            "rivals",
            "Two rival self-loops",
            lambda v: [[v["w"], -v["inhibition"]], [-v["inhibition"], v["w"]]],
            INHIBITION,
            COUPLING,
            equations="dxᵢ/dt = −xᵢ + {w} s(xᵢ) − {inhibition} s(xⱼ)\n+ {coupling} (xⱼ − xᵢ)",
            summary="Two switches inhibit each other, as forward and reverse do.",
        ),
    )
}


@dataclass(frozen=True)
class Sketch:
    """The flow of a motif, over `view` along each axis."""

    view: tuple[float, float]
    equilibria: tuple[Equilibrium, ...]
    run: Trajectory
    curves: list[Floats]
    """With one neuron, its rate against its potential, shape (count, 2). With two, each one's
    nullcline as straight pieces, shape (count, 2 ends, 2)."""
    basins: BasinSlice | None
    """With two neurons."""


def sketch_motif(model: Model, values: Values, origin: Sequence[float]) -> Sketch:
    system = model.at(values)
    inhibition = model.setting(values).get("inhibition", 0)
    view = (-0.5 if not inhibition else -1.3 if inhibition < 1.2 else -_REACH, _REACH)
    run = simulate(system, 8.0, start=tuple(origin[: system.size]), samples=161)
    equilibria = tuple(sorted(find_equilibria(system), key=lambda each: each.state.tolist()))
    if system.size == 1:
        line = np.linspace(*view, 401)[:, None]
        return Sketch(view, equilibria, run, [np.hstack([line, system.field(line)])], None)
    # A start on the diagonal would never leave it, so the grid is skewed by a hair.
    axes = np.diag([1, 1 + 1e-3])
    basins = plane_basins(system, equilibria, axes, np.linspace(*view, 50))
    return Sketch(view, equilibria, run, _nullclines(system, view), basins)


def _nullclines(system: System, view: tuple[float, float]) -> list[Floats]:
    axis = np.linspace(*view, 161)
    points = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)
    rates = system.field(points)
    return [_zero_contour(points, rates[..., variable]) for variable in range(2)]


def _zero_contour(points: Floats, values: Floats) -> Floats:
    """Marching squares. The sign changes along an even number of each cell's four edges."""
    corners = [np.s_[:-1, :-1], np.s_[1:, :-1], np.s_[1:, 1:], np.s_[:-1, 1:]]
    heights = np.stack([values[each] for each in corners], axis=-1)
    row, column, edge = np.nonzero((heights > 0) != (np.roll(heights, -1, axis=-1) > 0))
    steps = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    start, end = (
        (row + steps[corner, 0], column + steps[corner, 1]) for corner in (edge, (edge + 1) % 4)
    )
    share = values[start] / (values[start] - values[end])
    crossings = points[start] + share[:, None] * (points[end] - points[start])
    return np.asarray(crossings.reshape(-1, 2, 2))
