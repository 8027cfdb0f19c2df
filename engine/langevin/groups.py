"""Force, noise and survival by epoch, by animal or by group: which of the two changed?"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from engine.arrays import Floats
from engine.errors import InputError
from engine.langevin.fit import fit_langevin
from engine.langevin.model import Langevin, illustrative
from engine.langevin.motion import Motion, join
from engine.langevin.paths import aligned_paths, mean_and_error
from engine.langevin.study import REPLICAS, Track
from engine.langevin.survival import (
    Survival,
    as_observed,
    bounded_prediction,
    ensemble,
    measured_survival,
)
from engine.progress import Progress, portion, quiet
from engine.recordings.recording import counted

MOST_GROUPS = 8


@dataclass(frozen=True)
class Group:
    name: str
    data: Survival | None = None
    model: Survival | None = None
    force: Floats | None = None
    """F along the model's escapes, at `paths.TIMES`: its mean and standard error."""
    noise: Floats | None = None
    """σ², likewise."""
    observed: float | None = None
    """The model's mean survival as the data's was measured."""
    problem: str = ""
    """Why the group has no numbers."""


def split_tracks(
    tracks: Sequence[Track], by: str, epochs: int = 3, labels: str = ""
) -> dict[str, Motion]:
    """By "epoch" (equal spans of time from each recording's start), "recording" or "group".

    `labels` names each track's group, with commas between. Without it, tracks whose names differ
    only in a final number form a group.
    """
    if by == "epoch":
        return _epochs([each.motion for each in tracks], epochs)
    if by == "recording":
        names = [f"{index}. {each.name}" for index, each in enumerate(tracks, 1)]
    elif labels:
        names = [label.strip() for label in labels.split(",")]
        if len(names) != len(tracks) or not all(names):
            have = counted(len(tracks), "recording")
            raise InputError(f"groups must give one name for each of the {have}, with commas.")
    else:
        names = [re.sub(r"[\s_/#-]*\d*(\.\w+){0,2}$", "", each.name) or "all" for each in tracks]
    if len(set(names)) > MOST_GROUPS:
        raise InputError(
            f"At most {MOST_GROUPS} groups can be compared, not {len(set(names))}. "
            "Compare by group, and name each recording's."
        )
    members = list(zip(names, tracks, strict=True))
    return {
        name: join([track.motion for own, track in members if own == name])
        for name in dict.fromkeys(names)
    }


def compare_groups(
    motions: Mapping[str, Motion],
    orders: tuple[int | None, int | None] = (None, None),
    seed: int = 0,
    progress: Progress = quiet,
    method: str = "likelihood",
) -> list[Group]:
    """Each group gets a fit of its own."""
    groups = []
    for index, (name, motion) in enumerate(motions.items()):
        start, share = index / len(motions), 1 / len(motions)
        fitting = portion(progress, start, start + share / 2)
        try:
            data = measured_survival(motion)
            fit = fit_langevin(motion, orders, method=method, replicas=REPLICAS, progress=fitting)
        except InputError as error:
            groups.append(Group(name, problem=str(error)))
            continue
        running = portion(progress, start + share / 2, start + share)
        seen = fit.estimate and as_observed(fit.model, motion, fit.estimate.jitter, seed)
        found = _escapes(name, fit.model, fit.replicas, seed, running)
        groups.append(replace(found, data=data, observed=seen.mean if seen else None))
    return groups


def illustrative_groups(seed: int = 0, progress: Progress = quiet) -> list[Group]:
    """One force under a noise that fades, as the paper found in worms taken off their food."""
    model, groups = illustrative(), []
    for index, scale in enumerate((1.3, 1.0, 0.75)):
        scaled = replace(model, noise=model.noise * scale**0.5)
        running = portion(progress, index / 3, (index + 1) / 3)
        groups.append(_escapes(f"σ² × {scale:g}", scaled, (), seed, running))
    return groups


def _epochs(motions: Sequence[Motion], count: int) -> dict[str, Motion]:
    span = max(len(each.speed) * each.step for each in motions) / count
    return {
        f"{span * epoch:.0f}–{span * (epoch + 1):.0f} s": join(
            [
                each.part(round(span * epoch / each.step), round(span * (epoch + 1) / each.step))
                for each in motions
            ]
        )
        for epoch in range(count)
    }


def _escapes(
    name: str, model: Langevin, replicas: Sequence[Langevin], seed: int, progress: Progress
) -> Group:
    survival = bounded_prediction(model, replicas, seed=seed, progress=progress)
    paths = aligned_paths(ensemble(model, 60, seed=seed))
    force, noise = model.at(paths.speed, paths.phase)
    return Group(name, None, survival, mean_and_error(force), mean_and_error(noise**2))
