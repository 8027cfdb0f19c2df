"""The one- and two-neuron motifs."""

from collections.abc import Mapping
from typing import Any

from engine.circuit.command import THETA, K
from engine.circuit.motifs import COUPLING, EXCITATION, INHIBITION, MOTIFS, Sketch, sketch_motif
from engine.dynamics.continuation.diagram import Diagram, bifurcation_diagram
from engine.models.base import Model
from engine.parameters import Choice, Numbers, Values
from engine.progress import Progress
from service.jobs import background

MOTIF = Choice(
    "motif",
    "Motif",
    "Which small circuit",
    default="loop",
    options={name: each.title for name, each in MOTIFS.items()},
)
ORIGIN = Numbers(
    "origin", "Origin", "x₁,x₂; or click the flow", default=(1.8, 0.8), count=2, low=-5, high=5
)
SETTING = (MOTIF, EXCITATION, INHIBITION, COUPLING, THETA, K)
RUN = (*SETTING, ORIGIN)


def motif_of(values: Values) -> Model:
    return MOTIFS[values["motif"]]


def sketch(values: Values) -> Sketch:
    return sketch_motif(motif_of(values), values, values["origin"])


def diagram(values: Values) -> Diagram:
    """Along the excitation."""
    held = motif_of(values).setting({**values, "w": EXCITATION.default})
    held["w_range"] = values.get("w_range")
    return background(_diagram, values["motif"], held, quick=True)


def launch(values: Values, click: Mapping[str, float]) -> Values:
    """With one neuron the height of a click is a rate, and says nothing of the start."""
    second = click["y"] if len(motif_of(values).state_names) == 2 else values["origin"][1]
    point = (min(max(each or 0.0, ORIGIN.low), ORIGIN.high) for each in (click["x"], second))
    return {"origin": tuple(round(each, 3) for each in point)}


def motif_answer(values: Values) -> Mapping[str, Any]:
    points, found = diagram(values).points, sketch(values)
    return {
        "equilibria": [vars(each) for each in found.equilibria],
        "end": found.run.states[-1],
        "bifurcations": [{"kind": each.kind, "w": each.value} for each in points],
    }


def _diagram(name: str, held: Values, progress: Progress) -> Diagram:
    model = MOTIFS[name]
    return bifurcation_diagram(model, held, "w", cycles=False, ghosts=False, progress=progress)
