"""A result as one file: a NumPy `.npz` of plain arrays and a JSON header, with no pickles.

Reading takes the clusters, the diagnostics and the settings from the file (and if they are
there, the clusters' profile and names), and derives the operator
again. The eigenvalues, eigenvectors, memberships and summary are there for other programs.
"""

import io
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import orjson

from engine.arrays import Array
from engine.errors import InputError
from engine.slowmodes.analysis import Result
from engine.slowmodes.clustering import MOST_CLUSTERS, EntropyGap
from engine.slowmodes.modes import MOST_BASINS, find_modes
from engine.slowmodes.signals import Piece
from engine.slowmodes.spectrum import Spectrum
from engine.slowmodes.states import Diagnostics, Profile, Settings, States, check_settings
from engine.slowmodes.summary import summarise
from engine.slowmodes.timescales import Counts

VERSION = 1
_HEADER = "metascope_slow_modes"
_PROFILE = ("means", "variances", "bands", "opening")
_DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError, EOFError, MemoryError, RuntimeError)


@dataclass(frozen=True)
class Saved:
    states: States
    lag: float
    basins: int
    counts: Counts


def save(result: Result, file: str | Path | IO[bytes]) -> None:
    """Write `result` to `file`, as an .npz of plain arrays."""
    states, modes, found = result.states, result.modes, result.states.diagnostics
    header: dict[str, Any] = {"version": VERSION, "summary": summarise(result)}
    header |= {"counts": modes.counts, "clusters": states.clusters, "window": states.window}
    arrays: dict[str, Any] = {"pieces": np.array(states.pieces)}
    for name in ("labels", "map_points", "map_labels", "driver", "speed"):
        arrays[name] = getattr(states, name)
    for name in ("eigenvalues", "points", "stationary", "memberships"):
        arrays[name] = getattr(modes, name)
    if found:
        spectrum = found.spectrum
        header |= {"threshold": found.threshold, "band": [spectrum.low, spectrum.high]}
        arrays |= {"spectrum": np.array([spectrum.frequencies, spectrum.power])}
        arrays |= {"entropies": np.array(list(asdict(found.gap).values()))}
        arrays |= {"shares": found.shares, "e1": found.e1, "spectrogram": found.spectrogram}
    header["cluster_names"] = states.cluster_names
    if states.profile:
        arrays |= {f"profile_{name}": getattr(states.profile, name) for name in _PROFILE}
    text = orjson.dumps(header, option=orjson.OPT_SERIALIZE_NUMPY)
    arrays[_HEADER] = np.frombuffer(text, np.uint8)
    packed = io.BytesIO()  # given a path, NumPy would add its own ending
    present = {name: each for name, each in arrays.items() if each is not None}
    np.savez_compressed(packed, allow_pickle=False, **present)
    if isinstance(file, str | Path):
        Path(file).write_bytes(packed.getbuffer())
    else:
        file.write(packed.getbuffer())


def load(file: str | Path | IO[bytes]) -> Result:
    """The result that was saved in `file`."""
    saved = read(file)
    return Result(saved.states, find_modes(saved.states, saved.lag, saved.basins, saved.counts))


def is_result(file: str | Path | IO[bytes]) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return f"{_HEADER}.npy" in archive.namelist()
    except (zipfile.BadZipFile, OSError, *_DAMAGE):
        return False


def read(file: str | Path | IO[bytes], most_bytes: float = np.inf) -> Saved:
    """The file's content, checked. It may unpack to at most `most_bytes`."""
    if not is_result(file):
        raise InputError("This is not a saved slow-mode result, or it is incomplete.")
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(each.file_size for each in archive.infolist()) > most_bytes:
                raise InputError(
                    f"This result unpacks to more than {most_bytes / 1e6:.0f} MB. "
                    "Open it with the command: metascope slow-modes FILE."
                )
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                for name in archive.namelist()
            }
        header = orjson.loads(arrays[_HEADER].tobytes())
        if header["version"] != VERSION:
            raise InputError(
                f"This result has format version {int(header['version'])}, and this Metascope "
                f"reads version {VERSION}. Upgrade Metascope to open it."
            )
        lag, basins = float(header["summary"]["lag"]), int(header["summary"]["basins"])
        _require(
            2 <= basins <= MOST_BASINS and header["counts"] in ("guarded", "plain"), "settings"
        )
        return Saved(_states(header, arrays), lag, basins, header["counts"])
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, *_DAMAGE) as error:
        raise InputError(f"This saved result is damaged ({str(error)[:120]}).") from error


