"""Where a model's behaviour agrees with the worm's, and where it does not."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.networks.ethogram import Statistics
from engine.worm.states import F, X

Outcome: TypeAlias = Literal["pass", "fail", "unknown"]

_TYPED_ERROR = 0.05
"""The share of a target that stands in for its standard error, if it has none."""
_CV_TOLERANCE, _RETURN_TOLERANCE = 0.25, 0.1
_FEWEST = 30
"""Visits, below which spread and branching are not judged."""


@dataclass(frozen=True)
class Judgement:
    each_mean: tuple[Outcome, ...]
    """Within one standard error of the target; unknown if this run is too short to tell."""
    spread: Outcome
    """Of forward runs."""
    returns: Outcome
    """The share of X pauses that return to forward."""

    @property
    def means(self) -> Outcome:
        ranked: tuple[Outcome, ...] = ("fail", "unknown", "pass")
        return next(outcome for outcome in ranked if outcome in self.each_mean)


def judge(seen: Statistics, target: Statistics) -> Judgement:
    allowed = np.where(np.isnan(target.error), _TYPED_ERROR * target.mean, target.error)
    misses = zip(np.abs(seen.mean - target.mean), allowed, 2 * seen.error, strict=True)
    spread, returns = seen.cv[F] - target.cv[F], seen.branching[X, F] - target.branching[X, F]
    return Judgement(
        tuple(_outcome(*each) for each in misses),
        _outcome(abs(spread) if seen.visits[F] >= _FEWEST else np.nan, _CV_TOLERANCE),
        _outcome(abs(returns) if seen.visits[X] >= _FEWEST else np.nan, _RETURN_TOLERANCE),
    )


def _outcome(miss: float, allowed: float, doubt: float = 0.0) -> Outcome:
    if miss <= allowed:
        return "pass"
    return "fail" if miss > allowed + doubt else "unknown"
