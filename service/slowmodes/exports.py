"""The route's answer, and the files that the page and the command write."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.parameters import Values
from engine.recordings.examples import FLY_ARMS
from engine.slowmodes import archive
from engine.slowmodes.analysis import Result
from engine.slowmodes.published import FLY_BASINS
from engine.slowmodes.residences import residences
from engine.slowmodes.summary import summarise, summarise_modes
from service.exports import to_csv
from service.slowmodes import stages

_MOST_ROWS = 2_500_000
"""In a download, which is built in memory. The command streams any number."""
_ROWS_AT_ONCE = 100_000


def answer(values: Values) -> Mapping[str, Any]:
    if values["source"] != FLY_ARMS.name:
        return summarise(stages.result(values), values["smoothing"])
    modes = stages.fly_modes(values)
    return summarise_modes(modes, fly_names(modes.basins))


def basins_answer(values: Values) -> Mapping[str, Any]:
    _with_frames(values)
    found = stages.information(values).items()
    return {"held_out": [{"basins": k, "bits": bits, "error": error} for k, (bits, error) in found]}


def fly_names(basins: int) -> list[str]:
    return list(FLY_BASINS) if basins == len(FLY_BASINS) else ["all clusters"]


def membership_rows(result: Result) -> Iterator[str]:
    """A CSV with a row for each frame analysed, in parts. Frames in long gaps have none."""
    states, modes, names = result.states, result.modes, result.names
    chis = (f"chi_{name.replace(' ', '_')}" for name in names)
    yield to_csv(["animal", "frame", "time_s", "cluster", "basin", "phi2", *chis], [])
    # All that follows the time depends on the cluster alone, so it is spelt once for each.
    ends = [
        f"{index},{names[basin]},{point[0]:.5g},{','.join(f'{each:.5f}' for each in chi)}\r\n"
        for index, (basin, point, chi) in enumerate(
            zip(modes.basin, modes.points, modes.memberships.clip(0), strict=True)
        )
    ]
    for index in np.flatnonzero(modes.held_by < 0):
        ends[index] = f"{index},,{',' * modes.basins}\r\n"
    for piece, labels in zip(states.pieces, states.sequences, strict=True):
        animal = to_csv([states.animals[piece.animal]], []).removesuffix("\r\n")
        for first in range(0, piece.frames, _ROWS_AT_ONCE):
            part = enumerate(labels[first : first + _ROWS_AT_ONCE].tolist(), piece.start + first)
            yield "".join(f"{animal},{n},{n / states.rate:.10g},{ends[label]}" for n, label in part)


def memberships_csv(values: Values) -> str:
    result = _with_frames(values)
    if len(result.states.labels) > _MOST_ROWS:
        raise InputError(
            f"More than {_MOST_ROWS:,} frames are too many for one download. Save the result, "
            "then run: metascope slow-modes slow-modes.npz --csv memberships.csv"
        )
    return "".join(membership_rows(result))


def residences_csv(values: Values) -> str:
    result = _with_frames(values)
    pairs = zip(result.names, residences(result, values["smoothing"]), strict=True)
    rows = ((name, each) for name, times in pairs for each in times.tolist())
    return to_csv(["basin", "duration_s"], rows)


def saved_result(values: Values) -> bytes:
    file = io.BytesIO()
    archive.save(_with_frames(values), file)
    return file.getvalue()


def _with_frames(values: Values) -> Result:
    if values["source"] == FLY_ARMS.name:
        raise InputError("The fly arms are published results without frames; nothing is saved.")
    return stages.result(values)
