"""The one form that every tracker's file takes, and the way from there to recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.recordings import posture
from engine.recordings.choices import WAVE, Reading, picked
from engine.recordings.recording import NoDataError, Recording, Skeleton, counted, listed
from engine.recordings.source import Source

LEAST_LIKELIHOOD = 0.6
"""DeepLabCut's own default cut-off."""
_STRAY_FRAMES, _STRAY_SHARE = 64, 0.01
_MOST_JOINTS = 12
"""A midline of more points gives eigenworm amplitudes, since its many small bends are noisy."""


@dataclass(frozen=True)
class Track:
    name: str
    points: Floats
    """Shape (rows, keypoints, 2 or 3)."""
    confidence: Floats | None = None
    frames: Ints | None = None
    """The frame of each row, if the rows are not simply frames 0, 1, 2…"""

    @property
    def numbers(self) -> Ints:
        return np.arange(len(self.points)) if self.frames is None else self.frames


@dataclass(frozen=True)
class Poses:
    format: str
    keypoints: tuple[str, ...]
    tracks: Sequence[Track]
    edges: Sequence[tuple[int, int]] = ()
    rate: float | None = None
    cut: float = LEAST_LIKELIHOOD
    """The usual least confidence. SLEAP's scores are no probabilities, and it has cut them
    already."""
    midline: bool = False
    notes: tuple[str, ...] = ()
    guessed: bool = False
    """The edges are ours, and not the file's."""


def from_poses(poses: Poses, source: Source, name: str, reading: Reading) -> list[Recording]:
    """One recording an animal, all with the same channels."""
    if not any(len(each.points) for each in poses.tracks) or not poses.keypoints:
        raise NoDataError(f"“{name}” is a {poses.format} file with no tracked points.")
    if any(each.points.shape[1:] not in _shapes(poses) for each in poses.tracks):
        raise InputError(
            f"The points of “{name}” do not match its {len(poses.keypoints)} keypoints."
        )
    notes = [f"Read as {poses.format}.", *poses.notes]
    cut = poses.cut if reading.confidence is None else reading.confidence
    names = [each.name for each in poses.tracks]
    chosen = picked(names, reading.animals, "animal", name) or range(len(names))
    tracks = _confident([poses.tracks[k] for k in chosen], cut, name, notes)
    tracks = tracks if reading.animals else _without_strays(tracks, notes)
    kept, edges = _skeleton(poses, tracks, reading, name, notes)
    parts = [poses.keypoints[k] for k in kept]
    points = [
        each.points if kept == [*range(len(poses.keypoints))] else each.points[:, kept]
        for each in tracks
    ]
    inner = [(kept.index(a), kept.index(b)) for a, b in edges]

    features = reading.features
    if features not in ("angles", "motion", "eigenworms"):
        dense = poses.midline and len(kept) > (3 if features == WAVE else _MOST_JOINTS)
        features = "motion" if len(kept) < 3 else "eigenworms" if dense else "angles"
    if features == "angles":
        channels, values = posture.joint_angles(name, points, parts, inner)
        if reading.edges:
            along = "your edges"
        elif edges and poses.edges:
            along = "the guessed skeleton" if poses.guessed else "the file's skeleton"
        else:
            along = "the keypoints in their order"
        notes.append(
            f"{len(parts)} keypoints became {counted(len(channels), 'joint angle')} in radians, "
            f"along {along}."
        )
        channels, values = _shared(channels, values, notes)
    elif features == "eigenworms":
        channels, values, share = posture.eigenworms(name, points)
        notes.append(
            f"The midline became {len(channels)} amplitudes of this file's own eigenworms, with "
            f"{share:.0%} of the variance."
        )
    else:
        channels, values = posture.positions(points, parts)
        notes.append("These are positions in the arena. Analyses use their speed and turning.")

    sketch = posture.typical(max(tracks, key=_seen).points, kept)
    used = tuple(each.name for each in tracks)
    skeleton = Skeleton(poses.keypoints, tuple(kept), tuple(edges), sketch, tuple(names), used, cut)
    return [
        Recording(
            f"{name}: {track.name}" if len(names) > 1 else name,
            channels,
            each,
            poses.rate,
            notes=(*notes, *skipped),
            skeleton=skeleton,
            arena=min(len(kept), 3) * (features == "motion"),
        )
        for track, (each, skipped) in zip(tracks, _spread(tracks, values, source), strict=True)
    ]


def with_guessed_skeleton(poses: Poses) -> Poses:
    """For keypoints whose order says nothing, as an alphabetical one does not."""
    if len(poses.keypoints) < 3 or not any(len(each.points) for each in poses.tracks):
        return poses
    order, edges = posture.guessed_skeleton(max(poses.tracks, key=_seen).points, poses.keypoints)
    tracks = [
        replace(
            each,
            points=each.points[:, order],
            confidence=None if each.confidence is None else each.confidence[:, order],
        )
        for each in poses.tracks
    ]
    note = "It lists no skeleton, so each keypoint is joined to its nearest. Check the edges."
    parts, notes = tuple(poses.keypoints[k] for k in order), (*poses.notes, note)
    return replace(poses, keypoints=parts, tracks=tracks, edges=edges, notes=notes, guessed=True)


def _shapes(poses: Poses) -> list[tuple[int, int]]:
    return [(len(poses.keypoints), 2), (len(poses.keypoints), 3)]


