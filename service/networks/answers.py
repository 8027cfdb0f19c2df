"""What the routes and the downloads of `/network` give."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.networks.ethogram import Statistics
from engine.networks.laws import Trial
from engine.networks.measuring import asked_of
from engine.networks.network import GraphNetwork
from engine.networks.runs import Walk
from engine.networks.saving import network_document, network_equations
from engine.parameters import Values
from engine.recordings.bouts import Bouts
from service.exports import to_csv
from service.networks import analyses


def answer(values: Values) -> Mapping[str, Any]:
    chosen, walk = _walk(values)
    seen, graph = walk.statistics(), chosen.graph
    wanted = described(asked_of(graph), graph.states)
    return {
        **counted(seen, graph.states),
        "off_graph": walk.off_graph,
        "target": {name: wanted[name] for name in ("mean_dwell", "branching")},
        "network": network_document(chosen),
        "holds_by": dict(zip(graph.states, chosen.holds_by, strict=True)),
        "notes": (*analyses.asked(values).notes, *graph.notes),
    }


def operator_answer(values: Values) -> Mapping[str, Any]:
    found = analyses.operator(analyses.network(values), values["seed"])
    told = {"eigenvalues": found.eigenvalues, "geometry": found.geometry, "lag": found.lag}
    return {**told, "basins": len(found.nodes)}


def laws_answer(values: Values) -> Mapping[str, Any]:
    return told_trials(analyses.trials(analyses.table(values)))


def told_trials(trials: Sequence[Trial]) -> Mapping[str, Any]:
    return {
        "trials": [
            {
                "state": each.state,
                "animal": each.animal,
                "bouts": len(each.durations),
                "chances": each.chances,
                "ruled_out": each.ruled_out,
                "consistent": [law for law in each.chances if law not in each.ruled_out],
                "doubt": each.doubt or None,
            }
            for each in trials
        ]
    }


def described(statistics: Statistics, states: Sequence[str]) -> dict[str, Any]:
    rows = (_by_state(row, states) for row in statistics.branching)
    return {
        "mean_dwell": _by_state(statistics.mean, states),
        "standard_error": _by_state(statistics.error, states),
        "cv": _by_state(statistics.cv, states),
        "branching": dict(zip(states, rows, strict=True)),
    }


def counted(seen: Statistics, states: Sequence[str]) -> dict[str, Any]:
    return {
        **described(seen, states),
        "visits": _by_state(seen.visits, states),
        "time_share": _by_state(seen.time_share, states),
        "duration": seen.duration,
    }


def walk_csv(values: Values) -> str:
    return bouts_csv(_walk(values)[1].bouts, "")


def bouts_csv(bouts: Bouts, unit: str) -> str:
    """Each run is given as an animal."""
    names = np.take(bouts.names, bouts.states), np.take(bouts.animal_names, bouts.animals)
    columns = names[0], bouts.starts.round(9), bouts.durations.round(9), names[1]
    rows = zip(*(each.tolist() for each in columns), strict=True)
    return to_csv(["state", f"start{unit}", f"duration{unit}", "animal"], rows)


def network_json(values: Values) -> str:
    return json.dumps(network_document(analyses.network(values)), indent=2) + "\n"


def network_ode(values: Values) -> str:
    return network_equations(analyses.network(values))


def _walk(values: Values) -> tuple[GraphNetwork, Walk]:
    chosen = analyses.network(values)
    return chosen, analyses.walk(chosen, analyses.duration(values, chosen), values["seed"])


def _by_state(numbers: Array, states: Sequence[str]) -> dict[str, float]:
    return dict(zip(states, numbers.tolist(), strict=True))
