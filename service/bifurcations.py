"""The slow analyses of a model page: charts, diagrams, the heat map and basins."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.dynamics.basins import BasinSlice, basin_slice
from engine.dynamics.chart import RegimeMap, regime_map
from engine.dynamics.continuation.curves import Curves, bifurcation_curves
from engine.dynamics.continuation.diagram import Diagram, bifurcation_diagram
from engine.dynamics.metastability import ScoreMap, score_map
from engine.dynamics.planes import Plane
from engine.dynamics.portrait import analyse
from engine.dynamics.regimes import REGIMES
from engine.dynamics.simplex import corners, from_simplex
from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Choice, Number, Values
from engine.progress import Progress, quiet
from service.jobs import background

CHART_CELLS = Number("cells", "Cells", "Along each axis", default=201, low=2, high=401, whole=True)
SCORE_CELLS = Number("cells", "Cells", "Along each axis", default=300, low=2, high=400, whole=True)
RUNS = Number("runs", "Runs", "For each cell", default=20, low=1, high=50, whole=True)
TOTAL = Number("total", "Slice", "Total activity on it", default=0.6, low=0.05, high=0.95)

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


def plane_of(model: Model, values: Values) -> Plane:
    return Plane.of(model, values, (values["x"], values["y"]))


def chart(plane: Plane, cells: int = CHART_CELLS.default) -> RegimeMap:
    return background(_chart, _key(plane), cells, quick=cells <= CHART_CELLS.default)


def curves(plane: Plane) -> Curves:
    return background(_curves, _key(plane), quick=True)


def scores(plane: Plane, values: Values) -> ScoreMap:
    return background(
        _scores, _key(plane), *(values[k] for k in ("noise", "cells", "runs", "seed"))
    )


def diagram(model: Model, values: Values) -> Diagram:
    held = {name: value for name, value in model.setting(values).items() if name != values["along"]}
    return background(_diagram, model.name, held, values["along"], quick=True)


def basins(model: Model, values: Values) -> BasinSlice:
    return background(_basins, model.name, model.setting(values), values["total"], quick=True)


def chart_answer(model: Model, values: Values) -> Mapping[str, Any]:
    plane = plane_of(model, values)
    regimes, found = chart(plane, values["cells"]), curves(plane)
    return {
        "x": regimes.x,
        "y": regimes.y,
        "regime": np.array(REGIMES)[regimes.regimes].tolist(),
        "curves": [vars(each) for each in found.curves],
        "meetings": [vars(each) for each in found.meetings],
    }


def score_answer(model: Model, values: Values) -> Mapping[str, Any]:
    return vars(scores(plane_of(model, values), values))


def diagram_answer(model: Model, values: Values) -> Mapping[str, Any]:
    found = diagram(model, values)
    return {
        "along": found.parameter.name,
        "branches": [
            {"values": each.values, "states": each.states, "unstable": each.unstable}
            for each in found.branches
        ],
        "points": [
            {name: getattr(each, name) for name in ("kind", "value", "state", "criticality")}
            for each in found.points
        ],
        "cycles": [
            {
                "values": each.values,
                "periods": [cycle.period for cycle in each.cycles],
                "multipliers": [cycle.multipliers for cycle in each.cycles],
                "ends": [{"kind": end.kind, "value": end.value} for end in each.ends],
            }
            for each in found.cycles
        ],
        "ghosts": [{"values": each.values, "states": each.roots} for each in found.ghosts],
    }


def warm_up(model: Model) -> None:
    plane = Plane.of(model, {})
    regime_map(plane, cells=2)
    score_map(plane, 0.1, cells=2, runs=1)
    _basins(model.name, {}, TOTAL.default, quiet, cells=3)


_PlaneKey = tuple[str, Values, tuple[str, str]]


def _key(plane: Plane) -> _PlaneKey:
    """A plane as plain data, which `_plane` turns back."""
    return plane.model.name, dict(plane.held), (plane.x.name, plane.y.name)


def _plane(key: _PlaneKey) -> Plane:
    return Plane.of(MODELS[key[0]], *key[1:])


def _chart(key: _PlaneKey, cells: int, progress: Progress) -> RegimeMap:
    return regime_map(_plane(key), cells, progress=progress)


def _curves(key: _PlaneKey, progress: Progress) -> Curves:
    return bifurcation_curves(_plane(key), progress)


def _scores(
    key: _PlaneKey, noise: float, cells: int, runs: int, seed: int, progress: Progress
) -> ScoreMap:
    return score_map(_plane(key), noise, cells, runs, seed, progress)


def _diagram(name: str, held: Values, along: str, progress: Progress) -> Diagram:
    return bifurcation_diagram(MODELS[name], held, along, progress=progress)


def _basins(
    name: str, setting: Values, total: float, progress: Progress, cells: int = _SLICE_CELLS
) -> BasinSlice:
    """On the simplex of states whose activities add up to `total`."""
    system = MODELS[name].system(setting)

    def states_at(points: Floats) -> Floats:
        shares = from_simplex(points, system.size)
        shares[shares.min(axis=1) < 1e-6] = np.nan
        return system.family.state_of(total * shares, system.coefficients)

    tips = corners(system.size)
    # A little off centre, so that no start lies exactly on a line of symmetry.
    x, y = np.linspace(tips.min(axis=0) + 0.0013, tips.max(axis=0), cells).T
    return basin_slice(system, analyse(system), states_at, x, y, progress)
