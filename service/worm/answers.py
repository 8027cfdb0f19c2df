"""What the routes and the download of `/worm` give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.parameters import Values
from engine.worm.ethogram import STATES, Statistics
from engine.worm.judging import judge
from service.exports import to_csv
from service.worm.analyses import ethogram, network, operator, skeleton, target


def answer(values: Values) -> Mapping[str, Any]:
    seen, wanted = ethogram(values).statistics(), target(values)
    judgement = judge(seen, wanted)
    facts: dict[str, Any] = dict.fromkeys(("network", "regime", "holds_by"))
    if values["model"] != "markov":
        chosen, bare = network(values), skeleton(values)
        facts = {
            "network": {"parameters": chosen.parameters, "tau": chosen.tau, "noise": chosen.noise},
            "regime": bare.portrait.regime,
            "holds_by": dict(zip(STATES, bare.holds_by, strict=True)),
        }
    return {
        **_describe(seen),
        "visits": _by_state(seen.visits),
        "time_share": _by_state(seen.time_share),
        "duration": seen.duration,
        "target": _describe(wanted),
        "verdicts": {name: getattr(judgement, name) for name in ("means", "spread", "returns")},
        **facts,
    }


def operator_answer(values: Values) -> Mapping[str, Any]:
    transfer = operator(values)
    return {"eigenvalues": transfer.eigenvalues, "geometry": transfer.geometry, "lag": transfer.lag}


def bouts_csv(values: Values) -> str:
    dwells = ethogram(values).dwells
    columns = np.array(STATES)[dwells.nodes], dwells.starts.round(6), dwells.durations.round(6)
    rows = zip(*(each.tolist() for each in columns), strict=True)
    return to_csv(["state", "start_s", "duration_s"], rows)


def _describe(statistics: Statistics) -> dict[str, Any]:
    return {
        "mean_dwell": _by_state(statistics.mean),
        "standard_error": _by_state(statistics.error),
        "cv": _by_state(statistics.cv),
        "branching": dict(zip(STATES, map(_by_state, statistics.branching), strict=True)),
    }


def _by_state(numbers: Array) -> dict[str, float]:
    return dict(zip(STATES, numbers.tolist(), strict=True))
