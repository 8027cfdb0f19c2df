"""DeepLabCut's table, from its CSV or its HDF5: (scorer, individual,) body part and coordinate."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.recordings.choices import Reading
from engine.recordings.frames import Frame, whole_frames
from engine.recordings.poses import Poses, Track


def read(frame: Frame, reading: Reading) -> Poses | None:
    if not {"x", "y"} <= {level[-1].casefold() for level in frame.levels if len(level) > 1}:
        return None
    animals: dict[str, dict[str, dict[str, Floats]]] = defaultdict(lambda: defaultdict(dict))
    for level, column in zip(frame.levels, frame.columns, strict=True):
        if (
            len(level) > 1
            and level[-1] not in ("", "coords")
            and not isinstance(column.values, list)
        ):
            animals[level[-3] if len(level) > 3 else ""][level[-2]][level[-1].casefold()] = (
                column.values
            )
    notes = []
    if len(animals) > 1 and "single" in animals:
        del animals["single"]
        notes.append("Left out the unique body parts, which belong to no animal.")
    index, parts = (
        frame.columns[0],
        tuple(dict.fromkeys(k for each in animals.values() for k in each)),
    )
    counts = frame.levels[0][-1].casefold() not in ("x", "y") and not isinstance(index.values, list)
    frames = whole_frames(np.asarray(index.values), frame.name) if counts else None
    tracks = [
        track_of(frame.name, name, own, parts, frames, "likelihood")
        for name, own in animals.items()
    ]
    return Poses("DeepLabCut", parts, tracks, notes=tuple(notes))


def track_of(
    file: str,
    name: str,
    columns: Mapping[str, Mapping[str, Floats]],
    parts: tuple[str, ...],
    frames: Ints | None,
    score: str,
) -> Track:
    """From each part's columns by their coordinate. A part that this animal lacks is missing."""
    axes = "xyz" if all("z" in each for each in columns.values()) else "xy"
    for part, own in columns.items():
        if not set(axes) <= set(own):
            raise InputError(f"The body part “{part}” of “{file}” lacks numbers for x or y.")
    length = len(next(iter(columns.values()))["x"])
    points, confidence = (
        np.full((length, len(parts), len(axes)), np.nan),
        np.ones((length, len(parts))),
    )
    for part, own in columns.items():
        points[:, parts.index(part)] = np.column_stack([own[axis] for axis in axes])
        confidence[:, parts.index(part)] = own.get(score, 1.0)
    return Track(name, points, confidence, frames)
