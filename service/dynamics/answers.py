"""Charts and diagrams of any model, as the routes and the downloads give them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.dynamics.continuation.diagram import Diagram
from engine.dynamics.regimes import REGIMES
from engine.models.base import Model
from engine.parameters import Values
from service.dynamics import bifurcations
from service.dynamics.bifurcations import line_of, plane_of
from service.exports import to_csv


def chart_answer(model: Model, values: Values) -> Mapping[str, Any]:
    plane = plane_of(model, values)
    found, regimes = bifurcations.curves(plane), bifurcations.chart(plane, values["cells"])
    return {
        "x": regimes.x,
        "y": regimes.y,
        "regime": np.array(REGIMES)[regimes.regimes].tolist(),
        "curves": [vars(each) for each in found.curves],
        "meetings": [vars(each) for each in found.meetings],
        "complete": regimes.complete and found.complete,
    }


def score_answer(model: Model, values: Values) -> Mapping[str, Any]:
    return vars(bifurcations.scores(plane_of(model, values), values, values["measure"]))


def diagram_answer(model: Model, values: Values) -> Mapping[str, Any]:
    return told_diagram(bifurcations.diagram(line_of(model, values)))


def told_diagram(found: Diagram) -> Mapping[str, Any]:
    fields = ("kind", "value", "state", "criticality", "period")
    return {
        "along": found.parameter.name,
        "branches": [
            {"values": each.values, "states": each.states, "unstable": each.unstable}
            for each in found.branches
        ],
        "points": [{name: getattr(each, name) for name in fields} for each in found.points],
        "cycles": [
            {
                "values": each.values,
                "periods": [cycle.period for cycle in each.cycles],
                "stable": [cycle.stable for cycle in each.cycles],
                "multipliers": [cycle.multipliers for cycle in each.cycles],
                "ends": [{"kind": end.kind, "value": end.value} for end in each.ends],
            }
            for each in found.cycles
        ],
        "ghosts": [{"values": each.values, "states": each.roots} for each in found.ghosts],
        "chaotic": found.chaotic,
        "notes": found.notes,
    }


def branches_csv(model: Model, values: Values) -> str:
    """An equilibrium's least and greatest values are equal."""
    found, rows = bifurcations.diagram(line_of(model, values)), list[list[Any]]()
    for number, branch in enumerate(found.branches, 1):
        stable = np.append(branch.unstable, branch.unstable[-1]) == 0
        for value, state, holds in zip(branch.values.tolist(), branch.states, stable, strict=True):
            rows.append([number, "equilibrium", value, int(holds), "", *state.repeat(2).tolist()])
    for number, family in enumerate(found.cycles, len(found.branches) + 1):
        for value, cycle in zip(family.values.tolist(), family.cycles, strict=True):
            ends = np.column_stack([cycle.states.min(axis=0), cycle.states.max(axis=0)])
            rows.append(
                [number, "cycle", value, int(cycle.stable), cycle.period, *ends.ravel().tolist()]
            )
    extremes = (f"{name}_{end}" for name in model.state_names for end in ("min", "max"))
    return to_csv(["branch", "kind", found.parameter.name, "stable", "period", *extremes], rows)


def points_csv(model: Model, values: Values) -> str:
    found = bifurcations.diagram(line_of(model, values))
    rows = ([p.kind, p.value, p.criticality, p.period, *p.state.tolist()] for p in found.points)
    return to_csv(["kind", found.parameter.name, "criticality", "period", *model.state_names], rows)


def curves_csv(model: Model, values: Values) -> str:
    """Named points come last, and have no curve's number."""
    plane = plane_of(model, values)
    found = bifurcations.curves(plane)
    rows: list[list[Any]] = [
        [number, curve.kind, *point]
        for number, curve in enumerate(found.curves, 1)
        for point in curve.points.tolist()
    ]
    rows += [
        ["", each.kind, *each.point.tolist()] for each in found.meetings if each.kind != "other"
    ]
    return to_csv(["curve", "kind", plane.x.name, plane.y.name], rows)
