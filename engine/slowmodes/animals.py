"""Each animal's share of time in the basins, and the arms that its own transitions give."""

from contextlib import suppress

import numpy as np
from scipy.optimize import linear_sum_assignment

from engine.arrays import Floats
from engine.errors import InputError
from engine.operators.basins import find_basins, hub_and_arms
from engine.operators.operator import count_transitions
from engine.progress import Progress, quiet
from engine.slowmodes.analysis import Result
from engine.slowmodes.rare import guarded_operator


def occupancies(result: Result) -> Floats:
    """The share of each animal's frames in each basin, shape (animals, basins)."""
    states, modes = result.states, result.modes
    frames = np.zeros((len(states.animals), states.clusters))
    for piece, labels in zip(states.pieces, states.sequences, strict=True):
        frames[piece.animal] += np.bincount(labels, minlength=states.clusters)
    inside = modes.held_by[:, None] == np.arange(modes.basins)
    return np.asarray(frames @ inside / frames.sum(axis=1)[:, None])


def frame_shares(result: Result) -> Floats:
    """Of all the frames, in each basin."""
    owners, _, frames = np.transpose(result.states.pieces)
    return np.asarray(np.bincount(owners, frames) @ occupancies(result) / frames.sum())


def arm_cosines(result: Result, progress: Progress = quiet) -> Floats:
    """The cosine of each animal's own arms to the pooled ones, shape (animals, basins).

    Operator and basins are fitted again on the animal alone, with the shared clusters, and their
    arms are drawn in the pooled eigenvectors. NaN if its operator has no such number of basins.
    """
    states, modes = result.states, result.modes
    pooled, lag = _unit(modes.hub_and_arms[1]), round(modes.lag * states.rate)
    cosines = np.full((len(states.animals), modes.basins), np.nan)
    for animal, row in enumerate(cosines):
        progress(animal / len(cosines), f"Fitting animal {animal + 1} alone")
        sequences = [labels for _, labels in states.of_animal(animal)]
        with suppress(InputError):
            operator, _ = guarded_operator(count_transitions(sequences, states.clusters, lag))
            memberships = find_basins(operator, modes.basins).memberships
            arms = hub_and_arms(modes.points[operator.kept], operator.stationary, memberships)[1]
            likeness = pooled @ _unit(arms).T
            row[:] = likeness[linear_sum_assignment(likeness, maximize=True)]
    return cosines


def _unit(arms: Floats) -> Floats:
    return np.asarray(arms / np.linalg.norm(arms, axis=1, keepdims=True).clip(1e-12))
