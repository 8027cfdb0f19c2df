"""What a set of modes comes to, in a word and a sentence."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.recordings.recording import counted
from engine.slowmodes.criteria import Criterion, Verdict
from engine.slowmodes.separation import Separation
from engine.slowmodes.states import States

_MEMORIES = 100
"""Data must last this many lags, and this many periods of the lowest band."""
_RELAXATIONS = 5
"""They must also last this many of the slowest timescale."""
_DEEP, _MOSTLY = 0.35, 0.5


@dataclass(frozen=True)
class Findings:
    lag: float
    timescale: float
    """Of the slowest mode; infinite if the data never show it relax."""
    slow: bool
    period: str
    """Empty unless the slowest mode is a rhythm."""
    outside: float
    """The share of frames that the operator leaves out."""
    tests: Mapping[str, Criterion]
    separations: tuple[Separation, ...]
    slowest: Separation
    """Of the slowest mode itself."""


def verdict_of(states: States, found: Findings) -> tuple[Verdict, str]:
    needed, count = _MEMORIES * max(found.lag, states.window), len(found.separations)
    if states.duration < needed:
        return _too_short(states, needed)
    if found.outside > 0.01:
        return "doubtful", (
            f"{found.outside:.0%} of the frames never mix with the rest, and plain "
            "counts leave them "
            "out. Guarded counts keep them."
        )
    if not found.slow:
        return "no slow modes", (
            f"The slowest mode fades in {seconds(found.timescale)}, as it would from "
            "chance or from "
            "the features' own memory."
        )
    if found.period:
        return (
            "cyclic",
            f"The slowest mode turns once in {found.period}: a rhythm, not a set of basins.",
        )
    if not found.tests["separation"].passed:
        return _instead(states, found)
    if len(states.animals) == 1 and _RELAXATIONS * found.timescale > states.duration:
        return _too_short(states, _RELAXATIONS * min(found.timescale, states.duration))
    if failed := [name for name, test in found.tests.items() if test.passed is False]:
        fail = "criterion fails" if len(failed) == 1 else "criteria fail"
        return "doubtful", f"With {count} basins, the {' and '.join(failed)} {fail}."
    trips = min(each.round_trips for each in found.separations)
    return "slow modes", (
        f"{count} separate states, each left and entered again at least {trips:,} times. "
        "All five criteria pass."
    )


def _instead(states: States, found: Findings) -> tuple[Verdict, str]:
    """What is there, if not separate states that are revisited."""
    slowest, count = found.slowest, len(found.separations)
    trips = counted(slowest.round_trips, "round trip") if slowest.round_trips else "no round trip"
    if slowest.between > _MOSTLY:
        return "animals differ", (
            f"The slowest mode tells the animals apart: {slowest.between:.0%} of its variance lies "
            f"between them, with {trips} within one. That is no sign of switching."
        )
    if slowest.round_trips == 0 or (slowest.trend > _MOSTLY and slowest.valley > _DEEP):
        return (
            "drift",
            f"The slowest mode changes over the recording with {trips}: a drift, or one "
            "lasting change.",
        )
    if max(each.valley for each in found.separations) < _DEEP:
        fewest = counted(min(each.round_trips for each in found.separations), "round trip")
        return (
            "doubtful",
            f"{count} basins look separate, but {fewest} cannot show that they recur.",
        )
    if slowest.valley < _DEEP and count > 2:
        return "doubtful", f"The {count} basins are not all separate states. Try fewer."
    return (
        "slow variable",
        "Something varies slowly, but over a continuum: there are no separate states.",
    )


def _too_short(states: States, needed: float) -> tuple[Verdict, str]:
    return "too short", (
        f"{seconds(states.duration)} of data cannot show slow modes reliably; with these "
        f"settings that takes at least {seconds(needed)}."
    )


def seconds(value: float) -> str:
    return f"{value:,.0f} s" if value >= 100 and np.isfinite(value) else f"{value:.3g} s"
