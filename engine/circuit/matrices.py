"""Users' connection matrices, checked and put in one order."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.circuit.edges import edge_columns, wiring_from_edges
from engine.circuit.wiring import Wiring
from engine.errors import InputError
from engine.recordings.reader import Table
from engine.recordings.recording import counted, listed, quoted

MOST_NEURONS = 600
"""A published connectome lists muscles and other cells beside the worm's 302 neurons."""
_LARGEST_ENTRY = 1e9


@dataclass(frozen=True)
class _Matrix:
    title: str
    """For messages: the chemical matrix “name”."""
    names: tuple[str, ...]
    """Empty if the file has none."""
    entries: Floats
    notes: tuple[str, ...] = ()

    def ordered(self, names: tuple[str, ...]) -> Floats:
        order = [self.names.index(name) for name in names] if self.names else range(len(names))
        return self.entries[np.ix_(order, order)]

    def among(self, names: tuple[str, ...]) -> "_Matrix":
        """With zeros for the names that it lacks, and a note of those that it loses."""
        index = {name: k for k, name in enumerate(self.names)}
        order = [index.get(name, -1) for name in names]
        lost = sorted(set(self.names) - set(names))
        notes = (f"Left out {listed(lost)} of {self.title}: they send no synapse.",) * bool(lost)
        entries = np.pad(self.entries, (0, 1))[np.ix_(order, order)]
        return _Matrix(self.title, names, entries, (*self.notes, *notes))


def wiring_from_tables(chemical: Table, gap: Table | None = None) -> Wiring:
    """Each is a matrix or a list of edges. Rows are presynaptic. Names may head the rows, the
    columns or both, in any order; an empty cell is 0."""
    synapses, junctions = _matrices(chemical, "chemical")
    junctions = _matrices(gap, "gap")[1] if gap else junctions
    size = len(synapses.entries)
    if synapses.names and junctions.names:
        junctions = replace(junctions, names=_spelt_like(junctions.names, synapses.names))
        both = set(synapses.names) & set(junctions.names)
        partial = size != len(junctions.entries) and 2 * len(both) > min(size, len(junctions.names))
        if edge_columns(gap or chemical) or partial:
            junctions = junctions.among(synapses.names)
        _same_names(
            "The two matrices have different names",
            (synapses.title, synapses.names),
            (junctions.title, junctions.names),
        )
    if len(junctions.entries) != size:
        raise InputError(
            f"The two matrices differ in size: {synapses.title} has {counted(size, 'neuron')}, "
            f"and {junctions.title} has {len(junctions.entries)}."
        )
    names = synapses.names or junctions.names or tuple(f"n{i + 1}" for i in range(size))
    conductances = junctions.ordered(names)
    _check_gaps(junctions.title, names, conductances)
    sheets = [
        f"Read the sheet “{each.sheet}”."
        for each in (chemical, gap)
        if each and each.name.endswith(f": {each.sheet}")
    ]
    notes = tuple(dict.fromkeys((*sheets, *synapses.notes, *junctions.notes)))
    return Wiring(names, synapses.ordered(names).T, (conductances + conductances.T) / 2, notes)


def _matrices(table: Table, kind: str) -> tuple[_Matrix, _Matrix]:
    """The chemical synapses and the gap junctions in a table that is meant to hold `kind`."""
    if ends := edge_columns(table):
        found, title = wiring_from_edges(table, ends, kind), f"the list {quoted(table.name)}"
        if not 0 < len(found.names) <= MOST_NEURONS:
            raise InputError(
                f"{_opening(title)} has {len(found.names):,} neurons; the limit is {MOST_NEURONS}."
            )
        return _Matrix(title, found.names, found.chemical.T, found.notes), _Matrix(
            title, found.names, found.gap, found.notes
        )
    matrix = _matrix(table, kind)
    return matrix, matrix if kind == "gap" else _Matrix("", (), np.zeros_like(matrix.entries))


