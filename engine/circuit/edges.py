"""A connectome as a list of edges: from, to, and perhaps a kind and a count."""

import re
from collections import Counter, defaultdict

import numpy as np

from engine.circuit.wiring import Wiring
from engine.errors import InputError
from engine.recordings.bout_columns import plain
from engine.recordings.cells import is_number
from engine.recordings.recording import counted, listed, quoted
from engine.recordings.tables import Table

_SOURCE = re.compile(r"(pre|source|from|origin|sender|(neuron|cell|node)\W?_?1$).*", re.I)
_TARGET = re.compile(r"(post|target|to\b|to_|dest|receiver|(neuron|cell|node)\W?_?2$).*", re.I)
_COUNT = re.compile(r".*(weight|count|synapses|number|nbr|sections|strength).*", re.I)
_GAP = re.compile(r"gap.*|elec.*|ej|gj", re.I)
_CHEMICAL = re.compile(r"chem.*|send|syn.*|sp?", re.I)


def edge_columns(table: Table) -> tuple[int, int] | None:
    """Those of source and target, if the table is a list of edges."""
    ends = [
        next((k for k, title in enumerate(table.header) if each.fullmatch(title)), None)
        for each in (_SOURCE, _TARGET)
    ]
    if ends[0] is not None and ends[1] is not None and len(table.header) < 12:
        return ends[0], ends[1]
    worded = [
        k
        for k, cells in enumerate(zip(*table.rows, strict=True))
        if not any(map(is_number, cells)) and all(cells)
    ]
    if (
        worded[:2] == [0, 1]
        and len(table.rows[0]) < 7
        and {row[0] for row in table.rows} & {row[1] for row in table.rows}
    ):
        return 0, 1
    return None


def wiring_from_edges(table: Table, ends: tuple[int, int], usual: str = "chemical") -> Wiring:
    """Repeated rows add up. A gap junction that is listed from both sides counts once."""
    columns = list(zip(*table.rows, strict=True))
    others = [k for k in range(len(columns)) if k not in ends]
    numeric = [k for k in others if all(is_number(cell) for cell in set(columns[k]) if cell)]
    titled = [k for k in numeric if table.header and _COUNT.fullmatch(table.header[k])]
    if len(titled or numeric) > 1:
        titles = listed(
            [table.header[k] if table.header else f"column {k + 1}" for k in titled or numeric]
        )
        raise InputError(f"In “{table.name}”, each of {titles} could count the synapses. Keep one.")
    wordy = [
        k for k in others if k not in numeric and table.header and _COUNT.fullmatch(table.header[k])
    ]
    if wordy and not titled:
        bad = next(n for n, cell in enumerate(columns[wordy[0]]) if cell and not is_number(cell))
        raise InputError(
            f"Row {table.row_numbers[bad]:,} of “{table.name}” has "
            f"{quoted(columns[wordy[0]][bad])} for a count."
        )
    count = next(iter(titled or numeric), None)
    kind = next(
        (
            k
            for k in others
            if any(_GAP.fullmatch(c) or _CHEMICAL.fullmatch(c) for c in set(columns[k]))
        ),
        None,
    )
    totals: dict[tuple[bool, str, str], float] = defaultdict(float)
    skipped: Counter[str] = Counter()
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        sort = usual if kind is None else plain(row[kind])
        if not (row[ends[0]] and row[ends[1]]):
            raise InputError(f"Row {number:,} of “{table.name}” lacks a neuron's name.")
        if _GAP.fullmatch(sort) or _CHEMICAL.fullmatch(sort):
            totals[bool(_GAP.fullmatch(sort)), row[ends[0]], row[ends[1]]] += (
                1 if count is None else _amount(row[count], number, table)
            )
        else:
            skipped[sort] += 1
    names = tuple(sorted({name for _, *pair in totals for name in pair}))
    if len(names) > 5000:
        raise InputError(f"“{table.name}” has {len(names):,} neurons, far too many.")
    index, entries = (
        {name: k for k, name in enumerate(names)},
        np.zeros((2, len(names), len(names))),
    )
    for (electrical, source, target), amount in totals.items():
        entries[int(electrical), index[target], index[source]] = amount
    if (entries[1] < 0).any():
        raise InputError(f"A gap junction cannot be negative, but one in “{table.name}” is.")
    notes = [f"Read “{table.name}” as a list of {counted(len(table.rows), 'edge')}."]
    notes += [f"It names no kind, so all are {usual}."] * (kind is None)
    notes += [
        f"Left out {counted(skipped.total(), 'row')} of the kind {listed(list(skipped))}."
    ] * bool(skipped)
    return Wiring(names, entries[0], np.maximum(entries[1], entries[1].T), tuple(notes))


def _amount(cell: str, row: int, table: Table) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = np.nan
    if not abs(value) <= 1e9:
        raise InputError(f"Row {row:,} of “{table.name}” has {quoted(cell)} for a count.")
    return value
