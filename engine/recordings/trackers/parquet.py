"""Parquet tables."""

from typing import Any

import numpy as np

from engine.recordings.frames import Frame, frame_of
from engine.recordings.recording import listed
from engine.recordings.source import Source


def read(source: Source) -> Frame:
    from arro3.core import DataType
    from arro3.io import read_parquet

    with source.open() as stream:
        try:
            batches, size = [], 0
            for batch in read_parquet(stream):
                source.admit(
                    size := size + max(batch.nbytes, 4 * batch.num_rows * batch.num_columns)
                )
                batches.append(batch)
        except BaseException as error:  # a panic in its Rust is no Exception
            if type(error).__name__ != "PanicException":
                raise
            raise ValueError(str(error)) from None
    named, lost = list[tuple[Any, Any]](), []
    for k, name in enumerate(batches[0].column_names if batches else ()):
        parts, kind = [each[k] for each in batches], batches[0][k].type
        if DataType.is_nested(kind):
            lost.append(name)
        elif DataType.is_numeric(kind) or DataType.is_boolean(kind) or DataType.is_duration(kind):
            doubles = (
                each.cast(DataType.int64()) if DataType.is_duration(kind) else each
                for each in parts
            )
            doubles = (each.cast(DataType.float64()) for each in doubles)
            values = np.concatenate(
                [
                    np.array(each.to_pylist() if each.null_count else each.to_numpy(), float)
                    for each in doubles
                ]
            )
            named.append(
                (f"{name}_{kind.time_unit}" if DataType.is_duration(kind) else _title(name), values)
            )
        else:
            named.append(
                (
                    _title(name),
                    [cell for each in parts for cell in each.cast(DataType.string()).to_pylist()],
                )
            )
    named.sort(key=lambda each: each[0] != "index")
    return frame_of(
        source.name, named, [f"Left out {listed(lost)}: their cells are lists."] * bool(lost)
    )


def _title(name: str) -> Any:
    """pandas spells a header of several rows as a tuple, and gives an index a name of its own."""
    if name.startswith("('") and len(name) < 500:
        parts = [each.strip("'") for each in name.strip("()").split("', '")]
        return tuple(parts)
    return "index" if name == "__index_level_0__" else name