def _matrix(table: Table, kind: str) -> _Matrix:
    title = f"the {kind} matrix {quoted(table.name)}"
    columns, rows, cells = _names_and_cells(table)
    columns = _spelt_like(columns, rows)
    height, width = len(cells), len(cells[0]) if cells else 0
    sides = ("the rows", rows), ("the columns", columns)
    oblong = height != width and 2 * len({*rows} & {*columns}) > min(height, width)
    if (height != width and not oblong) or not height:
        lone = _unmatched(*sides) if rows and columns else ""
        raise InputError(
            f"{_opening(title)} is not square: it has {counted(height, 'row')} and "
            f"{counted(width, 'column')} of numbers{lone}."
        )
    if height > MOST_NEURONS:
        raise InputError(f"{_opening(title)} has {height:,} neurons; the limit is {MOST_NEURONS}.")
    for side, names in (("row", rows), ("column", columns)):
        if "" in names:
            raise InputError(f"In {title}, {side} {names.index('') + 1} of numbers has no name.")
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"In {title}, more than one {side} is named {listed(repeated)}.")
    entries = np.array([[_entry(cell) for cell in row] for row in cells])
    for row, column in np.argwhere(np.isnan(entries))[:1]:
        raise InputError(
            f"In {title}, row {table.row_numbers[row - height]} has {quoted(cells[row][column])} "
            f"in column {quoted(columns[column]) if columns else column + 1}, which is not a "
            "count or a weight."
        )
    if oblong:  # its columns also list muscles, and its rows cells that receive nothing
        order = [columns.index(name) if name in columns else -1 for name in rows]
        lost = [name for name in columns if name not in rows]
        notes = (f"Left out {listed(lost)} of {title}: they have no row.",) * bool(lost)
        return _Matrix(title, rows, np.pad(entries, ((0, 0), (0, 1)))[:, order], notes)
    if rows and columns:
        _same_names(f"The rows and columns of {title} have different names", *sides)
        entries = entries[:, [columns.index(name) for name in rows]]
    return _Matrix(title, rows or columns, entries)


def _names_and_cells(
    table: Table,
) -> tuple[tuple[str, ...], tuple[str, ...], list[tuple[str, ...]]]:
    """The names of the columns and of the rows, either of which may be absent, and the rest."""
    header, cells = table.header, list(table.rows)
    if not header and len(cells) > 2 and _heads_itself(cells):
        header = cells.pop(0)
    for at, down in enumerate(zip(*cells, strict=True)):
        across = header[:at] + header[at + 1 :]
        if header and set(down) == set(across):
            return across, down, [row[:at] + row[at + 1 :] for row in cells]
    # Published matrices have margins, which name groups of cells or repeat the names.
    named = set(header) - {""}
    shared = [len(named.intersection(down)) for down in zip(*cells, strict=True)]
    if header and max(shared) > 2 and (at := int(np.argmax(shared))) and not any(header[:at]):
        kept = [k for k in range(at + 1, len(header)) if header[k]]
        cells = [row for row in cells if row[at]]
        return (
            tuple(header[k] for k in kept),
            tuple(row[at] for row in cells),
            [tuple(row[k] for k in kept) for row in cells],
        )
    firsts = tuple(row[0] for row in cells)
    worded = sum(np.isnan(_entry(cell)) for cell in firsts) > len(firsts) / 2
    if not (worded or (header and not header[0])):
        return header, (), cells
    # R's write.table leaves out the corner, so the names start one place early.
    columns = header[:-1] if header and header[0] and not header[-1] else header[1:]
    return columns, firsts, [row[1:] for row in cells]


def _heads_itself(cells: list[tuple[str, ...]]) -> bool:
    """Whether the first row and column are the same names, which happen to be numbers."""
    corner, *across = cells[0]
    down = [row[0] for row in cells[1:]]
    return not corner and across == down and "" not in down and len(set(down)) == len(down)


def _entry(cell: str) -> float:
    """NaN for anything but a number of a sensible size."""
    try:
        value = float(cell or 0)
    except ValueError:
        return np.nan
    return value if abs(value) <= _LARGEST_ENTRY else np.nan


def _spelt_like(names: tuple[str, ...], others: tuple[str, ...]) -> tuple[str, ...]:
    """`names`, in the capitals of `others` where nothing else differs."""
    exact, spellings = set(others), {other.casefold(): other for other in others}
    return tuple(name if name in exact else spellings.get(name.casefold(), name) for name in names)


def _same_names(lead: str, *sides: tuple[str, tuple[str, ...]]) -> None:
    if lone := _unmatched(*sides):
        raise InputError(f"{lead}{lone}.")


def _unmatched(*sides: tuple[str, tuple[str, ...]]) -> str:
    """In brackets, the names that only one of two sides has; empty if there are none."""
    lone = [
        f"only in {where}: {listed(extra)}"
        for (where, names), (_, others) in (sides, sides[::-1])
        if (extra := sorted(set(names) - set(others)))
    ]
    return f" ({'; '.join(lone)})" if lone else ""


def _check_gaps(title: str, names: tuple[str, ...], gap: Floats) -> None:
    def entry(i: int, j: int) -> str:
        return f"{quoted(names[i])} to {quoted(names[j])} is {gap[i, j]:g}"

    if (gap < 0).any():
        first = entry(*np.argwhere(gap < 0)[0])
        raise InputError(f"A gap junction cannot be negative, but in {title} {first}.")
    uneven = np.argwhere(np.triu(~np.isclose(gap, gap.T, rtol=1e-6, atol=0)))
    if len(uneven):
        i, j = uneven[0]
        raise InputError(
            f"{_opening(title)} is not symmetric: {entry(i, j)}, but {entry(j, i)} "
            f"({counted(len(uneven), 'such pair')} in all). A gap junction conducts both ways."
        )


def _opening(title: str) -> str:
    return title[0].upper() + title[1:]
