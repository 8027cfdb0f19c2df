"""The netCDF files of the `movement` package, whose axes are named."""

import numpy as np

from engine.arrays import Floats
from engine.recordings.choices import Reading
from engine.recordings.hdf5 import Group, positive
from engine.recordings.poses import LEAST_LIKELIHOOD, Poses, Track
from engine.recordings.timing import frames_at

_ORDER = ("individual", "time", "keypoint", "space")


def read(root: Group, reading: Reading) -> Poses | None:
    if len(root.shape("position")) < 2 or "space" not in root or "time" not in root:
        return None
    points = _ordered(root, "position")
    scores = (
        _ordered(root, "confidence")[..., 0] if "confidence" in root else np.ones(points.shape[:3])
    )
    parts = root.texts("keypoints") or root.texts("keypoint") or ["centroid"]
    names = root.texts("individuals") or root.texts("individual") or [""]
    frames, rate = frames_at(root.array("time").astype(float), root.source.name)
    rate = positive(root.fact("fps")) or (rate if root.fact("time_unit") != "frames" else None)
    scores = np.broadcast_to(scores, points.shape[:3])
    tracks = [Track(*each, frames) for each in zip(names, points, scores, strict=True)]
    cut = 0 if "sleap" in str(root.fact("source_software")).lower() else LEAST_LIKELIHOOD
    return Poses("movement's netCDF", tuple(parts), tracks, rate=rate, cut=cut)


def _ordered(root: Group, name: str) -> Floats:
    """With every axis of `_ORDER`, of length 1 where the file lacks it."""
    values = root.array(name).astype(float, copy=False)
    axes = [
        each[0].name.strip("/").removesuffix("s") for each in root.member(name).dims if len(each)
    ]
    usual = [
        each
        for each in ("time", "space", "keypoint", "individual")
        if name == "position" or each != "space"
    ]
    axes = axes or usual[: values.ndim]
    absent = [each for each in _ORDER if each not in axes]
    order = [[*axes, *absent].index(each) for each in _ORDER]
    return values.reshape(*values.shape, *[1] * len(absent)).transpose(order)
