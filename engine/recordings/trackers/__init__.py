"""Formats that are known by their signature, one to a file.

A reader gives None unless the signature is its own. Otherwise it gives `Poses`, or plain tables.
"""

from collections.abc import Callable
from typing import TypeAlias

from engine.recordings.choices import Reading
from engine.recordings.frames import Frame
from engine.recordings.hdf5 import Group
from engine.recordings.poses import Poses
from engine.recordings.trackers import (
    anipose,
    deeplabcut,
    idtrackerai,
    long_form,
    moseq,
    movement,
    nwb,
    pandas_store,
    sleap,
    tierpsy,
)

Found: TypeAlias = Poses | list[Frame] | None

IN_HDF5: tuple[Callable[[Group, Reading], Found], ...] = (
    sleap.read_project,
    sleap.read_analysis,
    nwb.read,
    movement.read,
    idtrackerai.read,
    tierpsy.read,
    pandas_store.read,
)
IN_TABLES: tuple[Callable[[Frame, Reading], Poses | Frame | None], ...] = (
    deeplabcut.read,
    long_form.read,
    sleap.read_table,
    anipose.read,
    moseq.read,
    tierpsy.read_table,
)
