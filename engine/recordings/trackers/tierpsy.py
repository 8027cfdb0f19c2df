"""Tierpsy's features and midlines. Its `timestamp` counts frames."""

from dataclasses import replace

import numpy as np

from engine.recordings.choices import WAVE, Reading
from engine.recordings.columns import Column, groups_of
from engine.recordings.frames import Frame, frame_of
from engine.recordings.hdf5 import Group, positive
from engine.recordings.poses import Poses, Track


def read(root: Group, reading: Reading) -> Poses | list[Frame] | None:
    midlines = next(
        (each for each in ("coordinates/skeletons", "skeleton") if len(root.shape(each)) == 3), None
    )
    if "trajectories_data" not in root or not (midlines or "timeseries_data" in root):
        return None
    rate = positive(
        root.fact("fps", "trajectories_data") or root.fact("expected_fps", "trajectories_data")
    )
    fields = root.member("timeseries_data").dtype.names if "timeseries_data" in root else ()
    waveless = reading.features == WAVE and "eigen_projection_2" not in fields
    if fields and not (
        midlines and (waveless or reading.features in ("angles", "motion", "eigenworms"))
    ):
        table = root.array("timeseries_data")
        frame = frame_of(root.source.name, [(name, table[name]) for name in fields])
        return [replace(frame, rate=rate)]
    rows, points = root.array("trajectories_data"), root.array(midlines or "")
    rows = rows[rows["skeleton_id"] >= 0]
    tracks = [
        Track(
            f"worm {worm}",
            points[rows["skeleton_id"][own].astype(int)].astype(float),
            None,
            rows["frame_number"][own].astype(np.int64),
        )
        for worm, own in groups_of(rows["worm_index_joined"])
    ]
    parts = tuple(f"point {k + 1}" for k in range(points.shape[1]))
    return Poses("Tierpsy", parts, tracks, rate=rate, midline=True)


def read_table(frame: Frame, reading: Reading) -> Frame | None:
    stamps = frame.numbers("timestamp")
    if not frame.get("worm_index") or stamps is None or (stamps != np.round(stamps)).any():
        return None
    columns: list[Column] = [
        replace(each, name="frame") if each.name == "timestamp" else each
        for each in frame.columns
        if not each.name.startswith(("coord_x", "coord_y"))
    ]
    note = (
        "Read as Tierpsy's features, without positions in the arena. Its timestamp counts frames."
    )
    return replace(frame, columns=columns, levels=(), notes=(*frame.notes, note))