def _states(header: dict[str, Any], arrays: dict[str, Array]) -> States:
    summary, clusters = header["summary"], int(header["clusters"])
    rate, window = float(summary["rate"]), float(header["window"])
    _require(1 <= clusters <= MOST_CLUSTERS and 1e-6 <= rate <= 1e9 and window > 0, "settings")
    animals = tuple(str(each["name"]) for each in summary["animals"])
    labels, pieces = _array(arrays, "labels", "i", None), _array(arrays, "pieces", "i", None, 3)
    owner, start, frames = pieces.T
    ordered = (np.diff(owner) > 0) | ((np.diff(owner) == 0) & (np.diff(start) >= frames[:-1]))
    _require(ordered.all() and np.array_equal(np.unique(owner), range(len(animals))), "pieces")
    _require(frames.min() > 1 and start.min() >= 0 and frames.sum() == len(labels), "pieces")
    _require(max(start.max(), frames.max()) <= max(20 * len(labels), 10**7), "pieces")
    map_labels = _array(arrays, "map_labels", "i", None)
    map_points = _array(arrays, "map_points", "f", len(map_labels), None)
    _require(map_points.shape[1] >= 2, "map_points")
    _require(
        all(0 <= each.min() <= each.max() < clusters for each in (labels, map_labels)), "labels"
    )
    return States(
        rate=rate,
        animals=animals,
        pieces=tuple(Piece(*each) for each in pieces.tolist()),
        labels=labels.astype(np.int16),
        clusters=clusters,
        window=window,
        map_points=map_points,
        map_labels=map_labels,
        diagnostics=_diagnostics(header, arrays, len(animals)) if summary["settings"] else None,
        driver=_array(arrays, "driver", "f", len(labels)) if "driver" in arrays else None,
        speed=_array(arrays, "speed", "f", clusters) if "speed" in arrays else None,
        notes=tuple(map(str, summary["notes"])),
        profile=_profile(summary, arrays, clusters) if "profile_means" in arrays else None,
        cluster_names=tuple(map(str, header.get("cluster_names", ()))),
    )


def _profile(summary: dict[str, Any], arrays: dict[str, Array], clusters: int) -> Profile:
    channels, bands = tuple(map(str, summary["channels"])), arrays["profile_bands"]
    means, variances = (
        _array(arrays, f"profile_{name}", "f", clusters, len(channels)) for name in _PROFILE[:2]
    )
    _require(bands.dtype.kind == "f" and bands.ndim == 2 and len(bands) == clusters, "bands")
    return Profile(
        channels,
        means,
        variances,
        bands,
        _array(arrays, "profile_opening", "f", None, min(4, len(channels))),
    )


def _diagnostics(header: dict[str, Any], arrays: dict[str, Array], animals: int) -> Diagnostics:
    settings, (low, high) = Settings(**header["summary"]["settings"]), map(float, header["band"])
    check_settings(settings)
    _require(None not in asdict(settings).values() and 0 < settings.low < settings.high, "settings")  # type: ignore[operator]
    frequencies, power = _array(arrays, "spectrum", "f", 2, None)
    sizes, observed, shuffled = _array(arrays, "entropies", "f", 3, None)
    return Diagnostics(
        settings,
        Spectrum(frequencies, power, low, high),
        _array(arrays, "shares", "f", None),
        float(header["threshold"]),
        _array(arrays, "e1", "f", None),
        EntropyGap(sizes.astype(int), observed, shuffled),
        _array(arrays, "spectrogram", "f", animals, None, None),
    )


def _array(arrays: dict[str, Array], name: str, kind: str, *shape: int | None) -> Array:
    """None in `shape` stands for any length. Only the spectrogram has missing values."""
    found = arrays[name]
    _require(found.dtype.kind == kind and found.ndim == len(shape) and found.size > 0, name)
    _require(all(want in (None, has) for want, has in zip(shape, found.shape, strict=True)), name)
    _require(name == "spectrogram" or np.isfinite(found).all(), name)
    return found


def _require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"“{what}” is not as it was written")
