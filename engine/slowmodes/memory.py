"""What the basins remember beyond a Markov chain, and whether the clusters show time's arrow."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.operators.operator import count_transitions
from engine.progress import Progress, quiet
from engine.slowmodes.analysis import Result
from engine.slowmodes.modes import net_flux

_LONGEST = 300
_BLOCK = 10
"""Both in working lags."""


@dataclass(frozen=True)
class Memory:
    """At multiples of the working lag, where the Markov chain of the basins is fitted."""

    lags: Floats
    information: Floats
    """Bits that the basin now tells of the basin one lag later."""
    markov_information: Floats
    rates: Floats
    """−ln |λ| / lag, shape (lags, basins − 1). A Markov chain keeps those of the first row."""
    flux: Floats
    """The net flux between clusters."""
    reversible_flux: Floats
    """The same with time reversed in a random half of the data: what sampling alone gives."""


def memory(result: Result, progress: Progress = quiet) -> Memory:
    states, modes = result.states, result.modes
    lag = round(modes.lag * states.rate)
    most = np.clip(max(piece.frames for piece in states.pieces) // (4 * lag), 1, _LONGEST)
    multiples = np.unique(np.geomspace(1, most, 16).round().astype(int))
    lumping, rng = np.eye(modes.basins)[modes.basin], np.random.default_rng(0)
    joints, fluxes = [], []
    for done, frames in enumerate(multiples * lag):
        progress(done / len(multiples), "Measuring the memory")
        counts = count_transitions(states.sequences, states.clusters, frames)
        joints.append(lumping.T @ counts @ lumping / counts.sum())
        blocks = [each for labels in states.sequences for each in _flipped(labels, frames, rng)]
        fluxes.append((net_flux(counts), net_flux(count_transitions(blocks, len(counts), frames))))
    chains = [joint / joint.sum(axis=1, keepdims=True).clip(1e-300) for joint in joints]
    occupancy = joints[0].sum(axis=1, keepdims=True)
    predicted = [occupancy * np.linalg.matrix_power(chains[0], each) for each in multiples]
    moduli = np.sort(np.abs(np.linalg.eigvals(chains)), axis=1)[:, -2::-1]
    lags = multiples * modes.lag
    return Memory(
        lags,
        np.array([mutual_information(each) for each in joints]),
        np.array([mutual_information(each) for each in predicted]),
        -np.log(moduli.clip(1e-12, 1 - 1e-12)) / lags[:, None],
        *np.array(fluxes).T,
    )


def mutual_information(joint: Floats) -> float:
    """In bits."""
    joint = joint / joint.sum()
    apart, seen = np.outer(joint.sum(axis=1), joint.sum(axis=0)), joint > 0
    return max(0.0, float(joint[seen] @ np.log2(joint[seen] / apart[seen])))


def _flipped(labels: Ints, lag: int, rng: np.random.Generator) -> list[Ints]:
    """Blocks that hold each pair once, each reversed or not at random."""
    size = max(min(_BLOCK * lag, len(labels) // 20), len(labels) // 500, 1)
    blocks = [labels[start : start + size + lag] for start in range(0, len(labels) - lag, size)]
    return [block[:: rng.choice((-1, 1))] for block in blocks]
