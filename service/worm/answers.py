"""What the routes and the download of `/worm` give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.networks.network import GraphNetwork
from engine.networks.runs import Walk
from engine.parameters import Values
from engine.worm.judging import judge
from engine.worm.states import STATES
from service.exports import to_csv
from service.networks import answers as networks
from service.networks.analyses import trials
from service.worm.analyses import counted, measured, network, operator, skeleton, target

_REGIMES = {"saddle": "heteroclinic", "stable": "multistable", "ghost": "cycle"}


def answer(values: Values) -> Mapping[str, Any]:
    seen, wanted = counted(values).statistics(), target(values)
    judgement = judge(seen, wanted)
    facts: dict[str, Any] = dict.fromkeys(("network", "regime", "holds_by"))
    if values["model"] != "markov":
        chosen = network(values)
        if isinstance(chosen, GraphNetwork):
            holds_by = chosen.holds_by
            regime = _REGIMES.get(holds_by[0]) if len(set(holds_by)) == 1 else None
        else:
            holds_by, regime = skeleton(chosen).holds_by, skeleton(chosen).portrait.regime
        facts = {
            "network": {"parameters": chosen.parameters, "tau": chosen.tau, "noise": chosen.noise},
            "regime": regime or "unresolved",
            "holds_by": dict(zip(STATES, holds_by, strict=True)),
        }
    return {
        **networks.counted(seen, STATES),
        "target": networks.described(wanted, STATES),
        "verdicts": {name: getattr(judgement, name) for name in ("means", "spread", "returns")},
        **facts,
    }


def operator_answer(values: Values) -> Mapping[str, Any]:
    transfer = operator(values)
    return {"eigenvalues": transfer.eigenvalues, "geometry": transfer.geometry, "lag": transfer.lag}


def laws_answer(values: Values) -> Mapping[str, Any]:
    table = measured(values)
    return networks.told_trials(trials(table.bouts if table else None))


def bouts_csv(values: Values) -> str:
    if isinstance(run := counted(values), Walk):
        return networks.bouts_csv(run.bouts, "_s")
    dwells = run.dwells
    columns = np.array(STATES)[dwells.nodes], dwells.starts.round(6), dwells.durations.round(6)
    rows = zip(*(each.tolist() for each in columns), strict=True)
    return to_csv(["state", "start_s", "duration_s"], rows)
