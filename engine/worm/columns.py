"""Which column of a user's table is which, and its times in seconds."""

import re
import unicodedata
from collections.abc import Container, Mapping

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.cells import is_missing, unit_of
from engine.recordings.reader import Table
from engine.recordings.recording import quoted
from engine.recordings.timing import SECONDS, parse_clock

_ROLES = {
    "duration": "duration dur dwell length",
    "start": "start onset begin",
    "end": "end offset stop",
    "state": "state states label labels behavior behaviour mode",
    "time": "t time times timestamp seconds sec frame frames",
    "animal": "worm animal track recording individual subject",
}
"""The words that give a column its role. Earlier roles win: "state duration" is a duration."""
_FRAMES = {"frame", "frames"}


def find_roles(table: Table, states: Container[str]) -> Mapping[str, int]:
    """The column of each role that the table has. `states` are the `plain` names to look for."""
    roles: dict[str, int] = {}
    for column, title in enumerate(table.header):
        words = _words(title)
        role = next((role for role, each in _ROLES.items() if words & set(each.split())), None)
        if role and (role not in roles or counts_frames(table, roles[role])):
            roles[role] = column
    if {"time", "duration"} <= roles.keys():
        words = _words(table.header[roles["duration"]])
        if "length" in words and not words & {"bout", "state", *_FRAMES, *SECONDS}:
            del roles["duration"]  # a tracker's length of the body
    columns = range(len(table.rows[0]))
    if "state" not in roles:
        hits = [sum(plain(row[k]) in states for row in table.rows[:2000]) for k in columns]
        if len(columns) > 1 and not any(hits):
            raise InputError(f"“{table.name}” has no column of states. Name that column “state”.")
        roles["state"] = int(np.argmax(hits))
    if not table.header and len(columns) == 2:
        other = 1 - roles["state"]
        steps = np.diff(seconds(table, other, None))
        roles["time" if (steps > 0).sum() > 0.9 * len(steps) else "duration"] = other
    return roles


def seconds(table: Table, column: int, rate: float | None) -> Floats:
    """By the unit in each cell, the row of units or the title. NaN is missing."""
    texts = cells(table, column)
    if any(":" in text for text in texts[:20]) and (clock := parse_clock(texts)) is not None:
        return clock
    unit = next((SECONDS[word] for word in sorted(_said(table, column)) if word in SECONDS), 1.0)
    if counts_frames(table, column):
        if not rate:
            name = quoted(title(table, column))
            raise InputError(f"{name} in “{table.name}” counts frames. Give the frame rate.")
        unit = 1 / rate
    values = np.empty(len(texts))
    for index, text in enumerate(texts):
        try:
            values[index] = _in_seconds(text, unit)
        except ValueError:
            where = f"Row {table.row_numbers[index]:,} of “{table.name}”"
            name = quoted(title(table, column))
            raise InputError(f"{where} has {quoted(text)} for {name}, not a time.") from None
    return np.where(np.isfinite(values), values, np.nan)


def cells(table: Table, column: int) -> list[str]:
    return [row[column] for row in table.rows]


def title(table: Table, column: int) -> str:
    return table.header[column] if table.header else f"column {column + 1}"


def counts_frames(table: Table, column: int) -> bool:
    said = _said(table, column)
    return bool(said & _FRAMES) and not said & SECONDS.keys()


def plain(label: str) -> str:
    """Spreadsheets turn 1 into 1.0, and people end words with a full stop."""
    return re.sub(r"\.0*$", "", unicodedata.normalize("NFKC", label).strip().casefold())


def _in_seconds(text: str, unit: float) -> float:
    try:
        return float(text) * unit
    except ValueError:
        if is_missing(text):
            return np.nan
        if (own := unit_of(text)) not in SECONDS:
            raise
        return float(text.removesuffix(own).replace(",", ".")) * SECONDS[own]


def _said(table: Table, column: int) -> set[str]:
    return _words(" ".join([title(table, column), *table.units[column : column + 1]]))


def _words(text: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)}
