"""Which sheets of a workbook hold the chemical synapses and the gap junctions."""

import re
from collections.abc import Sequence

from engine.errors import InputError
from engine.recordings.choices import picked
from engine.recordings.recording import listed
from engine.recordings.tables import Table

_GAP = re.compile(r"gap|elec|\bej\b", re.I)
_CHEMICAL = re.compile(r"chem|synap|connect|edge", re.I)


def choose_sheets(
    first: Sequence[Table], second: Sequence[Table], wanted: Sequence[str]
) -> tuple[Table, Table | None]:
    """From the sheets of one file or two. `wanted` names the chemical one, and then the gap one."""
    gaps = second or [each for each in first if _GAP.search(each.sheet) and len(first) > 1]
    if wanted:
        chemical = _named(first, wanted[0])
        return chemical, _named(second or first, wanted[1]) if wanted[1:] else second[0] if len(
            second
        ) == 1 else None
    rest = [each for each in first if second or each not in gaps]
    chemicals = [
        each for each in rest if _CHEMICAL.search(each.sheet) and not _GAP.search(each.sheet)
    ] or rest
    if len(gaps) > 1:
        gaps = [
            each for each in gaps if _GAP.search(each.sheet) and "asym" not in each.sheet.lower()
        ] or gaps
    if len(chemicals) != 1 or len(gaps) > 1:
        titles = listed([each.sheet for each in (*first, *second) if each.sheet], 12)
        raise InputError(
            f"Several sheets could be meant: {titles}. Name the chemical one, and then any gap "
            "one, in the field “sheets”."
        )
    return chemicals[0], gaps[0] if gaps else None


def _named(tables: Sequence[Table], name: str) -> Table:
    file = tables[0].name.removesuffix(f": {tables[0].sheet}")
    return tables[picked([each.sheet for each in tables], [name], "sheet", file)[0]]
