"""Results as the fields of the routes and the command, and as CSV."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.langevin.groups import Group
from engine.langevin.model import PHASES
from engine.langevin.paths import TIMES
from engine.langevin.study import Study
from engine.langevin.survival import Survival
from engine.parameters import Values
from service.exports import to_csv
from service.langevin.analyses import groups, prediction, rates, study, trajectory


def answer(values: Values) -> Mapping[str, Any]:
    return describe(study(values), prediction(values))


def describe(found: Study, predicted: Survival | None) -> dict[str, Any]:
    """The fields of the route and of the command."""
    evidence = found.evidence
    survival = _survivals(predicted, evidence.survival if evidence else None)
    check = evidence and evidence.check
    survival |= {"model_observed": check and check.observed, "model_range": check and check.range}
    return {
        "illustrative": evidence is None,
        "survival": {**survival, "data_censored": evidence and evidence.censored_mean},
        "reversals": evidence and evidence.survival.reversals,
        "escapes": predicted.reversals if predicted else 0,
        "orders": evidence and dict(zip(("power", "harmonic"), evidence.orders, strict=True)),
        "smoothing": evidence and evidence.smoothing,
        "attractors": [
            {
                "kind": each.kind,
                "speed": each.speed.mean(),
                "period": each.period,
                "phase": each.phase[0] if each.kind == "pause" else None,
            }
            for each in found.attractors
        ],
        "fit": check
        and {name: getattr(check, name) for name in ("interval", "jitter", "kurtosis", "memory")},
        "warnings": evidence.warnings if evidence else (),
        "notes": (*evidence.warnings, *evidence.notes) if evidence else (),
    }


def describe_groups(found: Sequence[Group]) -> dict[str, Any]:
    def fields(group: Group) -> dict[str, Any]:
        return {
            "name": group.name,
            "survival": _survivals(group.model, group.data) | {"model_observed": group.observed},
            "reversals": group.data and group.data.reversals,
            "force": None if group.force is None else group.force[0],
            "noise": None if group.noise is None else group.noise[0],
            "problem": group.problem or None,
        }

    return {"times": TIMES, "groups": [fields(each) for each in found]}


def groups_answer(values: Values) -> Mapping[str, Any]:
    return describe_groups(groups(values))


def arrhenius_answer(values: Values) -> Mapping[str, Any]:
    found = rates(values)
    law = {"barrier": found.barrier, "prefactor": found.prefactor}
    return {"beta": found.betas, "survival": found.survivals, **law}


def model_csv(values: Values) -> str:
    model = study(values).model
    columns = [*np.meshgrid(model.speeds, PHASES, indexing="ij"), model.force, model.noise]
    rows = np.stack(columns, axis=-1).reshape(-1, 4).tolist()
    return to_csv(["omega", "phi", "force", "sigma"], rows)


def trajectory_csv(values: Values) -> str:
    run = trajectory(values)
    times = np.arange(len(run.speed)) * run.step
    return to_csv(["time", "phi", "omega"], np.column_stack([times, run.phase, run.speed]).tolist())


def _survivals(model: Survival | None, data: Survival | None) -> dict[str, Any]:
    return {
        "model": model and model.mean,
        "data": data and data.mean,
        "model_interval": model and model.interval,
        "data_interval": data and data.interval,
    }
