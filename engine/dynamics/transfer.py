"""The transfer operator of a noisy model, on cells of its activity space."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import linear_sum_assignment

from engine.arrays import Array, Complexes, Floats, Ints
from engine.dynamics.integrate import simulate
from engine.errors import InputError
from engine.models.base import System
from engine.parallel import parallel_map
from engine.slowmodes.basins import find_basins, hub_and_arms, valid_basin_counts
from engine.slowmodes.operator import Operator, count_transitions, estimate_operator

Geometry: TypeAlias = Literal["arms", "ring", "none"]
Cause: TypeAlias = Literal["no noise", "trapped", "blob", "diffuse"]

_SLOW = 150
"""A mode is slow if it outlasts this many of the system's own time steps."""
_RING = 2.0
"""Radians that a ring's mode turns while it decays by e. Hopping one way round three basins gives
0.58 and round four gives 1; only motion with a clock of its own turns much more."""
_CRISP = 0.5
"""Below this crispness the memberships overlap more than they differ."""


@dataclass(frozen=True)
class Transfer:
    """With geometry `none`, `cause` says why, and whatever could not be computed is empty."""

    geometry: Geometry
    cause: Cause | None
    lag: float
    eigenvalues: Complexes
    points: Floats
    """Each cell at the two leading non-trivial eigenvectors, shape (cells, 2)."""
    occupancy: Floats
    activity: Floats
    """The centre of each cell, shape (cells, n)."""
    memberships: Floats
    """Shape (cells, basins)."""
    nodes: Ints
    """The node that each basin stands for, in rising order."""
    hub: Floats
    arms: Floats

    @property
    def timescale(self) -> float:
        """Over which the slowest mode decays by e."""
        return float(-self.lag / np.log(np.clip(abs(self.eigenvalues[1]), 1e-12, 1 - 1e-12)))

    @property
    def frequency(self) -> float:
        """The slowest mode's angular frequency."""
        return float(abs(np.angle(self.eigenvalues[1])) / self.lag)


def transfer_operator(
    system: System,
    starts: Floats,
    noise: float | Array,
    lag: float,
    *,
    seed: int = 0,
    cells: int = 10,
    duration: float | None = None,
) -> Transfer:
    """Count transitions between `cells` bins an axis of the activity seen, one run a start.

    An ensemble is needed because a single run stays trapped in one basin when noise is weak.
    """
    if not np.any(noise):
        return _nothing("no noise", lag)
    stride = max(1, min(10, round(lag / system.step)))
    frames = max(1, round(lag / (stride * system.step)))
    lag = frames * stride * system.step
    samples = round((duration or 10_000 * system.step) / (stride * system.step))
    skipped = samples // 12  # the approach from the start is no part of the long-run dynamics

    def run(job: tuple[Floats, np.random.SeedSequence]) -> Floats:
        span = samples * stride * system.step
        path = simulate(system, span, noise=noise, seed=job[1], start=job[0], samples=samples + 1)
        return path.activity[skipped:].T

    seeds = np.random.SeedSequence(seed).spawn(len(starts))
    activity = np.stack(list(parallel_map(run, zip(starts, seeds, strict=True))), axis=1)
    low = activity.min(axis=(1, 2), keepdims=True)
    width = (activity.max(axis=(1, 2), keepdims=True) - low).clip(1e-12) / cells
    bins = np.minimum((activity - low) / width, cells - 1).astype(np.intp)
    shape = (cells,) * system.size
    names, sequences = _common_cells(np.asarray(np.ravel_multi_index(tuple(bins), shape)))
    counts = count_transitions(sequences, len(names) + 1, frames)[:-1, :-1]
    operator = estimate_operator(counts)
    if counts[operator.kept].sum() < 0.8 * counts.sum():
        return _nothing("trapped", lag)
    if len(operator.kept) < 4:
        return _nothing("blob", lag)
    centres = np.column_stack(np.unravel_index(names[operator.kept], shape)) + 0.5
    return _read(operator, low.ravel() + centres * width.ravel(), lag, _SLOW * system.step)


def _common_cells(visited: Ints, most: int = 1500) -> tuple[Ints, Ints]:
    """Number the cells in use. A cell seen a handful of times can fake a slow mode, so those
    share one extra number, whose transitions the caller drops."""
    names, sequences, visits = np.unique(visited, return_inverse=True, return_counts=True)
    common = np.sort(np.argsort(-visits, kind="stable")[: min(most, int((visits >= 5).sum()))])
    numbers = np.full(len(names), len(common))
    numbers[common] = np.arange(len(common))
    return names[common], numbers[sequences].reshape(visited.shape)


def _nothing(cause: Cause, lag: float) -> Transfer:
    none, flat = np.empty(0), np.empty((0, 2))
    nodes = np.empty(0, np.intp)
    return Transfer("none", cause, lag, none + 0j, flat, none, flat, flat, nodes, none, flat)


def _read(operator: Operator, activity: Floats, lag: float, slow: float) -> Transfer:
    """Name the geometry, and find the basins if there are slow modes."""
    weights = operator.stationary
    points = _upright(operator.real_modes(2), weights, activity)
    blob = replace(
        _nothing("blob", lag),
        eigenvalues=operator.eigenvalues,
        points=points,
        occupancy=weights,
        activity=activity,
        memberships=np.empty((len(points), 0)),
        hub=weights @ points,
    )
    moduli = np.abs(operator.eigenvalues).clip(1e-12)
    choices = valid_basin_counts(operator, max(3, activity.shape[1]))
    if blob.timescale < slow or not choices:
        return blob
    ring = blob.frequency * blob.timescale > _RING and operator.splits_pair(2)
    count = 3 if ring else max(choices, key=lambda m: moduli[m - 1] / moduli[m])
    try:
        basins = find_basins(operator, count)
    except InputError:
        return replace(blob, cause="diffuse")
    if not ring and basins.crispness < _CRISP:
        return replace(blob, cause="diffuse")
    # Each basin takes the name of the node that is most active in it, so colours never swap.
    profiles = hub_and_arms(activity, weights, basins.memberships)[1]
    nodes, order = linear_sum_assignment(-profiles.T)
    memberships = basins.memberships[:, order]
    hub, arms = hub_and_arms(points, weights, memberships)
    geometry: Geometry = "ring" if ring else "arms"
    return replace(
        blob,
        geometry=geometry,
        cause=None,
        memberships=memberships,
        nodes=nodes,
        hub=hub,
        arms=arms,
    )


def _upright(points: Floats, weights: Floats, activity: Floats) -> Floats:
    """Turn or mirror the plane so that the nodes stand clockwise from the top.

    The phase of a complex eigenvector is arbitrary, and so is the basis of two nearly equal real
    ones; without this the picture would spin from one setting to the next.
    """
    angles = 2 * np.pi * np.arange(activity.shape[1]) / activity.shape[1]
    target = activity @ np.column_stack([np.sin(angles), np.cos(angles)])
    left, _, right = np.linalg.svd((points * weights[:, None]).T @ target)
    return np.asarray(points @ left @ right)
