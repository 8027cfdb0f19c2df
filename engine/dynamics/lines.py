"""The regimes along one parameter."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.planes import Subspace
from engine.dynamics.regimes import REGIMES, Regime, survey_many


@dataclass(frozen=True)
class Stretch:
    low: float
    high: float
    regime: Regime


def regime_line(
    line: Subspace, marks: Sequence[float] = (), samples: int = 48, halvings: int = 5
) -> list[Stretch]:
    """Sampled evenly and between known bifurcations. A change of regime is put on the one of
    `marks` that lies between two samples, or else is found by bisection."""
    (low,), (span,) = line.low, line.span
    system, known = line.reduced[0], np.unique(marks)

    def classify(values: Floats) -> Ints:
        rows = line.coefficients(values[:, None])
        return survey_many(system.family.calls, rows, system.seeds, system.starts[:4])[0]

    even = low + span * (np.arange(samples) + 0.4142) / samples
    fences = np.concatenate([[low], known, [low + span]])
    wide = np.diff(fences) > 1e-4 * span
    values = np.sort(np.concatenate([even, ((fences[:-1] + fences[1:]) / 2)[wide]]))
    regimes, edges = classify(values), [float(low)]
    changes = np.flatnonzero(np.diff(regimes))
    for k in changes:
        a, b = values[k : k + 2]
        between = known[(known > a) & (known < b)]
        for _ in range(0 if len(between) else halvings):
            middle = (a + b) / 2
            a, b = (middle, b) if classify(np.array([middle]))[0] == regimes[k] else (a, middle)
        edges.append(float(between[0] if len(between) else (a + b) / 2))
    spans = itertools.pairwise([*edges, float(low + span)])
    kinds = regimes[[*changes, -1]]
    return [Stretch(a, b, REGIMES[kind]) for (a, b), kind in zip(spans, kinds, strict=True)]
