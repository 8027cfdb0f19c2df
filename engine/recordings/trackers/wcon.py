"""WCON, the JSON of the Worm Tracker Commons: midlines over time, in records that may be split."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import orjson

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.poses import Poses, Track
from engine.recordings.source import Source
from engine.recordings.timing import SECONDS, frames_at

_LENGTHS = {
    "m": 1e3,
    "cm": 10.0,
    "mm": 1.0,
    "um": 1e-3,
    "µm": 1e-3,
    "μm": 1e-3,
    "micron": 1e-3,
    "in": 25.4,
}
_PREFIXES = {"milli": "m", "centi": "c", "micro": "u"}


def read(source: Source) -> Poses:
    content = b"".join(source.pieces())
    source.admit(4 * len(content))  # as Python's numbers
    document = orjson.loads(content.removeprefix(b"\xef\xbb\xbf"))
    if not isinstance(document, dict) or not {"units", "data"} <= document.keys():
        raise InputError(f"“{source.name}” is JSON, but not WCON. Save it as CSV, one row a frame.")
    units, records = document["units"], document["data"]
    if units["t"] not in SECONDS:
        raise InputError(
            f"“{source.name}” gives times in “{str(units['t'])[:20]}”, which is not known."
        )
    worms: dict[str, dict[float, Floats]] = defaultdict(dict)
    for record in records if isinstance(records, list) else [records]:
        for time, line in _midlines(record, units):
            worms[str(record["id"])].setdefault(time * SECONDS[units["t"]], line)
    if not worms:
        return Poses("WCON", (), [])
    sizes = Counter(len(line) for own in worms.values() for line in own.values())
    size = max(sizes, key=lambda each: (each > 2, sizes[each]))
    source.admit_values(2 * size * sizes.total())
    times = np.unique([time for own in worms.values() for time in own])
    frames, rate = frames_at(times, source.name)
    tracks = [
        Track(
            f"worm {name}",
            np.array([_resampled(each, size) for each in own.values()]),
            None,
            frames[np.searchsorted(times, list(own))],
        )
        for name, own in worms.items()
    ]
    notes = (f"Midlines of other lengths were resampled to {size} points.",) * (len(sizes) > 1)
    parts = tuple(f"point {k + 1}" for k in range(size))
    return Poses("WCON", parts, tracks, rate=rate, midline=True, notes=notes)


def _midlines(
    record: Mapping[str, Any], units: Mapping[str, str]
) -> Iterator[tuple[float, Floats]]:
    """Head first, where the record says which end that is."""
    single = not isinstance(record["t"], list)
    times = [record["t"]] if single else record["t"]
    scales = {key: _length(units.get(key, units[key[-1]])) for key in ("x", "y", "ox", "oy")}

    def at(key: str, k: int, default: Any = 0) -> Any:
        value = record.get(key, default)
        flat = len(times) == 1 and key in "xy" and isinstance(value, list) and len(value) > 1
        return (
            value[k]
            if isinstance(value, list) and not (single and key in "xy") and not flat
            else value
        )

    for k, time in enumerate(times):
        x, y = (
            np.array(at(key, k), float, ndmin=1) * scales[key]
            + np.array(at(f"o{key}", k), float) * scales[f"o{key}"]
            for key in "xy"
        )
        if time is not None and len(x):
            yield (
                float(time),
                np.column_stack([x, y])[:: -1 if str(at("head", k, "L"))[:1].upper() == "R" else 1],
            )


def _length(unit: str) -> float:
    """In millimetres. A unit such as pixels counts as it is."""
    name = unit.removesuffix("s").replace("metre", "m").replace("meter", "m")
    for word, letter in _PREFIXES.items():
        name = name.replace(word, letter) if name != "micron" else name
    return _LENGTHS.get(name, 1.0)


def _resampled(line: Floats, size: int) -> Floats:
    if len(line) == size:
        return line
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    if len(line) < 3 or not along[-1] > 0:
        return np.full((size, 2), np.nan)
    return np.column_stack(
        [np.interp(np.linspace(0, along[-1], size), along, each) for each in line.T]
    )
