"""The transfer operator of a noisy model, on cells of its activity space."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from engine.arrays import Array, Complexes, Floats, Ints
from engine.dynamics.ensemble import RUNS, run_ensemble
from engine.dynamics.simplex import corners
from engine.models.base import System
from engine.models.calls import WIENERS
from engine.operators.basins import hub_and_arms
from engine.operators.cells import Clusters, Grid
from engine.operators.chains import Chain, count_switches, estimate_chain, inner_simplex

Geometry: TypeAlias = Literal["arms", "ring", "none"]
Cause: TypeAlias = Literal["no noise", "trapped", "unsettled", "blob", "diffuse", "escape"]

_STEPS = 5000
_SLOW = 150
"""A mode is slow if it outlasts this many of the system's own time steps."""
_RING = 2.0
"""Radians that a ring's mode turns while it decays by e. Hopping one way round three basins gives
0.58 and round four gives 1; only motion with a clock of its own turns much more."""
_CRISP = 0.6
"""Below this crispness the memberships overlap more than they differ."""
_FEWEST_SWITCHES = 10
"""With fewer, a timescale would be uncertain by more than a third."""


@dataclass(frozen=True)
class Transfer:
    """With geometry `none`, `cause` says why, and whatever could not be computed is empty.

    Basins that runs hardly or never leave are `trapped`, and have points, memberships and arms.
    """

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
    """The node that each basin stands for, in rising order; last, −1 for those that have none."""
    hub: Floats
    arms: Floats
    switches: int = 0
    """From one basin to another, in all the runs."""
    grid: Grid | Clusters | None = None

    @property
    def timescale(self) -> float:
        """Over which the slowest mode decays by e."""
        return float(-self.lag / np.log(np.clip(abs(self.eigenvalues[1]), 1e-12, 1 - 1e-12)))

    @property
    def frequency(self) -> float:
        """The slowest mode's angular frequency."""
        return float(abs(np.angle(self.eigenvalues[1])) / self.lag)

    def places(self, activity: Floats) -> Floats:
        """The point of the cell of each of `activity` (count, n); NaN outside every cell."""
        rows = self.grid.cells_of(activity) if self.grid else np.full(len(activity), -1)
        return np.vstack([self.points, [np.nan, np.nan]])[rows]


def transfer_operator(
    system: System,
    starts: Floats,
    noise: float | Array,
    lag: float,
    *,
    seed: int = 0,
    cells: int = 10,
    duration: float | None = None,
    attractors: int | None = None,
    exact: bool = False,
    landmarks: Floats | None = None,
) -> Transfer:
    """Count transitions between `cells` bins an axis of the activity seen, over an ensemble.

    One run would stay trapped in one basin when noise is weak. Runs that end in more separate
    sets than the flow has `attractors` are still on their way, which is the cause `unsettled`.
    With no `cells`, states are clustered. With `landmarks`, basins stand for those states and not
    for nodes.
    """
    if not (np.any(noise) or system.family.calls[WIENERS]):
        return no_operator("no noise", lag)
    stride = max(1, min(10, round(lag / system.step)))
    frames = max(1, round(lag / (stride * system.step)))
    lag = frames * stride * system.step
    samples = max(round((duration or _STEPS * system.step) / (stride * system.step)), 4 * frames)
    skipped = samples // 6  # the approach from the start is no part of the long-run dynamics
    activity = run_ensemble(
        system, starts, noise, stride, samples - skipped, skipped=skipped, seed=seed, exact=exact
    )
    if activity.shape[2] < RUNS // 8:
        return no_operator("escape", lag)
    most = max(3, system.size if landmarks is None else min(len(landmarks), 8))
    most = 2 if landmarks is not None and len(landmarks) == attractors == 2 else most
    options = cells, most, attractors, landmarks
    return operator_of_runs(activity, frames, lag, _SLOW * system.step, *options)


def operator_of_runs(
    activity: Floats,
    frames: int,
    lag: float,
    slow: float,
    cells: int,
    most: int,
    attractors: int | None = None,
    landmarks: Floats | None = None,
) -> Transfer:
    """From `activity` (samples, n, runs), at a lag of so many `frames`. A mode is slow if it
    outlasts `slow`, and there are up to `most` basins."""
    grid, sequences = Grid.over(activity, cells) if cells else Clusters.over(activity)
    centres = grid.centres
    chain = estimate_chain(sequences, len(centres), frames, max(10, most + 2))
    sets = int(chain.sets.max(initial=-1)) + 1
    if sets == 0 or sets > (attractors or sets):
        return no_operator("unsettled", lag)
    if sets == 1 and len(chain.kept) < 3:
        return no_operator("blob", lag)
    rows = np.full(len(centres) + 1, -1)
    rows[chain.kept] = np.arange(len(chain.kept))
    found = replace(
        no_operator("blob", lag),
        eigenvalues=chain.eigenvalues,
        occupancy=chain.occupancy,
        activity=centres[chain.kept],
        memberships=np.empty((len(chain.kept), 0)),
        grid=replace(grid, numbers=rows[grid.numbers]),
    )
    compass = _compass(found, landmarks is None)
    if sets > 1:
        found = _apart(found, chain, compass)
    else:
        found = _mixing(found, chain, compass, most, slow)
    return _named(found, rows[sequences], landmarks) if found.memberships.size else found


