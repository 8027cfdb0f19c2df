"""The GLV and the CTRNN side by side, each a set distance from its own bifurcation."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.dynamics import laws
from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.dwells import Dwells
from engine.dynamics.integrate import simulate
from engine.dynamics.laws import Law
from engine.dynamics.verdict import Verdict, judge
from engine.models.base import Model
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from engine.parameters import Choice, Number, Values
from engine.progress import Progress
from service.dynamics import runs
from service.fields import SEED
from service.jobs import background

MODE = Choice(
    "mode",
    "Side",
    "Which side of their bifurcations the two rings are on",
    default="cycling",
    options={"cycling": "cycling by themselves", "excitable": "excitable"},
)
NOISE = Number("noise", "Noise σ", "The same for both", default=0.01, low=0, high=1, log_from=1e-8)
GLV_GAP = Number("glv_gap", "GLV δ", "β from 1", default=0.2, low=0.01, high=0.38, log_from=0.01)
CTRNN_GAP = Number(
    "ctrnn_gap", "CTRNN δ", "wₚ from its fold", default=0.08, low=0.001, high=1, log_from=0.001
)
PARAMETERS = [MODE, NOISE, GLV_GAP, CTRNN_GAP, SEED]

_SHOWN, _COUNTED, _COUNTED_WITHOUT_NOISE = 400, 1000, 4000
_FAINT_NOISE = 1e-6
"""A heteroclinic cycle has a period only with some noise."""


@dataclass(frozen=True)
class Side:
    """One of the two rings, and the parameter that takes it across its bifurcation."""

    model: Model
    held: Values
    along: str
    cycling: int
    """The sign of a step from the bifurcation towards cycling."""

    @functools.cached_property
    def bifurcation(self) -> float:
        diagram = bifurcation_diagram(self.model, self.held, self.along, cycles=False, ghosts=False)
        point = next(each for each in diagram.points if each.kind in ("fold", "pitchfork"))
        return round(point.value, 9)

    def at(self, gap: float, mode: str = "cycling") -> Values:
        sign = self.cycling if mode == "cycling" else -self.cycling
        return {**self.held, self.along: round(self.bifurcation + sign * gap, 9)}


SIDES = {
    "glv": Side(GLV, {"alpha": 1.4}, "beta", -1),
    "ctrnn": Side(CTRNN, {"ws": 4.0, "wn": -14.0}, "wp", 1),
}


@dataclass(frozen=True)
class Outcome:
    setting: Values
    verdict: Verdict
    dwells: Dwells
    """Of a longer run that begins as the verdict's does."""


def outcomes(values: Values) -> dict[str, Outcome]:
    found, random = {}, {"noise": values["noise"], "seed": values["seed"]}
    for name, side in SIDES.items():
        setting = side.at(values[f"{name}_gap"], values["mode"])
        system = side.model.system(setting)
        longer = _COUNTED if values["noise"] else _COUNTED_WITHOUT_NOISE
        dwells = simulate(system, longer, samples=2, tolerance=1e-7, **random).dwells
        run = simulate(system, _SHOWN, samples=801, **random)
        verdict = judge(system, runs.portrait(side.model, setting), run, values["noise"], None)
        found[name] = Outcome(setting, verdict, dwells)
    return found


def noise_laws(values: Values) -> dict[str, Law]:
    gaps = {name: values[f"{name}_gap"] for name in SIDES}
    return background(_noise_laws, values["mode"], gaps, quick=True)


def distance_laws() -> dict[str, Law]:
    return background(_distance_laws, quick=True)


def answer(values: Values) -> Mapping[str, Any]:
    by_noise, by_distance = noise_laws(values), distance_laws()
    return {
        name: {
            "parameters": each.setting,
            "regime": each.verdict.portrait.regime,
            "dwells": each.dwells.durations,
            "mean_dwell": each.dwells.mean(),
            "noise_law": vars(by_noise[name]),
            "distance_law": vars(by_distance[name]),
        }
        for name, each in outcomes(values).items()
    }


def warm_up() -> None:
    outcomes({each.name: each.default for each in PARAMETERS})


def _noise_laws(mode: str, gaps: Mapping[str, float], progress: Progress) -> dict[str, Law]:
    noises = np.geomspace(1e-8, 0.1, 15) if mode == "cycling" else np.geomspace(0.01, 0.3, 22)
    found = {}
    for done, (name, side) in enumerate(SIDES.items()):
        progress(done / len(SIDES), "Measuring dwells at each noise")
        found[name] = laws.dwell_against_noise(side.model.system(side.at(gaps[name], mode)), noises)
    return found


def _distance_laws(progress: Progress) -> dict[str, Law]:
    def glv(gap: float) -> float:
        system = GLV.system(SIDES["glv"].at(gap))
        return system.size * laws.mean_dwell(system, _FAINT_NOISE, 600 / gap)

    def ctrnn(gap: float) -> float:
        return laws.cycle_period(CTRNN.system(SIDES["ctrnn"].at(gap)))

    return {
        "glv": laws.period_against_distance(glv, np.geomspace(0.01, 0.3, 8), -1.0),
        "ctrnn": laws.period_against_distance(ctrnn, np.geomspace(0.001, 0.3, 12), -0.5),
    }
