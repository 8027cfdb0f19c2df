"""Keeping rarely visited clusters from capturing the slow modes.

One long stay in a few clusters gives them an eigenvalue near 1, with an eigenvector that is zero
elsewhere. A prior on every row cures that, but shrinks every eigenvalue and so every timescale.
Here only the clusters that carry such a mode lose their memory; other data keep their plain counts.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from engine.arrays import Floats
from engine.operators.operator import Operator, estimate_operator, largest_component

RARE = 0.02
"""A mode is localised if it lives on less than this share of the time."""
_PEAK = 0.02
_WATCHED = 3
_ROUNDS = 8
_ALIKE = 10


def mode_shares(operator: Operator) -> Floats:
    """1 / Σ π |φ|⁴ for each eigenvector: about p if it marks a set that holds a small share p."""
    return np.asarray(1 / (operator.stationary @ np.abs(operator.eigenvectors) ** 4))


def unmixed_parts(counts: Floats) -> int:
    """How many sizeable sets of clusters there are, of which no two lead to each other."""
    labels = csgraph.connected_components(sparse.csr_array(counts), connection="strong")[1]
    return max(1, int((np.bincount(labels, counts.sum(axis=1)) >= 0.01 * counts.sum()).sum()))


def guarded_operator(counts: Floats) -> tuple[Operator, int]:
    """The operator with no localised mode among its slowest, and how many rows that replaced.

    Such a cluster's row becomes the overall occupancy. If parts of the data never reach each
    other, as when animals share no behaviour, one count a row joins them, so that none is dropped.
    The modes that part them are given the eigenvalue 1, since those counts are no data.
    """
    totals = counts.sum(axis=1)
    occupancy = totals / max(totals.sum(), 1)
    apart = totals[largest_component(counts)].sum() < 0.99 * totals.sum()
    unmixed = unmixed_parts(counts) if apart else 1
    counts = counts + apart * np.outer(totals > 0, occupancy)
    forgetful = np.zeros(len(counts), bool)
    for _ in range(_ROUNDS):
        operator = estimate_operator(counts)
        shares = mode_shares(operator)[: _WATCHED + 1]
        # The narrowest go first: mixed with one of them, a real mode can look localised too.
        localised = np.flatnonzero(shares < min(RARE, _ALIKE * shares.min()))
        squares = np.abs(operator.eigenvectors[:, localised]) ** 2
        # A localised mode mixes with a real one of like eigenvalue, whose clusters must be spared.
        peaks = (squares > (_PEAK * squares.max(axis=0)).clip(0.25 / RARE)).any(axis=1)
        rows = np.setdiff1d(operator.kept[peaks], np.flatnonzero(forgetful))
        if not len(rows):
            break
        forgetful[rows] = True
        counts[rows] = np.outer(totals[rows], occupancy)
    else:
        operator = estimate_operator(counts)
    values = np.where(np.arange(len(operator.eigenvalues)) < unmixed, 1, operator.eigenvalues)
    return replace(operator, eigenvalues=values), int(forgetful.sum())
