"""Which column of a table of behaviour is which, and its times in seconds."""

import re
import unicodedata
from collections.abc import Container, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from engine.arrays import Array, Floats
from engine.errors import InputError
from engine.recordings.cells import is_missing, is_number, unit_of
from engine.recordings.recording import counted, quoted
from engine.recordings.tables import Table
from engine.recordings.timing import SECONDS, parse_clock

_ROLES = {
    "duration": "duration dur dwell length",
    "start": "start onset begin from",
    "end": "end offset stop to",
    "state": "state states label labels behavior behaviour mode syllable cluster motif",
    "time": "t time times timestamp seconds sec frame frames",
    "animal": "worm animal track recording individual subject fly mouse fish",
}
"""The words that give a column its role. Earlier roles win: "state duration" is a duration."""
_FRAMES = {"frame", "frames"}
_ASIDE = {"comment", "category", "modifier", "modifiers", "date", "file", "latent", "distance"}
_OF_THE_WHOLE = {"total", "observation", "media", "video", "trial", "recording", "session"}
_EVENTS = {"START", "STOP", "POINT", "STATE"}
_ON, _OFF = {"1", "true"}, {"0", "false", ""}


class Columns:
    """`vocabulary` holds `plain` names of states, by which an untitled column of them is known."""

    def __init__(self, table: Table, rate: float | None, vocabulary: Container[str]) -> None:
        self.table, self.rate, self.rate_used = table, rate, False
        self.notes: list[str] = []
        self._columns: list[Sequence[str]] = list(zip(*table.rows, strict=True))
        self._kinds = [set(each) for each in self._columns]
        few = (k for k, each in enumerate(self._kinds) if len(each) < 20 and len(self._columns) > 2)
        spelt = ((k, {each: plain(each).upper() for each in self._kinds[k]}) for k in few)
        marks, meaning = next(
            (each for each in spelt if {*each[1].values()} <= _EVENTS), (None, {})
        )
        self.events: Array = np.array(
            [""] * len(table.rows)
            if marks is None
            else [meaning[each] for each in self._columns[marks]]
        )
        self.roles = self._by_title({marks})
        self._flags = [] if "state" in self.roles else self._flag_columns()
        self.roles = self._by_title({marks, *self._flags})
        if not self._flags and "state" not in self.roles:
            self.roles["state"] = self._by_content(vocabulary, {marks, *self.roles.values()})
        if not table.header and len(self._columns) == 2:
            self.roles["time"] = 1 - self.roles["state"]
            steps = np.diff(self.seconds("time"))
            if (steps > 0).sum() <= 0.9 * len(steps):
                self.roles["duration"] = self.roles.pop("time")

    @property
    def layout(self) -> Literal["frame", "bout", "event"]:
        if "START" in self.events and "STOP" in self.events and self.clock:
            return "event"
        return (
            "bout" if "duration" in self.roles or {"start", "end"} <= self.roles.keys() else "frame"
        )

    @property
    def clock(self) -> str | None:
        return next((role for role in ("time", "start") if role in self.roles), None)

    @cached_property
    def labels(self) -> Sequence[str]:
        if not self._flags:
            if not any(found := self._columns[self.roles["state"]]):
                raise InputError(
                    f"The column “{self.title('state')}” of “{self.table.name}” is empty."
                )
            return found
        on = self._on(self._flags)
        if mixed := int((on.sum(axis=0) > 1).sum()):
            self.notes.append(f"Left out {counted(mixed, 'row')} with several states at once.")
        names = np.array([re.sub(r"\s*\(.*\)$", "", self.table.header[k]) for k in self._flags])
        return list(map(str, np.where(on.sum(axis=0) == 1, names[on.argmax(axis=0)], "")))

    @cached_property
    def animals(self) -> Sequence[str]:
        """Each observation of each subject counts as one."""
        if "animal" not in self.roles and self.layout == "frame" and self.clock:
            self._find_animals(self._columns[self.roles[self.clock]])
        chosen = [
            k for k, each in enumerate(self.table.header) if _words(each) == {"observation", "id"}
        ]
        chosen = [k for k in chosen if len(self._kinds[k]) > 1]
        chosen += [self.roles["animal"]] if "animal" in self.roles else []
        parts = [self._columns[k] for k in chosen] or [[""] * len(self.table.rows)]
        return [", ".join(each) for each in zip(*parts, strict=True)]

    def seconds(self, role: str) -> Floats:
        """By the unit in each cell, the row of units or the title. NaN is missing."""
        texts, name = self._columns[self.roles[role]], quoted(self.title(role))
        if any(":" in text for text in texts[:20]) and (clock := parse_clock(texts)) is not None:
            return clock
        unit = next((SECONDS[word] for word in sorted(self._said(role)) if word in SECONDS), 1.0)
        if self.counts_frames(role):
            if not self.rate:
                raise InputError(
                    f"{name} in “{self.table.name}” counts frames. Give the frame rate."
                )
            unit, self.rate_used = 1 / self.rate, True
        elif self._steps_by_one(role):
            self.notes.append(
                f"{name} is taken as seconds. If it counts frames, give the frame rate."
            )
        values = np.empty(len(texts))
        for index, text in enumerate(texts):
            try:
                values[index] = _in_seconds(text, unit)
            except ValueError:
                where = f"Row {self.table.row_numbers[index]:,} of “{self.table.name}”"
                raise InputError(f"{where} has {quoted(text)} for {name}, not a time.") from None
        return np.where(np.isfinite(values), values, np.nan)

    def counts_frames(self, role: str) -> bool:
        return _names_frames(self._said(role)) or bool(self.rate and self._steps_by_one(role))

    def title(self, role: str) -> str:
        column = self.roles[role]
        return self.table.header[column] if self.table.header else f"column {column + 1}"

    def leave_points(self) -> None:
        if points := int((self.events == "POINT").sum()):
            self.notes.append(f"Left out {counted(points, 'point event')}, which have no duration.")

    def told(self) -> list[str]:
        """Which columns were used, and whatever else is worth knowing."""
        times = ("start", "end", "duration") if self.layout == "bout" else (self.clock,)
        used = [
            f"{quoted(self.title(role))} "
            f"({role}{', in frames' * (role in times and self.counts_frames(role))})"
            for role in ("state", *times, "animal")
            if role and role in self.roles
        ]
        used[:0] = [f"{len(self._flags)} columns of 0 and 1 (one a state)"] * bool(self._flags)
        idle = (
            []
            if self.rate_used or not self.rate
            else ["The times are not frames, so the frame rate is not used."]
        )
        return [f"Used {', '.join(used)}.", *dict.fromkeys(self.notes), *idle]

    def _by_title(self, taken: set[int | None]) -> dict[str, int]:
        roles: dict[str, int] = {}
        for column, title in enumerate(self.table.header):
            words = _words(title)
            if words & {"from", "to"} and words - {"from", "to", "time", *_FRAMES, *SECONDS}:
                words -= {"from", "to"}
            role = next((role for role, each in _ROLES.items() if words & set(each.split())), None)
            if column in taken or words & _ASIDE or (role == "duration" and words & _OF_THE_WHOLE):
                continue
            if role and (role not in roles or _names_frames(self._said_of(roles[role]))):
                roles[role] = column
        if {"time", "duration"} <= roles.keys():
            words = _words(self.table.header[roles["duration"]])
            if "length" in words and not words & {"bout", "state", *_FRAMES, *SECONDS}:
                del roles["duration"]  # a tracker's length of the body
        return roles

    def _by_content(self, vocabulary: Container[str], taken: set[int | None]) -> int:
        hits = [
            sum(plain(each) in vocabulary for each in column[:2000]) for column in self._columns
        ]
        if any(hits) or len(hits) == 1:
            return int(np.argmax(hits))
        worded = [
            k
            for k, each in enumerate(self._kinds)
            if k not in taken and len(each) > 1 and not any(map(is_number, each))
        ]
        if len(worded) != 1:
            raise InputError(
                f"“{self.table.name}” has no column of states. Name that column “state”."
            )
        return worded[0]

    def _flag_columns(self) -> list[int]:
        """Columns of 0 and 1, of which mostly just one is on."""
        few = (k for k in range(len(self.table.header)) if len(self._kinds[k]) < 5)
        flags = [
            k for k in few if _ON & (own := {*map(plain, self._kinds[k])}) and own <= _ON | _OFF
        ]
        flags = [k for k in flags if len(self._kinds[k]) > 1 and k != self.roles.get("animal")]
        if len(flags) < 2:
            return []
        counts = self._on(flags).sum(axis=0)
        return flags if (counts == 1).sum() > (counts > 1).sum() else []

    def _on(self, flags: Sequence[int]) -> Array:
        spelt = ([each for each in self._kinds[k] if plain(each) in _ON] for k in flags)
        return np.array([np.isin(self._columns[k], on) for k, on in zip(flags, spelt, strict=True)])

    def _find_animals(self, times: Sequence[str]) -> None:
        """Repeated times mean several animals, whatever the column that parts them is called."""
        if len(set(times)) > 0.9 * len(times):
            return
        free = (
            k for k in range(len(self._columns)) if k not in (*self.roles.values(), *self._flags)
        )
        for k in sorted(free, key=lambda k: len(self._kinds[k])):
            few = 1 < len(self._kinds[k]) <= len(times) / 10
            if few and len(set(zip(times, self._columns[k], strict=True))) == len(times):
                self.roles["animal"] = k
                return

    def _steps_by_one(self, role: str) -> bool:
        """Whole numbers without a unit, most of which are one more than another."""
        kinds = self._kinds[self.roles[role]] - {""}
        if role != "time" or self._said(role) & SECONDS.keys() or len(kinds) < 10:
            return False
        whole = [int(each) for each in map(plain, kinds) if re.fullmatch(r"-?[0-9]{1,15}", each)]
        return len(whole) == len(kinds) and np.mean(np.diff(sorted(whole)) == 1) > 0.9

    def _said(self, role: str) -> set[str]:
        return self._said_of(self.roles[role])

    def _said_of(self, column: int) -> set[str]:
        titles = (*self.table.header[column : column + 1], *self.table.units[column : column + 1])
        return _words(" ".join(titles))


def plain(label: str) -> str:
    """Spreadsheets turn 1 into 1.0, and people end words with a full stop."""
    return re.sub(r"\.0*$", "", unicodedata.normalize("NFKC", label).strip().casefold())


def _names_frames(words: set[str]) -> bool:
    return bool(words & _FRAMES) and not words & SECONDS.keys()


def _in_seconds(text: str, unit: float) -> float:
    try:
        return float(text) * unit
    except ValueError:
        if is_missing(text):
            return np.nan
        if (own := unit_of(text)) not in SECONDS:
            raise
        return float(text.removesuffix(own).replace(",", ".")) * SECONDS[own]


def _words(text: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)}
