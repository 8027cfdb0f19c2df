"""How long each basin is held, in the data and in a Markov surrogate of them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from engine.arrays import Array, Floats, Ints
from engine.compiling import jit
from engine.slowmodes.analysis import Result
from engine.slowmodes.signals import Piece
from engine.slowmodes.states import States

SMOOTHING = 2.0


def smoothed(states: States, values: Floats, seconds: float) -> Iterator[tuple[Piece, Floats]]:
    """For each piece, the moving average of the clusters' `values`, shape (columns, frames)."""
    width = max(1, round(seconds * states.rate))
    for piece, labels in zip(states.pieces, states.sequences, strict=True):
        frames = values.T.astype(np.float32).take(labels, axis=1)
        yield piece, ndimage.uniform_filter1d(frames, width, mode="nearest")


def residences(result: Result, smoothing: float = SMOOTHING) -> list[Floats]:
    """For each basin, the seconds that its membership stayed largest after a moving average.

    As in the paper, a residence that the end of a recording cuts short counts as it is.
    """
    holders, _, lengths = stays(result, smoothing)
    return [lengths[holders == each] / result.states.rate for each in range(result.modes.basins)]


def stays(result: Result, smoothing: float) -> tuple[Ints, Ints, Ints]:
    """Each residence's basin (−1 for none), its first frame among all the labels, and its
    frames."""
    modes, found, done = result.modes, [], 0
    nowhere = (modes.held_by < 0)[:, None]
    shares = np.hstack([nowhere, modes.memberships * ~nowhere])
    for piece, memberships in smoothed(result.states, shares, smoothing):
        basin = memberships.argmax(axis=0) - 1
        starts = np.flatnonzero(np.diff(basin, prepend=-2))
        found.append([basin[starts], done + starts, np.diff(starts, append=len(basin))])
        done += piece.frames
    holders, firsts, lengths = np.hstack(found)
    return holders, firsts, lengths


def markov_surrogate(result: Result, seed: int = 0) -> Result:
    """The same basins, on sequences with the data's frame-to-frame transitions but no memory."""
    states = result.states
    # Each piece's last frame leads to its first, so that the walk meets no dead end.
    following = np.concatenate([np.roll(each, -1) for each in states.sequences])
    successors = following[np.argsort(states.labels, kind="stable")].astype(np.int16)
    edges = np.cumsum(np.r_[0, np.bincount(states.labels, minlength=states.clusters)])
    rng = np.random.default_rng(seed)
    walks = [
        _walk(int(each[0]), successors, edges, rng.random(len(each))) for each in states.sequences
    ]
    return replace(result, states=replace(states, labels=np.concatenate(walks)))


@jit
def _walk(state: int, successors: Array, edges: Array, draws: Array) -> Ints:
    """Cluster i's observed successors are `successors[edges[i]:edges[i + 1]]`."""
    path = np.empty(len(draws), np.int16)
    for frame in range(len(draws)):
        path[frame] = state
        state = successors[edges[state] + int(draws[frame] * (edges[state + 1] - edges[state]))]
    return path
