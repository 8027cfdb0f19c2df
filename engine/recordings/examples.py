"""Other people's recordings, which are downloaded on request and never shipped."""

import functools
import hashlib
import io
import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.progress import Progress, quiet

HOST = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class ExampleFile:
    path: str
    """Within the data folder."""
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rsplit("/", 1)[-1]

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


@dataclass(frozen=True, kw_only=True)
class Example:
    name: str
    title: str
    credit: str
    terms: str
    rate: float | None
    repository: str
    folder: str
    """The commit, and the folder within it."""
    files: tuple[ExampleFile, ...]

    @property
    def size(self) -> int:
        return sum(each.size for each in self.files)


_PAPER = "Kaur, Jain & Berman 2026"
_PAPER_COMMIT = "0e3ad27cdcafd14a9319898f2914585b2712683e"

EIGENWORMS = Example(
    name="eigenworms",
    title="Four roaming and dwelling worms",
    credit="Ahamed, Costa & Stephens 2021",
    terms="no licence stated",
    rate=30.0,  # not stated by the source: inferred from its length and its body wave
    repository="williamgilpin/fnn",
    folder="944272acec7454861a7239dca8ced42a89797e6f/datasets",
    files=(
        ExampleFile(
            "eigenworms/roaming_worm1.csv.gz",
            1_362_180,
            "c591a0bfe4bc43009989102a0691c5720b7095aa981792889198a3e70d3c6b9b",
        ),
        ExampleFile(
            "eigenworms/roaming_worm2.csv.gz",
            1_356_405,
            "a126c89369f54f7b9901b26826edd959032faaf78762a0ad09326a0e3e65e7b0",
        ),
        ExampleFile(
            "eigenworms/dwelling_worm1.csv.gz",
            1_342_866,
            "15c8f73c49b4109b22fae6847fc60e8748b12e271b65d5225212c8b22c0125c7",
        ),
        ExampleFile(
            "eigenworms/dwelling_worm2.csv.gz",
            1_335_926,
            "cc7e0248a2a175d038a9c44b52d23567c6323b1dbac899baee29eefa243d36c3",
        ),
    ),
)
WORM_STATES = Example(
    name="worm-states",
    title="The paper's 12 worms",
    credit=_PAPER,
    terms="MIT licence",
    rate=16.0,
    repository="bermanlabemory/slowmode",
    folder=f"{_PAPER_COMMIT}/data/worms",
    files=(
        ExampleFile(
            "operators/states_worms.pkl",
            1_544_973,
            "e82fd5d0995ce6b8b2bb179bda4f0e8ea90daa9f7150afce8bdeb5ddcd265df7",
        ),
        ExampleFile(
            "operators/worms_costa_per_cluster.npz",
            33_536,
            "95b3c5e1c62d47b2109ef2371236af36a68e19481e1ac4739cc10e5de9707051",
        ),
    ),
)
FLY_ARMS = Example(
    name="fly-arms",
    title="The paper's fly arms (published results)",
    credit=_PAPER,
    terms="MIT licence",
    rate=None,
    repository="bermanlabemory/slowmode",
    folder=f"{_PAPER_COMMIT}/data/flies",
    files=(
        ExampleFile(
            "operators/fly_eigs_tau2s.npz",
            129_644,
            "11bd32b62a0ad8d4d1ddb96b2eedc94f2f9df93364c4f8c9b504c5daf7c290b8",
        ),
        ExampleFile(
            "operators/gpcca_flies_M4_tau2s.npz",
            84_760,
            "5bed3c1803466199c46cee465245a69cacf1f88a0b692adafee9311c7b4a9269",
        ),
    ),
)
EXAMPLES = {each.name: each for each in (EIGENWORMS, WORM_STATES, FLY_ARMS)}


def locate(file: ExampleFile, folders: Iterable[Path]) -> Path | None:
    """The first intact copy."""
    for folder in folders:
        path = folder / file.path
        if path.is_file() and _is_intact(file, path, path.stat().st_mtime_ns):
            return path
    return None


@functools.lru_cache(maxsize=64)
def _is_intact(file: ExampleFile, path: Path, modified: int) -> bool:
    """Remembered until the file is `modified`, since pages ask at every frame."""
    return path.stat().st_size == file.size and file.matches(path.read_bytes())


def download(example: Example, folder: Path, progress: Progress = quiet) -> None:
    """Fetch whichever of the example's files `folder` lacks. Only intact ones are kept."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    for done, file in enumerate(example.files):
        progress(done / len(example.files), f"Downloading {file.name}")
        url, target = (
            f"{HOST}/{example.repository}/{example.folder}/{file.name}",
            folder / file.path,
        )
        try:
            fetch = pooch.HTTPDownloader(timeout=15)
            pooch.retrieve(url, file.sha256, target.name, target.parent, downloader=fetch)
        except (OSError, ValueError) as error:
            raise InputError(f"The download of “{file.name}” failed: {_cause(error)}") from error


def load_worm_states(path: Path) -> list[Ints]:
    """The cluster sequence of each of the paper's worms, from `states_worms.pkl`."""
    content = path.read_bytes()
    if not WORM_STATES.files[0].matches(content):
        raise InputError(f"“{path.name}” is not the published file, so it was not opened.")
    return list(_ArrayUnpickler(io.BytesIO(content)).load().values())


class _ArrayUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        admitted = {
            ("numpy", "ndarray"): np.ndarray,
            ("numpy", "dtype"): np.dtype,
            ("numpy.core.multiarray", "_reconstruct"): np.empty(0).__reduce__()[0],
        }
        if (module, name) not in admitted:
            raise InputError(f"The pickle holds {module}.{name}; only NumPy arrays are admitted.")
        return admitted[module, name]


def _cause(error: Exception) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"its host answered {error.response.status_code}."
    if isinstance(error, requests.RequestException):
        return "its host cannot be reached. Is this computer offline?"
    if isinstance(error, OSError):
        return f"it could not be saved ({error.strerror})."
    return "what arrived is not the published file (its SHA-256 differs), and was discarded."
