"""Typed columns, whichever kind of table they came from: text, a workbook, Parquet or pandas."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.recordings.columns import Column


@dataclass(frozen=True)
class Frame:
    name: str
    columns: Sequence[Column]
    rows: Ints
    """Their numbers, for messages."""
    levels: Sequence[tuple[str, ...]] = ()
    """For a header of several rows: each column's name, in parts."""
    notes: tuple[str, ...] = ()
    rate: float | None = None

    def numbers(self, name: str) -> Floats | None:
        found = self.get(name)
        return None if found is None or isinstance(found.values, list) else found.values

    def get(self, name: str) -> Column | None:
        return next((each for each in self.columns if _key(each.name) == _key(name)), None)


def frame_of(name: str, named: Sequence[tuple[Any, Any]], notes: Sequence[str] = ()) -> Frame:
    """From (title, array) pairs, where a title may be a tuple."""
    levels = [
        tuple(map(str, key)) if isinstance(key, tuple | list) else (str(key),) for key, _ in named
    ]
    columns = [
        Column(" ".join(filter(None, level)), n, _typed(values))
        for n, (level, (_, values)) in enumerate(zip(levels, named, strict=True), 1)
    ]
    if len({len(each.values) for each in columns}) != 1 or not len(columns[0].values):
        raise InputError(f"“{name}” has no rows, or columns of different lengths.")
    return Frame(name, columns, np.arange(len(columns[0].values)) + 1, levels, tuple(notes))


def whole_frames(values: Floats | None, name: str) -> Ints:
    if values is None or not ((np.abs(values) < 2**53) & (values == np.round(values))).all():
        raise InputError(f"The frame numbers of “{name}” are not all whole numbers.")
    return values.astype(np.int64)


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()


def _typed(values: Any) -> Floats | list[str]:
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
        return values.astype(float, copy=False)
    items = values.tolist() if isinstance(values, np.ndarray) else values
    return [
        ""
        if each is None
        else (each.decode(errors="replace") if isinstance(each, bytes) else str(each)).strip()
        for each in items
    ]
