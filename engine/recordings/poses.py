"""Tracked keypoints as joint angles, which do not depend on where the animal is or faces."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.cells import tidy
from engine.recordings.columns import Column, distinct
from engine.recordings.recording import Recording, counted

LEAST_LIKELIHOOD = 0.6
"""DeepLabCut's own default cut-off."""


def joint_angles(
    name: str, points: Floats, parts: Sequence[str], edges: Sequence[tuple[int, int]] = ()
) -> Recording:
    """The bends of a skeleton, in radians, from `points` (frames, parts, 2 or 3).

    A part with k neighbours gives k − 1 angles, each from its first neighbour to another. Without
    `edges`, the parts form a chain in their order. A straight joint is 0. In the plane an angle has
    a sign, and lies within π of its circular mean, so that a joint folded back does not jump by 2π.
    """
    neighbours = defaultdict(list)
    for one, other in edges or pairwise(range(len(parts))):
        neighbours[one].append(other)
        neighbours[other].append(one)
    joints = [(near[0], at, far) for at, near in sorted(neighbours.items()) for far in near[1:]]
    if not joints:
        raise InputError(f"“{name}” has no three connected keypoints, which a joint angle takes.")
    angles = [
        _bend(points[:, at] - points[:, a], points[:, b] - points[:, at]) for a, at, b in joints
    ]
    channels = distinct("–".join(parts[each] for each in joint) for joint in joints)
    along = "the file's skeleton" if edges else "the keypoints in their order"
    made = counted(len(joints), "joint angle")
    note = f"{len(parts)} keypoints became {made} in radians, along {along}."
    return Recording(name, channels, np.column_stack(angles), notes=(note,))


def is_deeplabcut(above: Sequence[Sequence[str]]) -> bool:
    return {"bodyparts", "coords"} <= {tidy(row[0]).casefold() for row in above}


def from_deeplabcut(
    name: str, above: Sequence[Sequence[str]], columns: Sequence[Column]
) -> list[Recording]:
    """One recording an individual. `above` are the header's rows."""
    header = {tidy(row[0]).casefold(): [*map(tidy, row), *[""] * len(columns)] for row in above}
    animals: dict[str, dict[str, dict[str, Floats]]] = defaultdict(lambda: defaultdict(dict))
    for n, column in enumerate(columns[1:], 1):
        if header["coords"][n] and not isinstance(column.values, list):
            animal = header["individuals"][n] if "individuals" in header else ""
            animals[animal][header["bodyparts"][n]][header["coords"][n].casefold()] = column.values
    if len(animals) > 1:
        animals.pop("single", None)  # landmarks that belong to no animal
    return [
        _tracked(f"{name}: {animal}" if len(animals) > 1 else name, parts)
        for animal, parts in animals.items()
    ]


def is_sleap(arrays: Mapping[str, Any]) -> bool:
    return "node_names" in arrays and getattr(arrays.get("tracks"), "ndim", 0) == 4


def from_sleap(name: str, arrays: Mapping[str, Any]) -> list[Recording]:
    """One recording a track."""
    parts, tracks = (
        [str(each) for each in arrays["node_names"]],
        np.asarray(arrays["tracks"], float),
    )
    if tracks.shape[1:3] == (2, len(parts)):
        tracks = tracks.T
    if tracks.shape[1:3] != (len(parts), 2):
        raise InputError(f"The tracks of “{name}” do not match its {len(parts)} node names.")
    edges = [(int(a), int(b)) for a, b in np.reshape(arrays.get("edge_inds", ()), (-1, 2))]
    titles = dict(enumerate(np.ravel(arrays.get("track_names", ()))))
    several = tracks.shape[3] > 1
    return [
        joint_angles(f"{name}: {titles.get(n, n + 1)}" if several else name, points, parts, edges)
        for n, points in enumerate(np.moveaxis(tracks, 3, 0))
    ]


def _tracked(name: str, parts: Mapping[str, Mapping[str, Floats]]) -> Recording:
    axes = "xyz" if all("z" in each for each in parts.values()) else "xy"
    for part, coordinates in parts.items():
        if not set(axes) <= set(coordinates):
            raise InputError(f"The body part “{part}” of “{name}” lacks numbers for x or y.")
    points = np.array([[each[axis] for axis in axes] for each in parts.values()]).transpose(2, 0, 1)
    sure = np.ones(len(points))
    doubted = np.array([each.get("likelihood", sure) < LEAST_LIKELIHOOD for each in parts.values()])
    points[doubted.T] = np.nan
    recording = joint_angles(name, points, list(parts))
    note = f"{doubted.mean():.1%} of the points have a likelihood under {LEAST_LIKELIHOOD}"
    return recording.noting(f"{note} and count as missing.") if doubted.any() else recording


def _bend(before: Floats, after: Floats) -> Floats:
    dot = (before * after).sum(axis=1)
    if before.shape[1] == 3:
        angle = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), dot)
    else:
        turn = dot + 1j * (before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        centre = np.angle(np.nansum(np.exp(1j * np.angle(turn))))
        angle = centre + np.angle(turn * np.exp(-1j * centre))
    return np.where(before.any(axis=1) & after.any(axis=1), angle, np.nan)
