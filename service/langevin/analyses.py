"""Each analysis, from the values of the parameters. All but the live run are jobs."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.langevin.arrhenius import Arrhenius, arrhenius
from engine.langevin.attractors import find_attractors
from engine.langevin.groups import Group, compare_groups, illustrative_groups, split_tracks
from engine.langevin.model import Langevin, illustrative
from engine.langevin.motion import Motion
from engine.langevin.paths import Paths, aligned_paths, density
from engine.langevin.study import (
    Study,
    Track,
    pooled,
    simulated_recordings,
    study_tracks,
    tracks_of,
)
from engine.langevin.survival import Survival, bounded_prediction, ensemble, predicted_survival
from engine.parameters import Values
from engine.progress import Progress, portion, quiet
from engine.recordings.examples import EIGENWORMS
from service import recordings
from service.jobs import background
from service.langevin.parameters import COLUMNS, EXAMPLE_SOURCES, FILES, FITTING
from service.storage.cache import remembered

Result = TypeVar("Result")


def study(values: Values) -> Study:
    """Small, so that the live lane finds it in memory. The other jobs wait for it."""
    if values["source"] in EXAMPLE_SOURCES:
        recordings.example_files(EIGENWORMS, values["fetch"])
    if values["source"] == "upload" and not values["files"]:
        raise InputError("files must name an upload when source is upload.")
    return background(_study, _origin(values), quick=values["source"] == "illustrative")


def trajectory(values: Values) -> Motion:
    run = {name: values[name] for name in ("noise_scale", "seed")}
    return study(values).model.simulate(values["duration"], **run)


def prediction(values: Values, rough: bool = False) -> Survival | None:
    if rough:
        model = study(values).model
        return predicted_survival(model, values["noise_scale"], escapes=1000, seed=values["seed"])
    return _job(_prediction, values, "noise_scale", "seed")


def rates(values: Values) -> Arrhenius:
    return _job(_rates, values, "seed")


def paths(values: Values) -> tuple[Paths | None, Paths]:
    """The data's, if there are data, and the model's."""
    return _job(_paths, values, "noise_scale", "seed")


def speeds(values: Values) -> tuple[Floats | None, Floats]:
    """The density of ω over the model's range: the data's, if there are data, and the model's."""
    return _job(_speeds, values, "noise_scale", "seed")


def groups(values: Values) -> list[Group]:
    return _job(_groups, values, "by", "epochs", "groups", "seed", quick=False)


def warm_up() -> None:
    model = illustrative()
    model.simulate(1.0)
    model.escape(np.zeros((1, 2)), 1.0, np.random.SeedSequence(0), 1)


def _origin(values: Values) -> Values:
    """Only what matters to this source, so that nothing else is part of a cache key."""
    source = values["source"]
    read = [] if source == "illustrative" else FITTING
    read = (
        [*read, FILES, COLUMNS, recordings.RATE, *recordings.CHOICES]
        if source == "upload"
        else read
    )
    return {"source": source, **{each.name: values[each.name] for each in read}}


def _job(work: Callable[..., Result], values: Values, *names: str, quick: bool = True) -> Result:
    study(values)
    return background(work, _origin(values), *(values[name] for name in names), quick=quick)


@remembered
def _tracks(origin: Values, progress: Progress = quiet) -> list[Track]:
    source = origin["source"]
    if source == "illustrative":
        return []
    progress(0, "Reading the recordings")
    if source == "upload":
        found = recordings.uploaded_recordings(
            origin["files"],
            origin["columns"],
            origin["rate"],
            reading=recordings.reading_of(origin, wave=True),
        )
    elif source == "simulated":
        found = simulated_recordings()
    else:
        found = recordings.example_recordings(EIGENWORMS)
        found = [each for each in found if each.name.startswith(EXAMPLE_SOURCES[source])]
    return tracks_of(found, origin["smoothing"], origin["forward"], progress)


@remembered
def _fitted(origin: Values, progress: Progress = quiet) -> tuple[Study, Sequence[Langevin]]:
    """With the bootstrap's replicas of the model."""
    tracks = _tracks(origin, progress=portion(progress, 0, 0.4))
    if not tracks:
        return Study(illustrative(), find_attractors(illustrative())), ()
    return study_tracks(
        tracks, (origin["power"], origin["harmonic"]), portion(progress, 0.4, 1), origin["method"]
    )


def _study(origin: Values, progress: Progress) -> Study:
    return _fitted(origin, progress=progress)[0]


def _prediction(origin: Values, scale: float, seed: int, progress: Progress) -> Survival | None:
    found, replicas = _fitted(origin)
    return bounded_prediction(found.model, replicas, scale, seed, progress)


def _rates(origin: Values, seed: int, progress: Progress) -> Arrhenius:
    return arrhenius(_study(origin, quiet).model, seed, progress)


def _paths(
    origin: Values, scale: float, seed: int, progress: Progress
) -> tuple[Paths | None, Paths]:
    tracks, runs = _tracks(origin), ensemble(_study(origin, quiet).model, 100, scale, seed)
    return aligned_paths(pooled(tracks)) if tracks else None, aligned_paths(runs)


def _speeds(
    origin: Values, scale: float, seed: int, progress: Progress
) -> tuple[Floats | None, Floats]:
    tracks, model = _tracks(origin), _study(origin, quiet).model

    def spread(motion: Motion) -> Floats:
        return density(motion.speed[:, None], model.span, 80)[:, 0]

    return spread(pooled(tracks)) if tracks else None, spread(ensemble(model, 30, scale, seed))


def _groups(
    origin: Values, by: str, epochs: int, labels: str, seed: int, progress: Progress
) -> list[Group]:
    tracks = _tracks(origin)
    if not tracks:
        return illustrative_groups(seed, progress)
    orders = origin["power"], origin["harmonic"]
    return compare_groups(
        split_tracks(tracks, by, epochs, labels), orders, seed, progress, origin["method"]
    )
