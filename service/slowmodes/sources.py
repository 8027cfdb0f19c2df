"""Where the data come from: a simulation, an example, or the visitor's uploads."""

import io
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate import simulate
from engine.errors import InputError
from engine.models.catalogue import MODELS
from engine.parameters import Values
from engine.progress import Progress, portion, quiet
from engine.recordings.choices import Question
from engine.recordings.examples import EXAMPLES, WORM_STATES
from engine.recordings.recording import Recording, Summary
from engine.slowmodes import archive, published
from engine.slowmodes.analysis import states_of
from engine.slowmodes.lorenz import driven_lorenz
from engine.slowmodes.signals import LONGEST_GAP
from engine.slowmodes.states import Settings, States
from engine.slowmodes.timescales import Counts
from service import recordings
from service.jobs import background
from service.slowmodes.parameters import ring_parameters
from service.storage.cache import MISSING, keep, recall, remembered
from service.storage.keys import content_key
from service.storage.uploads import MOST_BYTES, find_upload

_RING_RATE = 10
_RING_BAND = (0.25, 5.0)
"""A ring's states differ in their fast fluctuations; its switching is what we look for."""
_BANDS = {"lorenz": published.LORENZ_BAND, **dict.fromkeys(MODELS, _RING_BAND)}


@dataclass(frozen=True)
class Source:
    """Only what the data depend on, so that no other field of the query spoils the cache."""

    name: str
    options: Values


@dataclass(frozen=True)
class Clustered:
    """States, with the choices for their operator that came from a paper or a saved result."""

    states: States
    lag: float | None = None
    basins: int | None = None
    counts: Counts = "guarded"


def source_of(values: Values) -> Source:
    """Raises `Pending` while an example is being downloaded."""
    name, options = values["source"], {}
    if name in EXAMPLES:
        recordings.example_files(EXAMPLES[name], values["fetch"])
    elif name == "files":
        if not values["files"]:
            raise InputError("source=files needs files: the ids of one or more uploads.")
        options = {field: values[field] for field in ("files", "columns", "rate", "gap")}
        options["reading"] = recordings.reading_of(values)
    elif name == "lorenz":
        options = {field: values[field] for field in ("beta", "duration", "seed")}
    else:
        options = {own: values[each.name] for own, each in ring_parameters(MODELS[name]).items()}
        options |= {field: values[field] for field in ("duration", "seed")}
    return Source(name, options)


def settings_of(values: Values) -> Settings:
    """The choices made in a query or on the command line. A built-in source has its own band."""
    chosen = Settings(**{each.name: values[each.name] for each in fields(Settings)})
    low, high = _BANDS.get(values.get("source", ""), (None, None))
    return replace(chosen, low=chosen.low or low, high=chosen.high or high)


def has_signals(values: Values) -> bool:
    """False if the source is made of clusters already."""
    if values["source"] == "files":
        return not background(_is_saved, values["files"], quick=True)
    return bool(values["source"] != WORM_STATES.name)


def summaries(values: Values) -> list[Summary] | Question:
    """For the preview of a source that has signals."""
    if values["source"] == "files":
        return recordings.upload_summaries(
            values["files"], values["rate"], recordings.reading_of(values)
        )
    return background(_summaries, source_of(values))


@remembered
def cluster(source: Source, settings: Settings, progress: Progress = quiet) -> Clustered:
    """The slow part of the method. A changed choice repeats only the stages that follow it."""
    progress(0, "Preparing the data")
    if source.name == WORM_STATES.name:
        states = published.worm_states(recordings.example_files(WORM_STATES))
        return Clustered(states, published.WORM_LAG)
    if source.name == "files" and _is_saved(source.options["files"]):
        upload = find_upload(source.options["files"][0])
        return Clustered(**vars(archive.read(io.BytesIO(upload.read()), MOST_BYTES)))

    def stage(key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        name = content_key("slow-mode stage", source, key)
        if (result := recall(name)) is MISSING:
            keep(name, result := compute())
        return result

    found, driver = _recordings(source)
    gap = source.options.get("gap", LONGEST_GAP)
    states = states_of(found, settings, gap, portion(progress, 0.03, 1), stage)
    return Clustered(
        replace(states, driver=driver), published.LORENZ_LAG if source.name == "lorenz" else None
    )


def _recordings(source: Source) -> tuple[list[Recording], Floats | None]:
    """With the hidden driver, where it is known."""
    options = source.options
    if source.name == "lorenz":
        recording, driver = driven_lorenz(**options)
        return [recording], driver.astype(np.float32)
    if source.name == "files":
        reading = options["files"], options["columns"], options["rate"]
        return recordings.uploaded_recordings(*reading, reading=options["reading"]), None
    if source.name in EXAMPLES:
        return recordings.example_recordings(EXAMPLES[source.name]), None
    model, duration = MODELS[source.name], options["duration"]
    if not options["noise"]:
        raise InputError(f"{model.name}_noise must be above 0: the operator counts chance events.")
    chance = {"noise": options["noise"], "seed": options["seed"]}
    run = simulate(
        model.system(options), duration, samples=round(duration * _RING_RATE) + 2, **chance
    )
    notes = ("One time unit counts as a second.",)
    rate = float(1 / run.times[1])
    return [Recording(model.title, model.state_names, run.activity, rate, notes=notes)], None


def _summaries(source: Source, progress: Progress) -> list[Summary]:
    return [each.summary() for each in _recordings(source)[0]]


@remembered
def _is_saved(files: tuple[str, ...], progress: Progress = quiet) -> bool:
    for upload in map(find_upload, files):
        if archive.is_result(io.BytesIO(upload.read())):
            if len(files) > 1:
                raise InputError(f"“{upload.name}” is a saved result. Open it without other files.")
            return True
    return False
