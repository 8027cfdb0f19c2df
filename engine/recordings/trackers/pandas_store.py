"""Tables that pandas wrote to HDF5, in its fixed or its table format, read without pandas."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.recordings.choices import Reading, ask, picked
from engine.recordings.frames import Frame, frame_of
from engine.recordings.hdf5 import Group, text
from engine.recordings.recording import listed
from engine.recordings.timing import SECONDS


def read(root: Group, reading: Reading) -> list[Frame] | None:
    stored = [each for each in root.walk() if each.fact("pandas_type") in ("frame", "frame_table")]
    if not stored:
        return None
    file = root.source.name
    chosen = [
        stored[k] for k in picked([each.path for each in stored], reading.array, "table", file)
    ] or stored
    frames = [_frame(each, f"{file}: {each.path}" if len(chosen) > 1 else file) for each in chosen]
    if not reading.array and any(each.levels != frames[0].levels for each in frames):
        sizes = (f"{len(each.rows):,} × {len(each.columns) - 1}" for each in frames)
        raise ask(
            file, "tables", {group.path: size for group, size in zip(stored, sizes, strict=True)}
        )
    return frames


def _frame(group: Group, name: str) -> Frame:
    index, order, found = (_fixed if group.fact("pandas_type") == "frame" else _table)(group)
    values = dict(found)
    lost = [str(each) for each in order if each not in values]
    notes = [f"Left out {listed(lost)}: pickled objects are never opened."] * bool(lost)
    return frame_of(
        name, [*index, *((each, values[each]) for each in order if each in values)], notes
    )


def _fixed(group: Group) -> tuple[list[tuple[str, Any]], list[Any], list[tuple[Any, Any]]]:
    found: list[tuple[Any, Any]] = []
    for k in range(group.fact("nblocks")):
        block = f"block{k}_values"
        if group.member(block).dtype.kind in "fiub":
            values = group.array(block) if group.fact("transposed", block) else group.array(block).T
            typed = (_timed(each, group.fact("value_type", block)) for each in values.T)
            found += zip(_axis(group, f"block{k}_items"), typed, strict=True)
    if group.fact("axis1_variety") == "multi":
        index = [
            (_title(group, f"axis1_level{k}"), each)
            for k, each in enumerate(_levels(group, "axis1"))
        ]
    else:
        index = [_index(_title(group, "axis1"), group.array("axis1"), group.fact("kind", "axis1"))]
    return index, _axis(group, "axis0"), found


def _table(group: Group) -> tuple[list[tuple[str, Any]], list[Any], list[tuple[Any, Any]]]:
    table, found = group.array("table"), list[tuple[Any, Any]]()
    for block in group.unpickled("values_cols"):
        values, kind = table[block].reshape(len(table), -1).T, group.fact(f"{block}_dtype", "table")
        found += zip(
            group.unpickled(f"{block}_kind", "table"),
            (_timed(each, kind) for each in values),
            strict=True,
        )
    named = re.search(
        r"Vindex_name\np\d+\nV(.*)\n", group.fact("info") or ""
    )  # the rest may hold classes
    index = _index(named[1] if named else "", table["index"], group.fact("index_kind", "table"))
    return [index], group.unpickled("non_index_axes")[0][1], found


def _axis(group: Group, name: str) -> list[Any]:
    if group.fact(f"{name}_variety") == "multi":
        return list(zip(*(map(text, each) for each in _levels(group, name)), strict=True))
    return group.texts(name)


def _levels(group: Group, name: str) -> Iterator[Array]:
    for k in range(group.fact(f"{name}_nlevels")):
        yield group.array(f"{name}_level{k}")[group.array(f"{name}_label{k}")]


def _title(group: Group, name: str) -> str:
    title = group.fact("name", name)
    return title if isinstance(title, str) and title != "N." else ""  # which is a pickled None


def _index(title: str, values: Array, kind: Any) -> tuple[str, Any]:
    clock = str(kind).startswith(("datetime", "timedelta"))
    return "time_s" if clock else title or ("time" if kind == "float" else "index"), _timed(
        values, kind
    )


def _timed(values: Array, kind: Any) -> Array:
    """Dates and durations become seconds."""
    found = re.match(r"(?:datetime|timedelta)64(?:\[(\w+))?", str(kind))
    return np.asarray((values - values[0]) * SECONDS[found[1] or "ns"]) if found else values
