"""Users' connectomes and calcium recordings, and the examples that stand in for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.circuit import connectome
from engine.circuit.calcium import MOST_UNITS, Activity, analyse_activity
from engine.circuit.command import GAP_SCALE, STRENGTH, THETA, CommandCircuit, K
from engine.circuit.deduction import Deduction, deduce
from engine.circuit.matrices import wiring_from_tables
from engine.circuit.published import CIRCUITS
from engine.circuit.sheets import choose_sheets
from engine.circuit.switching import simulated_recording
from engine.circuit.wiring import Wiring
from engine.errors import InputError
from engine.parameters import Choice, Files, Names, Number, Values
from engine.progress import Progress, portion
from engine.recordings.choices import Reading
from engine.recordings.recording import Recording, counted, listed
from service.circuit.command import NOISE
from service.exports import to_csv
from service.jobs import background
from service.recordings import (
    ARRAY,
    RATE,
    TABLE_ENDINGS,
    files_parameter,
    uploaded_recordings,
    uploaded_sheets,
)
from service.storage.cache import remembered

KNOWN = Choice(
    "circuit",
    "Circuit",
    "One of the paper's two, with the synapse counts of Cook et al. 2019",
    default="command",
    options={"command": "Command neurons", "amphid": "Amphid interneurons"},
)
CHEMICAL = Files("chemical", "Chemical", "A matrix, or a list of edges", accept=TABLE_ENDINGS)
GAP = Files("gap", "Gap junctions", "Symmetric; optional", accept=TABLE_ENDINGS)
SHEETS = Names("sheets", "Sheets", "The chemical one, then the gap one", most=2)
MATRICES = (KNOWN, CHEMICAL, GAP, SHEETS)
PICK = Names("pick", "Pick", "Up to 30; AVA means both sides", most=connectome.MOST_PICKED)
RIVALS = Names("rivals", "Rivals", "More, which inhibit the pick", most=connectome.MOST_PICKED)
ENTRIES = Choice(
    "entries",
    "Entries",
    "Whether the matrices hold synapse counts or weights",
    default="auto",
    options={"auto": "Tell from the numbers", "counts": "Synapse counts", "weights": "Weights"},
)
SUBCIRCUIT = (*MATRICES, PICK, RIVALS, ENTRIES, STRENGTH, GAP_SCALE, THETA, K)

FILES = files_parameter(1, "Traces", "A named column a neuron")
RECORDING = Number(
    "recording", "Recording", "If the file has several", default=1, low=1, high=10**6, whole=True
)
CELLS = Names("neurons", "Neurons", "Instead of the circuit's", most=MOST_UNITS)
CALCIUM = (FILES, RECORDING, RATE, ARRAY, CELLS, *MATRICES)
_Origin = tuple[str, Sequence[str], Sequence[str], Sequence[str]]


@dataclass(frozen=True)
class Subcircuit:
    picked: tuple[str, ...]
    rivals: tuple[str, ...]
    from_counts: bool
    weights: Wiring


def scan(values: Values) -> connectome.Scan:
    return background(_scan, *_source(values), quick=True)


def reading_notes(values: Values) -> tuple[str, ...]:
    return _wiring(*_source(values)).notes


def subcircuit(values: Values) -> Subcircuit:
    """Without a pick: the whole of a small wiring, or the strongest loops of a large one."""
    loops, wiring = scan(values).strongest, _wiring(*_source(values))
    picked, rivals = values["pick"], values["rivals"]
    if not (picked or rivals):
        picked = connectome.first_pick(wiring, loops)
    entries = values["entries"]
    counts = connectome.holds_counts(wiring) if entries == "auto" else entries == "counts"
    weights = connectome.subcircuit(wiring, picked, rivals, counts)
    return Subcircuit(
        picked, rivals, counts, weights.scaled(values["strength"], values["gap_scale"])
    )


def search(part: Subcircuit, values: Values) -> connectome.Search:
    return background(connectome.search_attractors, part.weights, values["k"], values["theta"])


def activity(values: Values) -> tuple[Activity, list[Deduction]]:
    """The deductions are checked against the user's own matrices, if any."""
    reading = [values[name] for name in ("files", "recording", "rate", "array", "neurons")]
    return background(_activity, *reading, _source(values), quick=True)


