"""SLEAP's project (.slp), its analysis file, and its CSV."""

import json
import re
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.recordings.choices import Reading, ask, picked
from engine.recordings.columns import Column, groups_of
from engine.recordings.frames import Frame, frame_of, whole_frames
from engine.recordings.hdf5 import Group, positive
from engine.recordings.poses import Poses, Track, with_guessed_skeleton
from engine.recordings.recording import counted
from engine.recordings.trackers.anipose import keypoint_columns
from engine.recordings.trackers.deeplabcut import track_of

_ORDER = ["track", "frame", "node", "xy"]


def read_analysis(root: Group, reading: Reading) -> Poses | None:
    shape, parts = root.shape("tracks"), tuple(root.texts("node_names"))
    if len(shape) != 4 or not parts:
        return None
    usual = (
        ["track", "xy", "node", "frame"]
        if shape[1:3] == (2, len(parts))
        else ["frame", "node", "xy", "track"]
    )
    axes = json.loads(root.fact("dims", "tracks") or "null") or usual
    points = (
        root.array("tracks")
        .astype(float, copy=False)
        .transpose([axes.index(each) for each in _ORDER])
    )
    scores: list[Floats | None] = [None] * len(points)
    if len(root.shape("point_scores")) == 3:
        own = json.loads(root.fact("dims", "point_scores") or "null") or [
            each for each in axes if each != "xy"
        ]
        scores = list(
            root.array("point_scores").transpose([own.index(each) for each in _ORDER[:3]])
        )
    names = dict(enumerate(root.texts("track_names")))
    tracks = [Track(names.get(k, str(k + 1)), each, scores[k]) for k, each in enumerate(points)]
    pairs = root.array("edge_inds").reshape(-1, 2).tolist() if "edge_inds" in root else []
    rate = positive(json.loads(root.fact("video_backend_metadata") or "{}").get("fps"))
    return Poses("SLEAP", parts, tracks, [(int(a), int(b)) for a, b in pairs], rate, cut=0)


def read_project(root: Group, reading: Reading) -> Poses | None:
    if not all(each in root for each in ("instances", "frames", "pred_points", "metadata")):
        return None
    facts, frames, instances = (
        json.loads(root.fact("json", "metadata")),
        root.array("frames"),
        root.array("instances"),
    )
    if len(facts["skeletons"]) != 1:
        raise InputError(
            f"“{root.source.name}” has {len(facts['skeletons'])} skeletons. Export an analysis "
            "file of one."
        )
    skeleton = facts["skeletons"][0].get("nx_graph", facts["skeletons"][0])
    order = [each["id"] for each in skeleton["nodes"]]
    parts = tuple(str(facts["nodes"][k]["name"]) for k in order)
    # An edge's type is spelt out once, and later referred to by its turn. Type 2 is a symmetry.
    types = [
        each["type"]["py/reduce"][1]["py/tuple"][0]
        for each in skeleton["links"]
        if "py/reduce" in each["type"]
    ]
    met = iter(types)
    bones = [
        each
        for each in skeleton["links"]
        if (next(met) if "py/reduce" in each["type"] else types[each["type"]["py/id"] - 1]) == 1
    ]
    bones.sort(key=lambda each: each.get("edge_insert_idx", 0))
    edges = [(order.index(each["source"]), order.index(each["target"])) for each in bones]

    rows = np.argsort(frames["frame_id"])
    of_instance = frames[rows[np.searchsorted(frames["frame_id"][rows], instances["frame_id"])]]
    videos = [json.loads(each) for each in root.texts("videos_json")]
    used = np.unique(of_instance["video"]).tolist()
    titles = [f"video {k + 1}" for k in used]
    if len(used) > 1 and not reading.array:
        files = (str(videos[k].get("backend", {}).get("filename", ""))[-40:] for k in used)
        raise ask(root.source.name, "videos", dict(zip(titles, files, strict=True)))
    video = (
        used[(picked(titles, reading.array[:1], "video", root.source.name) or [0])[0]]
        if used
        else 0
    )
    own = of_instance["video"] == video
    instances, numbers = instances[own], of_instance["frame_idx"][own].astype(np.int64)

    root.source.admit_values(len(instances) * len(parts) * 3)
    points, scores = (
        np.full((len(instances), len(parts), 2), np.nan),
        np.ones((len(instances), len(parts))),
    )
    for kind, name in enumerate(("points", "pred_points")):
        if (chosen := instances["instance_type"] == kind).any():
            found = root.array(name)[
                instances["point_id_start"][chosen, None].astype(np.int64) + np.arange(len(parts))
            ]
            points[chosen] = np.where(
                found["visible"][..., None], np.stack([found["x"], found["y"]], -1), np.nan
            )
            scores[chosen] = found["score"] if kind else 1
    names = np.array([*(str(json.loads(each)[1]) for each in root.texts("tracks_json")), ""])
    corrected_first = np.argsort(instances["instance_type"], kind="stable")
    kept = corrected_first[
        ~np.isin(instances["instance_id"], instances["from_predicted"])[corrected_first]
    ]
    everything = Track("", points[kept], scores[kept], numbers[kept])
    tracks, notes = _by_track(everything, names[instances["track"][kept]], root.source.name)
    rate = positive(videos[video].get("backend", {}).get("fps")) if video < len(videos) else None
    return Poses(
        "SLEAP",
        parts,
        sorted(tracks, key=lambda each: names.tolist().index(each.name)),
        edges,
        rate,
        0,
        notes=notes,
    )


