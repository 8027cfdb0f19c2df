"""The paper's four tests of a set of slow modes, and the marks of those and of a fifth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.operators.basins import hub_and_arms
from engine.operators.operator import count_transitions
from engine.slowmodes.states import States

Verdict: TypeAlias = Literal[
    "slow modes",
    "cyclic",
    "doubtful",
    "no slow modes",
    "too short",
    "slow variable",
    "drift",
    "animals differ",
]

MARKS = {"gap": 1.05, "participation": 10.0, "alignment": 0.8, "prediction": 0.0, "separation": 1.5}
_FOLDS = 5


@dataclass(frozen=True)
class Criterion:
    value: float
    """NaN if it cannot be measured."""
    mark: float
    passed: bool | None
    reason: str | None = None
    """Why it fails though its value meets the mark."""


def judge(name: str, value: float, objection: str = "", mark: float | None = None) -> Criterion:
    mark = MARKS[name] if mark is None else mark
    beyond = bool(value >= mark if name in ("gap", "separation") else value > mark)
    passed = None if np.isnan(value) else beyond and not objection
    return Criterion(float(value), mark, passed, objection if beyond and objection else None)


def participation(vectors: Array) -> Floats:
    """(Σφ²)² / Σφ⁴ of each column: about how many clusters carry it."""
    squares = np.abs(vectors) ** 2
    return np.asarray(squares.sum(axis=0) ** 2 / (squares**2).sum(axis=0))


def alignment(points: Floats, stationary: Floats, memberships: Floats) -> float:
    """|cosine| between a cluster and its arm: the mean over arms of its π-weighted mean."""
    count = memberships.shape[1]
    hub, arms = hub_and_arms(points[:, : count - 1], stationary, memberships)
    offsets, basin = points[:, : count - 1] - hub, memberships.argmax(axis=1)
    sizes = np.linalg.norm(offsets, axis=1) * np.linalg.norm(arms, axis=1)[basin]
    weights = stationary * (sizes > 1e-12)
    cosines = np.abs((offsets * arms[basin]).sum(axis=1)) / sizes.clip(1e-12)
    mass = np.bincount(basin, weights, count)
    return float((np.bincount(basin, weights * cosines, count)[mass > 0] / mass[mass > 0]).mean())


def held_out_gains(states: States, basin: Ints, count: int, lag: int) -> Floats:
    """Bits a transition by which the basins' Markov chain beats their occupancies on unseen data.

    Each animal is left out in turn; of a single animal, each fifth. `basin` is each cluster's.
    """
    folds = [
        [basin[labels] for _, labels in states.of_animal(animal)]
        for animal in range(len(states.animals))
    ]
    if len(folds) == 1:
        folds = [*map(list, zip(*(np.array_split(each, _FOLDS) for each in folds[0]), strict=True))]
    pairs = np.array([count_transitions(fold, count, lag) for fold in folds])
    frames = np.array([np.bincount(np.concatenate(fold), minlength=count) for fold in folds])
    gains = []
    for own_pairs, own_frames in zip(pairs, frames, strict=True):
        chain, occupancy = pairs.sum(axis=0) - own_pairs + 1, frames.sum(axis=0) - own_frames + 1
        ratio = chain / chain.sum(axis=1, keepdims=True) / (occupancy / occupancy.sum())
        if own_pairs.any():
            gains.append((own_pairs * np.log2(ratio)).sum() / own_pairs.sum())
    return np.array(gains)


def chance_modulus(sequences: Sequence[Ints], clusters: int, lag: int) -> float:
    """About how large |λ2| comes out by chance, from the data paired with random other moments.

    Whole blocks one lag long are shuffled, which keeps the dependence between successive frames.
    """
    labels, rng = np.concatenate(sequences), np.random.default_rng(0)
    blocks = labels[: len(labels) // lag * lag].reshape(-1, lag)
    pairs = blocks.astype(np.intp) * clusters + blocks[rng.permutation(len(blocks))]
    counts = np.bincount(pairs.ravel(), minlength=clusters**2).reshape(clusters, -1)
    totals = counts.sum(axis=1)
    matrix, occupancy = (counts / totals.clip(1)[:, None]).astype(np.float32), totals / totals.sum()
    vectors, growths = rng.standard_normal((clusters, 2)), []
    for _ in range(24):  # the power method, with the constant eigenvector taken out
        vectors = matrix @ (vectors - occupancy @ vectors).astype(np.float32)
        growths.append(max(float(np.sqrt(occupancy @ vectors**2).sum()), 1e-12))
        vectors /= growths[-1]
    return float(np.exp(np.log(growths[8:]).mean()))