def _seen(track: Track) -> int:
    return int(np.isfinite(track.points[..., 0]).any(axis=1).sum())


def _confident(tracks: list[Track], cut: float, name: str, notes: list[str]) -> list[Track]:
    kept, doubted, best = [], 0, 0.0
    for track in tracks:
        if track.confidence is not None and cut and (low := track.confidence < cut).any():
            doubted += int((low & np.isfinite(track.points[..., 0])).sum())
            best = max(best, float(np.nanmedian(track.confidence)))
            track = replace(track, points=np.where(low[..., None], np.nan, track.points))
        kept.append(track)
    if not doubted:
        return kept
    share = doubted / sum(each.points[..., 0].size for each in tracks)
    told = f"{share:.1%} of the points have a likelihood under {cut:g}"
    if share > 0.9:
        raise InputError(
            f"In “{name}”, {told}, the cut-off below which they count as missing; the median is "
            f"{best:.2g}. Lower it with the field “confidence”, or --confidence."
        )
    notes.append(f"{told} and count as missing.")
    return kept


def _without_strays(tracks: list[Track], notes: list[str]) -> list[Track]:
    seen = [_seen(each) for each in tracks]
    least = (
        max(_STRAY_FRAMES, _STRAY_SHARE * max(seen))
        if max(seen) >= _STRAY_FRAMES
        else min(1, max(seen))
    )
    strays = [
        f"“{each.name}” ({counted(count, 'frame')})"
        for each, count in zip(tracks, seen, strict=True)
        if count < least
    ]
    if strays:
        notes.append(
            f"Left out {counted(len(strays), 'short track')}: "
            f"{', '.join(strays[:5])}{', …' * (len(strays) > 5)}."
        )
    return [each for each, count in zip(tracks, seen, strict=True) if count >= least]


def _skeleton(
    poses: Poses, tracks: list[Track], reading: Reading, name: str, notes: list[str]
) -> tuple[list[int], list[tuple[int, int]]]:
    """The keypoints in use, and the edges between them."""
    typed = []
    for edge in reading.edges:
        path = picked(poses.keypoints, [each.strip() for each in edge.split(">")], "keypoint", name)
        if len(path) < 2:
            raise InputError(f"“{edge[:60]}” is no edge. Join two keypoints, as in nose>neck.")
        typed += list(pairwise(path))
    kept = picked(poses.keypoints, reading.keypoints, "keypoint", name)
    if not kept and typed:
        kept = sorted({k for edge in typed for k in edge})
    elif not kept:
        fixed = set(posture.landmarks(max(tracks, key=_seen).points))
        if fixed:
            notes.append(
                f"Left out {listed([poses.keypoints[k] for k in sorted(fixed)])}: fixed landmarks."
            )
        seen = np.any([np.isfinite(each.points[..., 0]).any(axis=0) for each in tracks], axis=0)
        if not seen.all() and seen.any():
            notes.append(
                "Left out "
                f"{listed([poses.keypoints[k] for k in np.flatnonzero(~seen)])}: never seen."
            )
        kept = [
            k for k in range(len(poses.keypoints)) if k not in fixed and (seen[k] or not seen.any())
        ]
    edges = [(a, b) for a, b in typed or poses.edges if a in kept and b in kept and a != b]
    edges = list({frozenset(edge): edge for edge in edges}.values())
    joined = len({k for edge in edges for k in edge}) < 2 * len(edges)
    return kept, edges if joined or typed else list(pairwise(kept))


def _shared(
    channels: tuple[str, ...], values: list[Floats], notes: list[str]
) -> tuple[tuple[str, ...], list[Floats]]:
    """Animals can be analysed together only on the channels that they all have."""
    has = np.array([np.isfinite(each).any(axis=0) for each in values])
    common = has[has.any(axis=1)].all(axis=0)
    if common.all() or not common.any():
        return channels, values
    names = np.array(channels, object)
    notes.append(f"Left out {listed(list(names[~common]))}, which some animal never shows.")
    return tuple(names[common]), [each[:, common] for each in values]


def _spread(
    tracks: list[Track], values: list[Floats], source: Source
) -> Iterator[tuple[Floats, tuple[str, ...]]]:
    """Each row at its own frame. A brief track of a long video starts at its own first frame."""
    numbered = [each.numbers for each in tracks if len(each.points)]
    first, last = (
        min(int(each.min()) for each in numbered),
        max(int(each.max()) for each in numbered),
    )
    total = 0
    for track, rows in zip(tracks, values, strict=True):
        frames, most = track.numbers.astype(np.int64), 10 * len(rows) + 2000
        low, high = (
            (first, last) if last - first < most or not len(rows) else (frames.min(), frames.max())
        )
        if high - low > 100 * len(rows) + 100_000:
            raise InputError(
                f"“{source.name}” skips nearly all of its frames, so it is no time series."
            )
        if len(np.unique(frames)) < len(frames):
            raise InputError(f"In “{source.name}”, an animal has the same frame twice.")
        source.admit_values(total := total + (high - low + 1) * rows.shape[1])
        spread = np.full((high - low + 1, rows.shape[1]), np.nan)
        spread[frames - low] = rows
        skipped = [f"{counted(len(spread) - len(rows), 'skipped frame')} count as missing."]
        late = [f"Its first frame is frame {low:,} of the file."]
        yield spread, (*skipped * (len(spread) > len(rows)), *late * bool(low))