def no_operator(cause: Cause, lag: float) -> Transfer:
    none, flat = np.empty(0), np.empty((0, 2))
    nodes = np.empty(0, np.intp)
    return Transfer("none", cause, lag, none + 0j, flat, none, flat, flat, nodes, none, flat)


def _apart(found: Transfer, chain: Chain, compass: Floats) -> Transfer:
    """Any mixture of the sets is an eigenvector, so take those that put each by its nodes."""
    memberships, weights = np.eye(chain.sets.max() + 1)[chain.sets], chain.occupancy
    tips = hub_and_arms(compass, weights, memberships)[1]
    points = memberships @ tips
    points *= np.sqrt(2 / (weights @ np.square(points).sum(axis=1)).clip(1e-300))
    return replace(found, cause="trapped", points=points, memberships=memberships)


def _mixing(found: Transfer, chain: Chain, compass: Floats, most: int, slow: float) -> Transfer:
    """Name the geometry, and find the basins if there are slow modes."""
    weights, values = chain.occupancy, chain.eigenvalues
    plane = np.column_stack([chain.modes, np.zeros((len(weights), 2))])[:, :2]
    points = _upright(plane, weights, compass)
    found = replace(found, points=points, hub=weights @ points)
    moduli = np.append(np.abs(values), 0).clip(1e-12)
    top = min(most, len(values))
    choices = [count for count in range(2, top + 1) if values[count - 1].imag <= 0]
    if found.timescale < slow or not choices:
        return found
    ring = found.frequency * found.timescale > _RING and values[1].imag > 0
    count = 3 if ring else max(choices, key=lambda m: moduli[m - 1] / moduli[m])
    memberships = inner_simplex(chain.modes[:, : count - 1], weights)
    if not ring and np.mean(weights @ memberships**2 / (weights @ memberships)) < _CRISP:
        return replace(found, cause="diffuse")
    return replace(found, geometry="ring" if ring else "arms", cause=None, memberships=memberships)


def _named(found: Transfer, sequences: Ints, landmarks: Floats | None) -> Transfer:
    """Each basin takes the name of the node that is most active in it, or of a landmark that lies
    in it, so colours never swap."""
    weights, basins = found.occupancy, found.memberships.shape[1]
    middle, profiles = hub_and_arms(found.activity, weights, found.memberships)
    if landmarks is None:
        nodes, order = linear_sum_assignment(-profiles.T)
        levels = (middle + profiles)[order]
        clear = levels[np.arange(len(nodes)), nodes] > 1.1 * levels.mean(axis=1)
    else:
        shares = found.memberships[cdist(landmarks, found.activity).argmin(axis=1)]
        nodes, order = linear_sum_assignment(-shares)
        clear = (shares[nodes, order] > 0.5) & (found.geometry != "ring")
    order = np.array([*order[clear], *(k for k in range(basins) if k not in order[clear])])
    nodes = np.append(nodes[clear], np.full(basins - clear.sum(), -1))
    memberships = found.memberships[:, order]
    hub, arms = hub_and_arms(found.points, weights, memberships)
    cores = np.where(memberships.max(axis=1) > 0.75, memberships.argmax(axis=1), -1)
    switches = count_switches(sequences, cores)
    if found.geometry == "arms" and switches < _FEWEST_SWITCHES:
        found = replace(found, geometry="none", cause="trapped")
    return replace(
        found, memberships=memberships, nodes=nodes, hub=hub, arms=arms, switches=switches
    )


def _compass(found: Transfer, nodes: bool) -> Floats:
    """Where each cell should roughly lie: by its nodes' corners, or as its first two variables
    do."""
    if nodes:
        return found.activity @ corners(found.activity.shape[1])
    offsets = found.activity - found.occupancy @ found.activity
    return np.column_stack([offsets, np.abs(offsets)])[:, :2]


def _upright(points: Floats, weights: Floats, compass: Floats) -> Floats:
    """Turn or mirror the plane so that the nodes stand clockwise from the top.

    The phase of a complex eigenvector is arbitrary, and so is the basis of two nearly equal real
    ones; without this the picture would spin from one setting to the next.
    """
    left, _, right = np.linalg.svd((points * weights[:, None]).T @ compass)
    return np.asarray(points @ left @ right)