def connectome_answer(values: Values) -> Mapping[str, Any]:
    motifs, part = scan(values), subcircuit(values)
    found = search(part, values)
    return {
        "motifs": {**vars(motifs), "strongest": [vars(each) for each in motifs.strongest]},
        "entries": "counts" if part.from_counts else "weights",
        "neurons": found.neurons,
        "notes": reading_notes(values),
        "attractors": [
            {**vars(each), "share": share}
            for each, share in zip(found.attractors, found.shares.tolist(), strict=True)
        ],
    }


def calcium_answer(values: Values) -> Mapping[str, Any]:
    found, deductions = activity(values)
    return {
        "neurons": {
            each.levels.name: {
                "bistable": each.levels.bistable,
                "separation": each.levels.separation,
                "relation": each.relation,
                "agreement": each.agreement,
            }
            for each in found.neurons
        },
        "reference": found.reference or None,
        "missing": found.missing,
        "also_bistable": found.also_bistable,
        "states": [
            {"name": found.behaviour(index), **vars(each)}
            for index, each in enumerate(found.joint.states)
        ],
        "transitions": [
            {"source": source, "target": target, "count": count}
            for (source, target), count in found.joint.transitions.items()
        ],
        "deductions": [vars(each) for each in deductions],
        "notes": found.notes,
    }


def attractors_csv(values: Values) -> str:
    found = connectome_answer(values)
    rows = ([each["label"], each["share"], *each["state"].tolist()] for each in found["attractors"])
    return to_csv(["attractor", "share", *found["neurons"]], rows)


def example_csv(values: Values) -> str:
    example = _example()
    rows = zip(example.labels["state"], example.values.round(4).tolist(), strict=True)
    timed = (
        [round(k / (example.rate or 1), 4), state, *row] for k, (state, row) in enumerate(rows)
    )
    return to_csv(["time_s", "state", *example.channels], timed)


def _source(values: Values) -> _Origin:
    if values["gap"] and not values["chemical"]:
        raise InputError("The gap matrix needs a chemical matrix to go with it. Upload that too.")
    return values["circuit"], values["chemical"], values["gap"], values["sheets"]


@remembered
def _wiring(
    known: str, chemical: Sequence[str], gap: Sequence[str], sheets: Sequence[str]
) -> Wiring:
    if not chemical:
        return CIRCUITS[known].counts.opposing(CIRCUITS[known].reversing)
    return wiring_from_tables(
        *choose_sheets(uploaded_sheets(chemical[0]), uploaded_sheets(gap[0]) if gap else (), sheets)
    )


def _scan(
    known: str,
    chemical: Sequence[str],
    gap: Sequence[str],
    sheets: Sequence[str],
    progress: Progress,
) -> connectome.Scan:
    return connectome.scan_motifs(_wiring(known, chemical, gap, sheets))


def _example() -> Recording:
    return simulated_recording(CommandCircuit(), 1000.0, NOISE.default, seed=0)


def _activity(
    files: Sequence[str],
    number: int,
    rate: float | None,
    array: tuple[str, ...],
    neurons: Sequence[str],
    source: _Origin,
    progress: Progress,
) -> tuple[Activity, list[Deduction]]:
    recordings = (
        uploaded_recordings(files, (), rate, portion(progress, 0, 0.6), Reading(array=array))
        if files
        else [_example()]
    )
    if number > len(recordings):
        raise InputError(f"recording must be from 1 to {len(recordings)} here, not {number}.")
    recording = recordings[number - 1]
    if len(recordings) > 1:
        recording = recording.noting(f"The file has {counted(len(recordings), 'recording')}.")
    progress(0.6, "Finding the two levels of each neuron")
    found = analyse_activity(recording, neurons or CIRCUITS[source[0]])
    if not found.neurons:
        note = (
            f"None of {listed(found.missing)} was recorded, so nothing can be deduced. The columns "
            f"are {listed(recording.channels)}. Name them after their neurons, or list some "
            "under “neurons”."
        )
        return replace(found, notes=(note, *found.notes)), []
    return found, deduce(found.units, _wiring(*source))
