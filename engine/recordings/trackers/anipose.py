"""Anipose's 3-D table, and on request any table with an x and a y column for each keypoint."""

import re
from collections import defaultdict

from engine.arrays import Floats
from engine.recordings.choices import Reading
from engine.recordings.frames import Frame, whole_frames
from engine.recordings.poses import Poses
from engine.recordings.trackers.deeplabcut import track_of

_COLUMN = re.compile(
    r"(?:(.*?)[\W_]+)?(x|y|z|score|likelihood|confidence|ncams)|([xyz])[\W_]*(\d+)", re.I
)


def read(frame: Frame, reading: Reading) -> Poses | None:
    parts = keypoint_columns(frame)
    if not parts or not all("ncams" in each for each in parts.values()):
        return None
    frames = whole_frames(frame.numbers("fnum"), frame.name) if frame.get("fnum") else None
    track = track_of(frame.name, "", parts, tuple(parts), frames, "score")
    return Poses("Anipose", tuple(parts), [track])


def keypoint_columns(frame: Frame) -> dict[str, dict[str, Floats]]:
    parts: dict[str, dict[str, Floats]] = defaultdict(dict)
    for column in frame.columns:
        if (found := _COLUMN.fullmatch(column.name)) and not isinstance(column.values, list):
            role = (found[2] or found[3]).lower()
            parts[found[1] or found[4] or "point"][
                "score" if role in ("likelihood", "confidence") else role
            ] = column.values
    return {name: own for name, own in parts.items() if {"x", "y"} <= own.keys()}
