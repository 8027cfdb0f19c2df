"""Features of tracked points that do not depend on where the animal is, or which way it faces.

Points have the shape (frames, keypoints, 2 or 3), one array an animal.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.columns import distinct
from engine.recordings.recording import Recording

_EIGENWORMS, _SEGMENTS = 5, 24
_SAMPLE = 2000


def joint_angles(
    name: str, animals: Sequence[Floats], parts: Sequence[str], edges: Sequence[tuple[int, int]]
) -> tuple[tuple[str, ...], list[Floats]]:
    """The bends of a skeleton, in radians.

    A part with k neighbours gives k − 1 angles, each from its first neighbour to another. A
    straight joint is 0. In the plane an angle has a sign, and lies within π of its circular mean,
    so that a joint folded back does not jump by 2π.
    """
    neighbours = defaultdict(list)
    for one, other in edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
    joints = [(near[0], at, far) for at, near in sorted(neighbours.items()) for far in near[1:]]
    if not joints:
        raise InputError(f"“{name}” has no three connected keypoints, which a joint angle takes.")
    angles = [
        np.column_stack([_bend(x[:, at] - x[:, a], x[:, b] - x[:, at]) for a, at, b in joints])
        for x in animals
    ]
    return distinct("–".join(parts[each] for each in joint) for joint in joints), angles


def eigenworms(name: str, animals: Sequence[Floats]) -> tuple[tuple[str, ...], list[Floats], float]:
    """Principal components of the tangent angle along a midline (Stephens et al. 2008), and their
    share of its variance. The first two are turned to match one fixed wave, so that files agree."""
    if animals[0].shape[1] < 4 or animals[0].shape[2] != 2:
        raise InputError(f"Eigenworms take a midline of four points in a plane, unlike “{name}”.")
    tangents = []
    for points in animals:
        steps = np.diff(points, axis=1)
        angles = np.unwrap(np.arctan2(steps[..., 1], steps[..., 0]), axis=1)
        tangents.append(angles - angles.mean(axis=1, keepdims=True))
    whole = np.concatenate([each[np.isfinite(each[:, 0])] for each in tangents])
    if len(whole) < 2:
        raise InputError(f"“{name}” has hardly a frame with a whole midline.")
    variances, axes = np.linalg.eigh(np.cov(whole.T))
    count, along = min(_EIGENWORMS, len(axes) - 1), np.linspace(0, 1, len(axes))
    axes = axes[:, ::-1][:, :count].copy()
    left, _, right = np.linalg.svd(
        axes[:, :2].T @ np.c_[np.cos(3 * np.pi * along), np.sin(3 * np.pi * along)]
    )
    axes[:, :2] = axes[:, :2] @ left @ right
    axes[:, 2:] *= np.where(np.exp(-4 * along) @ axes[:, 2:] < 0, -1, 1)
    axes *= np.sqrt(2 * _SEGMENTS / len(axes))  # as for 48 segments, however many there are
    share = float(variances[-count:].sum() / (variances.sum() or 1))
    return tuple(f"a{k + 1}" for k in range(count)), [each @ axes for each in tangents], share


def positions(
    animals: Sequence[Floats], parts: Sequence[str]
) -> tuple[tuple[str, ...], list[Floats]]:
    """Of one point or two; and of more, their centre."""
    axes = "xyz"[: animals[0].shape[2]]
    if len(parts) != 2:
        return tuple(axes), [each.mean(axis=1) for each in animals]
    names = distinct(f"{part} {axis}" for part in parts for axis in axes)
    return names, [each.reshape(len(each), -1) for each in animals]


def in_motion(recording: Recording) -> Recording:
    """Positions in the arena as speed and turning. Any other recording stays as it is."""
    if not recording.arena or recording.frames < 3:
        return recording
    points = recording.values.reshape(recording.frames, 2 if recording.arena == 2 else 1, -1)
    rate, steps = recording.rate or 1.0, np.diff(points.mean(axis=1), axis=0, prepend=np.nan)
    heading = points[:, 0] - points[:, 1] if recording.arena == 2 else steps
    turn = np.append(np.nan, _bend(heading[:-1], heading[1:], centred=False))
    still = ~heading.any(axis=1)
    turn[still | np.roll(still, 1)] = 0
    values = rate * np.column_stack([np.linalg.norm(steps, axis=1), turn])
    return replace(recording, channels=("speed", "turning"), values=values, arena=0)


def landmarks(points: Floats) -> list[int]:
    """Keypoints that stay put and are not joined to the animal, as a tethered one's base is."""
    sample = points[:: len(points) // _SAMPLE + 1]
    with warnings.catch_warnings(action="ignore"):  # of keypoints that are never seen
        low, high = np.nanquantile(sample, [0.05, 0.95], axis=0)
        travel = np.nan_to_num(np.linalg.norm(high - low, axis=1), nan=-1)
        still = (travel >= 0) & (travel < 0.05 * travel.max())
        moving = sample[:, travel >= 0.05 * travel.max()]
        size = (
            np.nanmedian(np.linalg.norm(np.nanmax(moving, 1) - np.nanmin(moving, 1), axis=1))
            if still.any()
            else 0
        )
        found = []
        for k in np.flatnonzero(still):
            gaps = np.nanmin(np.linalg.norm(moving - sample[:, k, None], axis=2), axis=1)
            near, usual, far = np.nanquantile(gaps, [0.05, 0.5, 0.95])
            found += [int(k)] * bool(
                usual > 2 * size > 0 or (far > size and far - near > 0.1 * usual)
            )
    return found


def guessed_skeleton(
    points: Floats, parts: Sequence[str]
) -> tuple[list[int], list[tuple[int, int]]]:
    """The shortest tree through unordered keypoints: their order from its head, and its edges."""
    sample = points[:: len(points) // _SAMPLE + 1]
    with warnings.catch_warnings(action="ignore"):
        gaps = [
            np.nanmedian(np.linalg.norm(sample - sample[:, k, None], axis=2), axis=0)
            for k in range(len(parts))
        ]
    tree = csgraph.minimum_spanning_tree(np.nan_to_num(gaps, nan=1e30) + 1e-6)
    ends = np.flatnonzero((tree + tree.T != 0).sum(axis=1) < 2).tolist()
    head = next((k for k in ends if re.search("nose|snout|head", parts[k], re.I)), ends[0])
    order, before = (
        each.tolist() for each in csgraph.depth_first_order(tree, head, directed=False)
    )
    return order, [(order.index(before[k]), order.index(k)) for k in order[1:]]


def typical(points: Floats, kept: Sequence[int]) -> Floats:
    """One frame in which the most of `kept` are seen, shape (keypoints, 2)."""
    seen = np.isfinite(points[:, kept, 0]).sum(axis=1)
    best = np.flatnonzero(seen == seen.max())
    return np.array(points[best[len(best) // 2], :, :2], float)


def _bend(before: Floats, after: Floats, centred: bool = True) -> Floats:
    dot = (before * after).sum(axis=1)
    if before.shape[1] == 3:
        angle = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), dot)
    else:
        turn = dot + 1j * (before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        centre = np.angle(np.nansum(np.exp(1j * np.angle(turn)))) * centred
        angle = centre + np.angle(turn * np.exp(-1j * centre))
    return np.where(before.any(axis=1) & after.any(axis=1), angle, np.nan)
