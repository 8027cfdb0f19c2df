"""The synapse counts of Cook et al. 2019, and the results of Liu et al. 2022."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.circuit.wiring import Wiring


@dataclass(frozen=True)
class KnownCircuit:
    """Left-right pairs in two sections, which excite within and inhibit between."""

    counts: Wiring
    sections: Mapping[str, str]
    """The state that each pair works for."""
    holders: tuple[str, ...]
    """The pairs that the paper found bistable."""

    @property
    def reversing(self) -> Bools:
        return self.counts.members(*(p for p, side in self.sections.items() if side == "reverse"))


def _numbers(text: str) -> Floats:
    return np.array(text.split(), float)


def _circuit(forward: str, reverse: str, holders: str, chemical: str, gap: str) -> KnownCircuit:
    """The matrices have presynaptic rows, with the pairs in the order given."""
    sections = dict.fromkeys(forward.split(), "forward") | dict.fromkeys(reverse.split(), "reverse")
    names = tuple(pair + side for pair in sections for side in "LR")
    synapses, junctions = (_numbers(text).reshape(len(names), -1) for text in (chemical, gap))
    return KnownCircuit(Wiring(names, synapses.T, junctions), sections, tuple(holders.split()))


COMMAND = _circuit(
    forward="AVB PVC",
    reverse="AVA AVD AVE",
    holders="AVB AVA AVE",
    chemical="""
        0  3  0  1  8 12  0  2  1  1
        1  0  0  0  6  7  3  0  0  2
        6 14  1  3  5  5  6  4  2  1
        7  9  5  0  7  5  5  4  1  1
        1  0 12  9  0  9  2  2  1  1
        3  2  9  6  7  0  2  5  2  2
        0  0  1  0 23 24  0  3  3  0
        1  0  0  2 25 36  3  0  0  2
        0  0  1  1 11  7  3  0  0  0
        0  0  0  0  8 19  2  2  1  0""",
    gap="""
        0  8  0  0  0  1  0  0  0  0
        8  0  0  0  0  0  0  0  0  0
        0  0  0 27  3  7  0  0  0  0
        0  0 27  0  4 11  0  1  0  0
        0  0  3  4  0  8  3  5  2  0
        1  0  7 11  8  0  1  8  0  1
        0  0  0  0  3  1  0  4  0  0
        0  0  0  1  5  8  4  0  0  0
        0  0  0  0  2  0  0  0  0  1
        0  0  0  0  0  1  0  0  1  0""",
)
AMPHID = _circuit(
    forward="AIA AIY",
    reverse="AIB AIZ",
    holders="AIY AIB",
    chemical="""
        0  0  0  0 16  0  2  0
        0  1  0  0  0 19  0  1
        0  0  0  0  3  0 21  0
        0  0  2  0  0  0  0 17
        0  0  0  0  1  0  0  3
        0  1  0  1  0  0  0  0
        8  0  0  0  6 24  0  0
        0  5  0  0 15  3  0  0""",
    gap="""
        0  1  0  0  2  0  0  0
        1  0  0  0  0  0  0  0
        0  0  0  1  0  0  0  0
        0  0  1  0  0  0  0  0
        2  0  0  0  0  0  0  2
        0  0  0  0  0  0  2  0
        0  0  0  0  0  2  0  2
        0  0  0  0  2  0  2  0""",
)
CIRCUITS = {"command": COMMAND, "amphid": AMPHID}
NEURONS = COMMAND.counts.names
PAIRS = tuple(COMMAND.sections)


@dataclass(frozen=True)
class Condition:
    """A column of Table 1: what was done to the command circuit, and the attractors left."""

    label: str
    states: Mapping[str, Floats]
    ablate: tuple[str, ...] = ()
    edits: tuple[str, ...] = ()
    gap_scale: float = 1.0


def _left(**states: str) -> dict[str, Floats]:
    return {name: _numbers(text) for name, text in states.items()} | {"rest": np.zeros(10)}


TABLE_1 = (
    Condition(
        "Intact",
        _left(
            forward=".9 .9 -.3 -.3 -1 -1 -.3 -.3 -.6 -.6",
            reverse="-1.2 -1.1 -.9 -.9 1.1 1.1 .3 .3 .7 .7",
        ),
    ),
    Condition("AVA ablated", _left(forward="1 1 0 0 0 0 -.2 -.2 -.1 -.2"), ablate=("AVA",)),
    Condition("AVB ablated", _left(reverse="0 0 -.8 -.8 1.2 1.2 .3 .3 .7 .7"), ablate=("AVB",)),
    Condition(
        "AVD ablated",
        _left(
            forward=".9 .9 -.4 -.4 -1.1 -1 0 0 -.6 -.6",
            reverse="-1.2 -1.1 -.9 -.9 1.2 1.1 0 0 .7 .7",
        ),
        ablate=("AVD",),
    ),
    Condition("AVE ablated", _left(forward=".9 .9 -.4 -.4 -1.3 -1.2 -.4 -.4 0 0"), ablate=("AVE",)),
    Condition(
        "PVC ablated",
        _left(
            forward=".9 .9 0 0 -1.2 -1.2 -.4 -.4 -.7 -.7",
            reverse="-1.1 -1.1 0 0 3 3 .7 .7 1.7 1.7",
        ),
        ablate=("PVC",),
    ),
    Condition(
        "No gap junctions",
        _left(
            forward="1 1 0 .1 -2 -2 -.2 -.2 -.1 -.2",
            reverse="-1.5 -1 -2 -2 1 1 .1 .1 .2 .2",
        ),
        gap_scale=0.0,
    ),
    Condition(
        "No AVA–PVC gap",
        _left(
            forward=".9 .9 0 0 -1.2 -1.2 -.4 -.3 -.7 -.7",
            reverse="-1.1 -1.1 -2 -2 1.9 1.9 .4 .3 1.1 1.1",
        ),
        edits=("AVA~PVC:0",),
    ),
)
TABLE_2 = {**COMMAND.sections, "": "rest"}
"""Where the circuit goes from rest with one pair, or none, set to 1."""
TOLERANCE = 0.1
"""The last digit that Table 1 prints."""

SPEEDS = {"forward": 259.8, "reverse": -308.03}
"""The centres of the paper's speed histogram, in µm/s."""
SHARES = {"forward": 0.9336, "reverse": 0.0664}
"""Of the time that its worms spent moving."""
