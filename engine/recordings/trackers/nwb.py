"""Poses in NWB, as the ndx-pose extension stores them: a group an animal, and a series a
keypoint."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.choices import Reading, ask, picked
from engine.recordings.hdf5 import Group, positive
from engine.recordings.poses import LEAST_LIKELIHOOD, Poses, Track, with_guessed_skeleton
from engine.recordings.timing import frames_at


def read(root: Group, reading: Reading) -> Poses | None:
    if root.fact("neurodata_type") != "NWBFile":
        return None
    groups = [each for each in root.walk() if each.fact("neurodata_type") == "PoseEstimation"]
    paths = [each.path for each in groups]
    if not groups or (reading.array and not set(reading.array) & set(paths)):
        return None  # its other series are plain arrays
    chosen = picked(paths, reading.array, "pose estimate", root.source.name)
    found = [_animal(groups[k]) for k in chosen or range(len(groups))]
    if any(each.keypoints != found[0].keypoints for each in found):
        raise ask(root.source.name, "pose estimates", dict.fromkeys(paths, ""))
    return replace(found[0], tracks=[each.tracks[0] for each in found])


def _animal(group: Group) -> Poses:
    series = {
        each.path.rpartition("/")[2]: each
        for each in group.groups()
        if each.fact("neurodata_type") == "PoseEstimationSeries"
    }
    skeletons = [name for name in group.node if group.fact("neurodata_type", name) == "Skeleton"]
    where = f"{skeletons[0]}/" if skeletons else ""
    nodes = group.texts(f"{where}nodes")
    # Converters put an animal's or a class's name before each node's.
    spelt = [
        node
        if node in series
        else next((each for each in series if _plain(each).endswith(_plain(node))), "")
        for node in nodes
    ]
    unordered = len({*spelt} - {""}) < len(nodes) or not nodes
    if unordered:
        nodes = spelt = list(series)
    if not nodes:
        raise InputError(f"“{group.source.name}” has a pose estimate without keypoints.")
    own = [series[each] for each in spelt]
    points = [each.array("data") * (each.fact("conversion", "data") or 1.0) for each in own]
    scores = [
        each.array("confidence") if "confidence" in each else np.ones(len(x))
        for each, x in zip(own, points, strict=True)
    ]
    notes: tuple[str, ...] = ()
    if "timestamps" in own[0]:
        stamps: list[Floats] = [each.array("timestamps") for each in own]
        times = np.unique(np.concatenate(stamps))
        frames, rate = frames_at(times, group.source.name)
        if rate == 1:
            rate, notes = None, ("Its timestamps count frames, so they give no rate.",)
    else:
        stamps, times = (
            [np.arange(len(each), dtype=float) for each in points],
            np.arange(max(map(len, points)), dtype=float),
        )
        frames, rate = None, positive(own[0].fact("rate", "starting_time"))
    group.source.admit_values(3 * len(times) * len(own))
    whole, confidence = (
        np.full((len(times), len(own), points[0].shape[1]), np.nan),
        np.ones((len(times), len(own))),
    )
    for k, rows in enumerate(np.searchsorted(times, each) for each in stamps):
        whole[rows, k], confidence[rows, k] = points[k], scores[k]
    prefix = nodes[0].partition("_")[0] * (len(nodes) > 1)
    prefix = (
        prefix if all(re.fullmatch(re.escape(prefix) + r"_\D.*", each) for each in nodes) else ""
    )
    parts = tuple(each.removeprefix(f"{prefix}_") if prefix else each for each in nodes)
    pairs: Sequence[Sequence[int]] = (
        group.array(f"{where}edges").reshape(-1, 2).tolist() if f"{where}edges" in group else []
    )
    cut = 0 if "sleap" in " ".join(group.texts("source_software")).lower() else LEAST_LIKELIHOOD
    track = Track(prefix or group.path.rpartition("/")[2], whole, confidence, frames)
    edges = [(int(a), int(b)) for a, b in pairs]
    poses = Poses("NWB", parts, [track], edges, rate, cut, notes=notes)
    return with_guessed_skeleton(poses) if unordered else poses


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()
