"""Numbers that name states, such as syllables or clusters, and so are no signal."""

import re

import numpy as np

from engine.arrays import Floats

MOST_STATES = 2000
STATES_NOTE = "Read {} as labels of states. For a signal, set “features” to columns."
_TITLE = re.compile(
    r"(.*[\W_])?(syllable|cluster|label|motif|state|behaviou?r|motion_mode)s?([\W_]*(id|no|reindexed))?",
    re.I,
)


def titled_as_labels(title: str) -> bool:
    return bool(_TITLE.fullmatch(title))


def could_be_labels(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    if not len(known) or (known != np.round(known)).any():
        return False
    return len(np.unique(known)) <= min(MOST_STATES, len(known) / 4)


def behaves_as_labels(values: Floats) -> bool:
    """Labels hold for a while, and then jump to any other. A rounded signal moves to a
    neighbour."""
    if not could_be_labels(values[:100_000]) or not could_be_labels(values):
        return False
    _, codes, counts = np.unique(
        values[np.isfinite(values)], return_inverse=True, return_counts=True
    )
    steps, chance = np.abs(np.diff(codes)), float(np.square(counts / counts.sum()).sum())
    if len(counts) < 5 or np.mean(steps == 0) < (1 + chance) / 2:
        return False
    apart = np.abs(codes - np.random.default_rng(0).permutation(codes))
    return bool(
        np.mean(steps[steps > 0] == 1) < 0.7
        and steps[steps > 0].mean() > 0.4 * apart[apart > 0].mean()
    )


def spelt(values: Floats) -> tuple[str, ...]:
    kinds, codes = np.unique(values, return_inverse=True)
    names = np.array(
        [f"{each:.15g}" if np.isfinite(each) else "" for each in kinds.tolist()], object
    )
    return tuple(names[codes])
