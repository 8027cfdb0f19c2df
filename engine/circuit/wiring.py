"""Who is joined to whom, and how strongly."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.recordings.recording import column_key

CHEMICAL, GAP = ">", "~"
"""As in `AVAL>AVBL`, a synapse onto AVBL, and `AVA~PVC`, the gap junctions between two pairs."""
STRONGEST_EDIT = 2.0


@dataclass(frozen=True, eq=False)
class Wiring:
    """Weights or synapse counts. `chemical[i, j]` is from j onto i; `gap` is symmetric."""

    names: tuple[str, ...]
    chemical: Floats
    gap: Floats
    notes: tuple[str, ...] = ()
    """How it was read."""

    def members(self, *groups: str) -> Bools:
        """The neurons named. A name without its side, such as AVA, stands for AVAL and AVAR."""
        found = np.zeros(len(self.names), bool)
        for group in groups:
            if not self.has(group):
                raise InputError(f"This circuit has no neuron named “{group[:40]}”.")
            found[self._positions(group)] = True
        return found

    def has(self, group: str) -> bool:
        return bool(self._positions(group))

    def opposing(self, rivals: Bools) -> "Wiring":
        """With every synapse between one of `rivals` and any other neuron made inhibitory."""
        across = rivals[:, None] != rivals[None, :]
        return replace(self, chemical=np.where(across, 0 - np.abs(self.chemical), self.chemical))

    def ablated(self, groups: Iterable[str]) -> "Wiring":
        """With every connection of `groups` cut. They keep their places, and stay at zero."""
        alive = ~self.members(*groups)
        kept = np.outer(alive, alive)
        return replace(self, chemical=self.chemical * kept, gap=self.gap * kept)

    def scaled(self, chemical: float, gap: float) -> "Wiring":
        return Wiring(self.names, chemical * self.chemical, gap * self.gap)

    def part(self, chosen: Bools) -> "Wiring":
        names = tuple(name for name, wanted in zip(self.names, chosen, strict=True) if wanted)
        block = np.ix_(chosen, chosen)
        return Wiring(names, self.chemical[block], self.gap[block])

    def edited(self, edits: Iterable[str]) -> "Wiring":
        """With weights replaced, each spelt like `AVAL>AVBL:-0.5` or `AVA~PVC:0`."""
        chemical, gap = self.chemical.copy(), self.gap.copy()
        for edit in edits:
            link, _, text = edit.partition(":")
            kind, cells = self.link(link)
            lowest = 0.0 if kind == GAP else -STRONGEST_EDIT
            try:
                weight = float(text.replace("\N{MINUS SIGN}", "-"))
            except ValueError:
                weight = np.nan
            if not lowest <= weight <= STRONGEST_EDIT:
                span = f"a number from {lowest:g} to {STRONGEST_EDIT:g}"
                raise InputError(f"The weight of {link} must be {span}, not “{text[:40]}”.")
            (gap if kind == GAP else chemical)[cells] = weight
        return replace(self, chemical=chemical, gap=gap)

    def link(self, text: str) -> tuple[str, Bools]:
        """The kind of connection that `text` spells, and its entries in that kind's matrix."""
        kind = GAP if GAP in text else CHEMICAL
        source, found, target = text.partition(kind)
        if not found:
            raise InputError(
                f"“{text[:40]}” names no connection. Write AVAL>AVBL for a synapse, or AVAL~PVCL "
                "for a gap junction."
            )
        cells = np.outer(self.members(target.strip()), self.members(source.strip()))
        return kind, cells | cells.T if kind == GAP else cells

    def weight(self, link: str) -> float:
        """Of the connection that `link` spells; the mean, if that is between pairs."""
        kind, cells = self.link(link)
        return float((self.gap if kind == GAP else self.chemical)[cells].mean())

    def _positions(self, group: str) -> list[int]:
        """Case matters only between names that differ by nothing else. A comma in a name is spelt
        as a semicolon, since commas part the names in a list."""
        keys = [column_key(name) for name in self.names]
        if group not in keys:
            group, keys = group.upper(), [key.upper() for key in keys]
        spellings = (group,) if group in keys else (group + "L", group + "R")
        return [at for at, key in enumerate(keys) if key in spellings]


def weights_from_counts(counts: Wiring) -> Wiring:
    """A first guess at weights, by the paper's rules of thumb: one or two synapses weigh about 0.1
    and ten or more weigh 1, while gap junctions go on to 2. A negative count inhibits."""
    return Wiring(
        counts.names, np.clip(counts.chemical / 10, -1, 1), np.minimum(counts.gap / 10, 2)
    )
