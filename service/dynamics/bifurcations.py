"""The slow analyses of a model page: charts, diagrams, the heat map and basins."""

import pkgutil
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.dynamics.basins import BasinSlice, basin_slice
from engine.dynamics.chart import RegimeMap, regime_map
from engine.dynamics.continuation.curves import Curves, bifurcation_curves
from engine.dynamics.continuation.diagram import Diagram, bifurcation_diagram
from engine.dynamics.integrate import simulate
from engine.dynamics.lines import Stretch, regime_line
from engine.dynamics.metastability import Measure, ScoreMap, score_map
from engine.dynamics.planes import Plane, Subspace
from engine.dynamics.portrait import analyse
from engine.dynamics.simplex import corners, from_simplex
from engine.dynamics.sweep import Sweep, sweep_along
from engine.models.base import Model, System
from engine.models.catalogue import MODELS
from engine.parameters import Choice, Number, Values
from engine.progress import Progress, quiet
from service.jobs import background

CHART_CELLS = Number("cells", "Cells", "Along each axis", default=201, low=2, high=401, whole=True)
SCORE_CELLS = Number("cells", "Cells", "Along each axis", default=300, low=2, high=400, whole=True)
RUNS = Number("runs", "Runs", "For each cell", default=20, low=1, high=50, whole=True)
TOTAL = Number("total", "Slice", "Total activity on it", default=0.6, low=0.05, high=0.95)
MEASURE = Choice(
    "measure", "Measure", "", default="bouts", options={"bouts": "bouts", "stays": "stays"}
)

_SLICE_CELLS = 91


def axis_parameters(model: Model) -> tuple[Choice, Choice, Choice]:
    """The chart's two axes, and the diagram's one."""
    options, (x, y) = {each.name: each.label for each in model.parameters}, model.axes
    return (
        Choice("x", "x", "The chart's horizontal axis", default=x, options=options),
        Choice("y", "y", "The chart's vertical axis", default=y, options=options),
        Choice(
            "along", "Along", "The diagram's parameter", default=model.along or x, options=options
        ),
    )


def line_of(model: Model, values: Values) -> Subspace:
    return Subspace.along(model, model.own(values), values["along"])


def plane_of(model: Model, values: Values) -> Plane:
    return Plane.of(model, model.own(values), (values["x"], values["y"]))


def chart(plane: Plane, cells: int = CHART_CELLS.default, rough: bool = False) -> RegimeMap:
    """A `rough` result, here and below, is quick enough to follow a drag."""
    if rough:
        return regime_map(plane, cells=25, stride=4, coarse=True)
    return background(_chart, _key(plane), cells, quick=cells <= CHART_CELLS.default)


def curves(plane: Plane, rough: bool = False) -> Curves:
    if rough:
        return bifurcation_curves(plane, coarse=True)
    return background(_curves, _key(plane), quick=True)


def scores(plane: Plane, values: Values, measure: Measure, rough: bool = False) -> ScoreMap:
    if rough:
        return score_map(plane, values["noise"], 32, 4, values["seed"], measure=measure)
    settings = (values[name] for name in ("noise", "cells", "runs", "seed"))
    return background(_scores, _key(plane), *settings, measure)


def diagram(line: Subspace, rough: bool = False) -> Diagram:
    name = line.axes[0].name
    if rough:
        return bifurcation_diagram(line.model, line.values, name, coarse=True)
    return background(_diagram, key_of(line.model), line.values, name, quick=True)


def sweep(line: Subspace, variable: int, rough: bool = False) -> Sweep:
    if rough:
        return sweep_along(line, variable, 24)
    return background(_sweep, key_of(line.model), line.values, line.axes[0].name, variable)


def stretches(line: Subspace, marks: Sequence[float], rough: bool = False) -> list[Stretch]:
    return regime_line(line, marks, *((12, 3) if rough else ()))


def basins(model: Model, values: Values, rough: bool = False) -> BasinSlice:
    if rough:
        return _basins(model.name, model.setting(values), values["total"], quiet, cells=33)
    return background(_basins, model.name, model.setting(values), values["total"], quick=True)


def orbits(model: Model, values: Values) -> list[Floats]:
    """The activities along a dozen runs without noise that start on the basins' slice."""
    system, angles = model.at(values), 2 * np.pi * (np.arange(12) + 0.3) / 12
    points = np.column_stack([np.sin(angles), np.cos(angles)]) * np.tile([[0.12], [0.42]], (6, 1))
    starts = _states_at(system, values["total"], points)
    return [simulate(system, 25, start=x, samples=200, tolerance=1e-6).activity for x in starts]


def warm_up(model: Model) -> None:
    plane = Plane.of(model, {})
    regime_map(plane, cells=2)
    bifurcation_curves(plane, coarse=True)
    bifurcation_diagram(model, {}, plane.x.name, coarse=True)
    score_map(plane, 0.1, cells=2, runs=1)
    _basins(model.name, {}, TOTAL.default, quiet, cells=3)


def key_of(model: Model) -> tuple[Any, ...]:
    """A model as plain data, which `model_of` turns back."""
    return model.key or (model.name,)


def model_of(key: tuple[Any, ...]) -> Model:
    model: Model = MODELS[key[0]] if len(key) == 1 else pkgutil.resolve_name(key[0])(*key[1:])
    return model


_PlaneKey = tuple[tuple[Any, ...], Values, tuple[str, str]]


def _key(plane: Plane) -> _PlaneKey:
    """A plane as plain data, which `_plane` turns back."""
    return key_of(plane.model), plane.values, (plane.x.name, plane.y.name)


def _plane(key: _PlaneKey) -> Plane:
    return Plane.of(model_of(key[0]), *key[1:])


def _chart(key: _PlaneKey, cells: int, progress: Progress) -> RegimeMap:
    return regime_map(_plane(key), cells, progress=progress)


def _curves(key: _PlaneKey, progress: Progress) -> Curves:
    return bifurcation_curves(_plane(key), progress)


def _scores(
    key: _PlaneKey, noise: float, cells: int, runs: int, seed: int, by: Measure, progress: Progress
) -> ScoreMap:
    return score_map(_plane(key), noise, cells, runs, seed, progress, measure=by)


def _diagram(key: tuple[Any, ...], held: Values, along: str, progress: Progress) -> Diagram:
    return bifurcation_diagram(model_of(key), held, along, progress=progress)


def _sweep(
    key: tuple[Any, ...], held: Values, along: str, variable: int, progress: Progress
) -> Sweep:
    return sweep_along(Subspace.along(model_of(key), held, along), variable, progress=progress)


def _basins(
    name: str, setting: Values, total: float, progress: Progress, cells: int = _SLICE_CELLS
) -> BasinSlice:
    """On the simplex of states whose activities add up to `total`."""
    system = MODELS[name].system(setting)
    tips = corners(system.size)
    # A little off centre, so that no start lies exactly on a line of symmetry.
    x, y = np.linspace(tips.min(axis=0) + 0.0013, tips.max(axis=0), cells).T
    states_at, halvings = partial(_states_at, system, total), 7 if cells == _SLICE_CELLS else 2
    return basin_slice(system, analyse(system), states_at, x, y, progress, halvings)


def _states_at(system: System, total: float, points: Floats) -> Floats:
    shares = from_simplex(points, system.size)
    shares[shares.min(axis=1) < 1e-6] = np.nan
    return system.family.state_of(total * shares, system.coefficients)
