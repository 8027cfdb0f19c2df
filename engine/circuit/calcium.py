"""From function to structure: what a recording says about one circuit."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools
from engine.circuit.bistability import (
    JointStates,
    Levels,
    association,
    find_levels,
    joint_states,
    pooled,
)
from engine.circuit.deduction import Unit
from engine.circuit.published import KnownCircuit
from engine.errors import InputError
from engine.recordings.recording import Recording, quoted

RELATED = 0.5
"""The least association (odds of 3 to 1) at which a neuron goes with another, or against it."""
MOST_UNITS = 12
_MOST_FRAMES, _MOST_CHANNELS = 200_000, 1000
_REVERSAL = re.compile("rev|back|r$", re.IGNORECASE)
_UNLABELLED = ("", "nostate", "none", "na", "nan", "unknown")
_OPPOSITE = {"forward": "reverse", "reverse": "forward"}


@dataclass(frozen=True)
class Finding:
    levels: Levels
    association: float | None
    """With the reference unit."""
    agreement: float | None
    """The share of labelled frames on which it is high exactly when the label is a reversal."""

    @property
    def relation(self) -> str:
        """To the reference: "with", "against" or "unrelated"."""
        if self.association is None or abs(self.association) < RELATED:
            return "unrelated"
        return "with" if self.association > 0 else "against"


@dataclass(frozen=True)
class Activity:
    name: str
    frames: int
    rate: float | None
    channels: tuple[str, ...]
    neurons: tuple[Finding, ...]
    """Those of the circuit that were recorded."""
    missing: tuple[str, ...]
    recorded: tuple[str, ...]
    """The units of which at least one neuron was."""
    also_bistable: tuple[str, ...]
    """Recorded neurons outside the circuit."""
    reference: str
    """The most clearly bistable unit, by which the others are sorted into two sides."""
    units: tuple[Unit, ...]
    joint: JointStates
    reversing: Bools | None
    """Which frames the recording's own labels call a reversal."""
    notes: tuple[str, ...]

    def behaviour(self, state: int) -> str:
        """Forward, reverse or rest if a joint state's high units are all of one side or none."""
        high = self.joint.states[state].high
        sides = {each.side for each in self.units if each.name in high}
        return "rest" if not high else "other" if len(sides) > 1 else sides.pop() or "other"


def analyse_activity(recording: Recording, circuit: KnownCircuit | Sequence[str]) -> Activity:
    """`circuit` is one of the paper's, or the names of any neurons or pairs."""
    levels = _all_levels(recording)
    known = circuit if isinstance(circuit, KnownCircuit) else None
    names = circuit.sections if isinstance(circuit, KnownCircuit) else map(str.upper, circuit)
    groups = {name: _members(name, levels, paired=bool(known)) for name in names}
    wanted = list(dict.fromkeys(name for members in groups.values() for name in members))
    recorded = {
        group: pooled(group, present)
        for group, members in groups.items()
        if (present := [levels[name] for name in members if name in levels])
    }
    switching = [each for each in recorded.values() if each.bistable]
    reference = max(switching, key=lambda each: each.separation, default=None)
    reversing, labelled = _reversals(recording.labels)

    def finding(each: Levels) -> Finding:
        judged = labelled & each.seen if labelled is not None else np.zeros(1, bool)
        agreement = float(np.mean((each.high == reversing)[judged])) if judged.any() else None
        return Finding(each, association(each, reference) if reference else None, agreement)

    findings = {group: finding(each) for group, each in recorded.items()}
    side = _reference_side(findings[reference.name], known) if reference else "reverse"
    units = [_unit(group, findings.get(group), side, known) for group in groups]
    return Activity(
        name=recording.name,
        frames=recording.frames,
        rate=recording.rate,
        channels=recording.channels,
        neurons=tuple(finding(levels[name]) for name in wanted if name in levels),
        missing=tuple(name for name in wanted if name not in levels),
        recorded=tuple(recorded),
        also_bistable=tuple(n for n, each in levels.items() if each.bistable and n not in wanted),
        reference=reference.name if reference else "",
        units=tuple(each for each in units if each),
        joint=joint_states(switching, recording.frames),
        reversing=reversing,
        notes=recording.notes,
    )


def _members(name: str, recorded: Container[str], paired: bool) -> list[str]:
    """A name stands for its left and right neuron, unless it is a column's or matches nothing."""
    sides = [name + "L", name + "R"]
    is_pair = name not in recorded and (paired or any(each in recorded for each in sides))
    return sides if is_pair else [name]


def _all_levels(recording: Recording) -> dict[str, Levels]:
    """By name in capitals. A column that is nearly all missing counts as absent."""
    if recording.frames > _MOST_FRAMES or len(recording.channels) > _MOST_CHANNELS:
        raise InputError(
            f"{quoted(recording.name)} has {recording.frames:,} frames of "
            f"{len(recording.channels):,} columns; the limits are {_MOST_FRAMES:,} and "
            f"{_MOST_CHANNELS:,}."
        )
    columns = zip(recording.channels, recording.values.T, strict=True)
    found = [find_levels(name.upper(), trace) for name, trace in columns]
    if not any(found):
        raise InputError(f"{quoted(recording.name)} is too short: no column has 30 values.")
    return {each.name: each for each in found if each}


def _reversals(labels: Mapping[str, Sequence[str]]) -> tuple[Bools | None, Bools | None]:
    """Which frames are reversals and which have any label, by the first column that names one."""
    for column in labels.values():
        words, index = np.unique(np.array(column, object), return_inverse=True)
        reversal = np.array([bool(_REVERSAL.match(word)) for word in words])
        if reversal.any():
            return reversal[index], np.array([w.lower() not in _UNLABELLED for w in words])[index]
    return None, None


def _reference_side(reference: Finding, known: KnownCircuit | None) -> str:
    """Without the paper or labels to say which side is which, the reference's is reverse."""
    if known:
        return known.sections[reference.levels.name]
    return "forward" if reference.agreement is not None and reference.agreement < 0.5 else "reverse"


def _unit(
    name: str, finding: Finding | None, reference_side: str, known: KnownCircuit | None
) -> Unit | None:
    """What the recording does not show is taken from the paper, if the circuit is one of its."""
    if finding is None:
        return Unit(name, name in known.holders, known.sections[name], True) if known else None
    bistable = finding.levels.bistable
    if finding.relation == "unrelated":
        return Unit(name, bistable, known.sections[name] if known else "", assumed=bool(known))
    side = reference_side if finding.relation == "with" else _OPPOSITE[reference_side]
    return Unit(name, bistable, side)
