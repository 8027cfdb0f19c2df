"""Tables with a row for each keypoint of each frame, as sleap-io's and movement's can be."""

import re
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.recordings.choices import Reading
from engine.recordings.columns import Column, rows_by, ticks_of
from engine.recordings.frames import Frame, whole_frames
from engine.recordings.poses import LEAST_LIKELIHOOD, Poses, Track, with_guessed_skeleton
from engine.recordings.recording import counted, quoted
from engine.recordings.timing import SECONDS, clock_unit, frames_at

_KEYPOINT = r"(node|key[\W_]*point|body[\W_]*part)s?"
_ANIMAL = r"(track|individual|animal|subject)s?([\W_]*(id|name))?"
_MOST_KEYPOINTS = 1000


def read(frame: Frame, reading: Reading) -> Poses | None:
    named, ticks = _titled(frame, _KEYPOINT), ticks_of(frame.columns)
    if not (named and ticks and (parts := rows_by(named))) or len(parts) > _MOST_KEYPOINTS:
        return None
    if len(axes := list(_coordinates(frame))) < 2:
        return None
    (frames, rate), sleap = _frames(ticks, frame.name), bool(frame.get("instance_score"))
    scored = _titled(frame, "score|confidence|likelihood")
    scores = frame.numbers(scored.name) if scored else None
    told = _titled(frame, _ANIMAL)
    animals = (told and rows_by(told)) or {"": np.arange(len(frames))}
    commonest = max(map(len, parts.values()))
    rare = [name for name, own in parts.items() if len(own) <= max(1, commonest / 100) < commonest]
    parts = _in_order({name: parts[name] for name in parts if name not in rare}, frames)
    keypoints = np.full(len(frames), -1)
    for k, own in enumerate(parts.values()):
        keypoints[own] = k

    tracks, used = [], 0
    for animal, own in animals.items():
        own = own[keypoints[own] >= 0]
        numbers, at = np.unique(frames[own], return_inverse=True)
        if len(numbers) * len(parts) > 100 * len(own):
            raise InputError(f"“{frame.name}” lacks nearly all keypoints in most of its frames.")
        points = np.full((len(numbers), len(parts), len(axes)), np.nan)
        confidence = np.ones(points.shape[:2])
        for k, (values, given) in enumerate(axes):
            places = at[given[own]], keypoints[own][given[own]]
            if len(np.unique(places[0] * len(parts) + places[1])) < len(places[0]):
                raise InputError(
                    f"“{frame.name}” has a keypoint twice in one frame. If it holds several "
                    "animals, tell them apart with a column named “animal”."
                )
            points[(*places, k)] = values[own][given[own]]
        if scores is not None:
            confidence[at, keypoints[own]] = scores[own]
        tracks.append(Track(animal, points, confidence, numbers))
        used += len(own)
    why = "without a keypoint or an animal"
    if rare:
        why += f", or with a keypoint that is hardly ever named, such as {quoted(rare[0])}"
    poses = Poses(
        "SLEAP" if sleap else "a long table of keypoints",
        tuple(parts),
        tracks,
        rate=rate,
        cut=0 if sleap else LEAST_LIKELIHOOD,
        notes=(f"Left out {counted(len(frames) - used, 'row')} {why}.",) * (used < len(frames)),
    )
    return with_guessed_skeleton(poses) if [*parts] == sorted(parts) else poses


def _in_order(parts: dict[str, Ints], frames: Ints) -> dict[str, Ints]:
    """As the frame with the most rows lists them, since the first frame may lack some."""
    numbers, counts = np.unique(frames[np.concatenate([*parts.values()])], return_counts=True)
    fullest = frames == numbers[counts.argmax()]
    return dict(
        sorted(parts.items(), key=lambda each: each[1][fullest[each[1]]].min(initial=len(frames)))
    )


def _titled(frame: Frame, pattern: str) -> Column | None:
    return next((each for each in frame.columns if re.fullmatch(pattern, each.name, re.I)), None)


def _coordinates(frame: Frame) -> Iterator[tuple[Floats, np.ndarray]]:
    """For x, y and perhaps z: a column of numbers, and which of its rows hold that coordinate."""
    space, position = frame.get("space"), frame.numbers("position")
    for axis in "xyz":
        if space and position is not None:
            values, given = position, np.asarray(space.values) == axis
        elif (own := frame.numbers(axis)) is not None:
            values, given = own, np.ones(len(own), bool)
        else:
            return
        if not np.isfinite(values[given]).any():
            return
        yield values, given


def _frames(ticks: Column, name: str) -> tuple[Ints, float | None]:
    """Each row's frame. Times that rise by 1 and name no unit are frames too."""
    values, unit = np.asarray(ticks.values), clock_unit(ticks.name)
    if unit is None:
        return whole_frames(values, name), None
    if not np.isfinite(values).all():
        raise InputError(f"“{name}” has rows with nothing under {quoted(ticks.title)}.")
    times, at = np.unique(values, return_inverse=True)
    seconds = SECONDS.get(unit or ticks.unit.casefold())
    frames, rate = frames_at(times * (seconds or 1.0), name)
    return frames[at], None if rate == 1 and not seconds else rate
