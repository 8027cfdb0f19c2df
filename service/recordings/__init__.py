"""What the pages that take recordings share: their parameters, uploads and the examples."""

import os
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.parameters import Choice, Files, Names, Number, Parameter, Values
from engine.progress import Progress, portion, quiet
from engine.recordings.choices import FEATURES, WAVE, ChoiceError, Question, Reading
from engine.recordings.examples import EXAMPLES, Example, download, locate
from engine.recordings.reader import Table, read_recordings, read_table, read_tables
from engine.recordings.recording import Recording, Summary
from service import settings
from service.jobs import background
from service.storage.cache import remembered
from service.storage.uploads import MOST_BYTES, find_upload

TABLE_ENDINGS = ".csv,.tsv,.txt,.dat,.gz,.xlsx,.xls,.parquet"
RECORDING_ENDINGS = f"{TABLE_ENDINGS},.npy,.npz,.h5,.hdf5,.mat,.slp,.nwb,.nc,.wcon,.json,.zip"
LABEL_ENDINGS = f"{TABLE_ENDINGS},.npy,.h5,.hdf5"

COLUMNS = Names("columns", "Columns", "Names or numbers, with commas; empty for all")
RATE = Number(
    "rate",
    "Frame rate",
    "Or the file’s",
    low=0.001,
    high=100_000,
    unit="Hz",
)
ARRAY = Names("array", "Array or sheet", "If the file has several")
CHOICES: list[Parameter] = [
    ARRAY,
    Choice("features", "Read as", "What the analyses are given", default="auto", options=FEATURES),
    Names("keypoints", "Keypoints", "Names or numbers"),
    Names("edges", "Edges", "nose>neck>tail,neck>ear"),
    Names("animals", "Animals", "Names or numbers", most=5000),
    Number("confidence", "Confidence", "The least", low=0, high=1),
]
FETCH = Choice(
    "fetch",
    "Download",
    "The example that may be downloaded; 1 for whichever is needed",
    default="0",
    options={"0": "None", "1": "Any", **{name: each.title for name, each in EXAMPLES.items()}},
)


def reading_of(values: Values, wave: bool = False) -> Reading:
    """With `wave`, a midline gives eigenworm amplitudes."""
    chosen = {each.name: values.get(each.name, each.default) for each in CHOICES}
    if wave and chosen["features"] == "auto":
        chosen["features"] = WAVE
    return Reading(**chosen)


def files_parameter(
    most: int = 40,
    label: str = "Recordings",
    help: str = "Tables, arrays, or a tracker's files",
    accept: str = RECORDING_ENDINGS,
    source: str = "",
) -> Files:
    return Files("files", label, help, most=most, accept=accept, source=source)


def uploaded_recordings(
    files: Sequence[str],
    columns: Sequence[str] = (),
    rate: float | None = None,
    progress: Progress = quiet,
    reading: Reading | None = None,
) -> list[Recording]:
    """The recordings in the current visitor's uploads. Slow the first time: call it in a job."""
    recordings = []
    for done, upload in enumerate(map(find_upload, files)):  # even if its reading is cached
        share = portion(progress, done / len(files), (done + 1) / len(files))
        share(0, f"Reading {upload.name}")
        recordings += _read_upload(upload.id, rate, reading or Reading(), progress=share)
    return [each.select(columns) for each in recordings]


def uploaded_table(upload_id: str, sheet: Sequence[str] = ()) -> Table:
    upload = find_upload(upload_id)
    return read_table(upload.read(), upload.name, sheet="".join(sheet[:1]), most_bytes=MOST_BYTES)


def uploaded_sheets(upload_id: str) -> list[Table]:
    upload = find_upload(upload_id)
    return read_tables(upload.read(), upload.name, most_bytes=MOST_BYTES)


def upload_summaries(
    files: Sequence[str], rate: float | None = None, reading: Reading | None = None
) -> list[Summary] | Question:
    """For a lane that previews uploads. Raises `Pending` while they are being read."""
    owned = [find_upload(upload_id).id for upload_id in files]
    return background(_summarise, owned, rate, reading or Reading(), quick=True) if owned else []


def example_ready(example: Example, fetch: str = "0") -> bool:
    """Whether its files are at hand. If `fetch` asks for it, raises `Pending` while they come."""
    if _found(example) is None and fetch in ("1", example.name):
        background(_download, example.name)
        if _found(example) is None:  # removed since the job that the cache remembers
            _download(example.name)
    return _found(example) is not None


def example_files(example: Example, fetch: str = "0") -> dict[str, Path]:
    """Each file's path, by its name. Inside a job, leave `fetch` out."""
    example_ready(example, fetch)
    paths = _found(example)
    if paths is None:
        raise InputError(
            f"The example “{example.title}” has not been downloaded yet. "
            "Press its download button, or add fetch=1 to the query."
        )
    return paths


def example_recordings(example: Example) -> list[Recording]:
    """The recordings of an example that is made of them. Slow the first time: call it in a job."""
    return _read_example(example.name)


@remembered
def _read_example(name: str) -> list[Recording]:
    example = EXAMPLES[name]
    return [
        recording
        for file, path in example_files(example).items()
        for recording in read_recordings(path, file.split(".")[0], example.rate)
    ]


@remembered
def _read_upload(
    upload_id: str, rate: float | None, reading: Reading, progress: Progress = quiet
) -> list[Recording]:
    upload = find_upload(upload_id)
    content = upload.read()
    return read_recordings(
        content, upload.name, rate, reading=reading, most_bytes=MOST_BYTES, progress=progress
    )


def _summarise(
    files: Sequence[str], rate: float | None, reading: Reading, progress: Progress
) -> list[Summary] | Question:
    shares = np.linspace(0, 1, len(files) + 1)
    try:
        return [  # a file at a time, so that they are never all in memory
            each.summary()
            for upload_id, span in zip(files, pairwise(shares), strict=True)
            for each in uploaded_recordings(
                [upload_id], (), rate, portion(progress, *span), reading
            )
        ]
    except ChoiceError as error:
        return Question(error.options)


def _download(name: str, progress: Progress = quiet) -> None:
    download(EXAMPLES[name], _download_folder(), progress)


def _download_folder() -> Path:
    return settings.cache_folder() / "examples"


def _found(example: Example) -> dict[str, Path] | None:
    shared = os.environ.get("METASCOPE_DATA")
    folders = [*([Path(shared)] if shared else []), _download_folder()]
    paths = {file.name: path for file in example.files if (path := locate(file, folders))}
    return paths if len(paths) == len(example.files) else None