def read_table(frame: Frame, reading: Reading) -> Poses | None:
    """A row for each instance, or a row for each frame with its instances side by side."""
    if not frame.get("frame_idx"):
        return None
    frame = _stacked(frame)
    parts, track = keypoint_columns(frame), frame.get("track")
    if not (parts and track):
        return None
    frames = whole_frames(frame.numbers("frame_idx"), frame.name)
    everything = track_of(frame.name, "", parts, tuple(parts), frames, "score")
    tracks, notes = _by_track(everything, np.array(_names(track)), frame.name)
    poses = Poses("SLEAP", tuple(parts), tracks, cut=0, notes=notes)
    return with_guessed_skeleton(poses) if [*parts] == sorted(parts) else poses  # as sleap-io's are


def _names(track: Column) -> list[str]:
    if isinstance(track.values, list):
        return track.values
    return [f"{each:g}".replace("nan", "") for each in track.values]


def _stacked(frame: Frame) -> Frame:
    """Columns such as `inst1.nose.x` become further rows of `nose.x`."""
    slots: dict[str, dict[str, Column]] = {}
    for column in frame.columns:
        if found := re.fullmatch(r"(inst\d+)\.(?:(track)|(.+))", column.name, re.I):
            slots.setdefault(found[1].lower(), {})[found[3] or "track"] = column
    titles = [*next(iter(slots.values()), ())]
    across = [each for each in titles if each.lower().endswith(".x")]
    if not (across and "track" in titles and all({*each} == {*titles} for each in slots.values())):
        return frame
    frames = whole_frames(frame.numbers("frame_idx"), frame.name)
    named = {
        title: np.concatenate([each[title].values for each in slots.values()])
        for title in titles
        if title != "track"
    }
    named["track"] = np.concatenate([_names(each["track"]) for each in slots.values()])
    named["frame_idx"] = np.tile(frames, len(slots))
    seen = np.isfinite([named[each] for each in across]).any(axis=0)
    return frame_of(frame.name, [(title, each[seen]) for title, each in named.items()])


def _by_track(rows: Track, names: np.ndarray, file: str) -> tuple[list[Track], tuple[str, ...]]:
    """Of two rows for one frame of a track, the first is kept."""
    untracked, frames = int((names == "").sum()), rows.numbers
    if untracked == len(names) and len(np.unique(frames)) < 0.9 * len(frames):
        raise InputError(
            f"“{file}” has several animals in a frame, but no tracks. Run SLEAP's tracker first."
        )
    tracks = []
    for name, own in groups_of(names):
        if name or untracked == len(names):
            first: Ints = own[np.unique(frames[own], return_index=True)[1]]
            scores = None if rows.confidence is None else rows.confidence[first]
            tracks.append(
                replace(
                    rows,
                    name=name,
                    points=rows.points[first],
                    confidence=scores,
                    frames=frames[first],
                )
            )
    left = f"Left out {counted(untracked, 'instance')} without a track."
    return tracks, (left,) * (0 < untracked < len(names))
