"""What each basin is: its channels and its spectrum against the rest, and where to see it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.slowmodes.analysis import Result
from engine.slowmodes.residences import SMOOTHING, stays

_EXAMPLES = 3


@dataclass(frozen=True)
class Contrast:
    """Each array is (2, …): in the basin, and in the rest of the frames."""

    means: Floats
    spreads: Floats
    """Each channel's standard deviation."""
    bands: Floats
    """The mean wavelet amplitude in each band; of no length at a fixed timescale."""


@dataclass(frozen=True)
class Stretch:
    animal: str
    start: float
    end: float
    """Seconds from the first frame of its recording."""


def contrast(result: Result, basin: int) -> Contrast | None:
    """None if the data came as clusters."""
    profile = result.states.profile
    if profile is None:
        return None
    own = result.modes.held_by == basin
    weights = np.array([own, ~own]) * np.bincount(result.states.labels, minlength=len(own))
    weights = weights / weights.sum(axis=1, keepdims=True).clip(1)
    means = weights @ profile.means
    apart = np.einsum("sn,snc->sc", weights, np.square(profile.means - means[:, None]))
    return Contrast(means, np.sqrt(weights @ profile.variances + apart), weights @ profile.bands)


def examples(result: Result, smoothing: float = SMOOTHING) -> list[list[Stretch]]:
    """The longest residences in each basin."""
    states, (holders, firsts, lengths) = result.states, stays(result, smoothing)
    edges = np.cumsum([0, *(piece.frames for piece in states.pieces)])

    def stretch(index: int) -> Stretch:
        k = int(np.searchsorted(edges, firsts[index], "right")) - 1
        first = states.pieces[k].start + int(firsts[index] - edges[k])
        return Stretch(
            states.animals[states.pieces[k].animal],
            first / states.rate,
            (first + int(lengths[index])) / states.rate,
        )

    longest = np.argsort(-lengths, kind="stable")
    return [
        [*map(stretch, longest[holders[longest] == basin][:_EXAMPLES])]
        for basin in range(result.modes.basins)
    ]
