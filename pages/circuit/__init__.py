"""`/circuit`: the command circuit's attractors, from structure to function and back."""

from collections.abc import Sequence
from functools import partial

from components.ui.controls import Group
from engine.circuit.command import GAP_SCALE, INPUT, STRENGTH, THETA, K
from engine.circuit.motifs import COUPLING, EXCITATION, INHIBITION
from engine.parameters import Choice
from pages.circuit.lanes import LANES
from pages.circuit.panels import PANELS, TABS
from pages.shared.page import Page
from service.circuit import command, data, motifs
from service.circuit import parameters as fields
from service.web.endpoints import Action, Download, Route

_COMMAND = ("wiring", "ablations", "basins", "noise")
_TAB = Choice("tab", "View", "", default="wiring", options={tab.id: tab.label for tab in TABS})
"""The motifs come first in the row, as the gentle start, but the page opens on the circuit."""


def _on(*tabs: str, **also: Sequence[str]) -> dict[str, Sequence[str]]:
    return {"tab": tabs, **also}


_GROUPS = [
    Group("", [motifs.MOTIF, EXCITATION], when=_on("motifs")),
    Group("", [INHIBITION], when=_on("motifs", motif=["rivals"])),
    Group("", [COUPLING], when=_on("motifs", motif=["pair", "rivals"])),
    Group("", [data.FILES, data.CELLS], when=_on("calcium")),
    Group("", [data.KNOWN], when=_on("connectome", "calcium")),
    Group(
        "Your own matrices",
        [data.CHEMICAL, data.GAP, data.SHEETS],
        when=_on("connectome", "calcium"),
    ),
    Group("", [data.PICK, data.RIVALS], when=_on("connectome")),
    Group("", ["marked", fields.WEIGHT], when=_on("wiring", view=["chemical", "gap"])),
    Group("", ["ablate"], when=_on("wiring", "basins", "noise")),
    Group("", [command.NOISE], when=_on("noise")),
    Group("", [STRENGTH, GAP_SCALE], when=_on(*_COMMAND, "connectome")),
    Group("", [THETA, K], when=_on("motifs", *_COMMAND, "connectome")),
    Group("", [INPUT, fields.INPUT_TO], when=_on(*_COMMAND)),
    Group("Equations", ["equations"], when=_on("motifs")),
    Group("Run", [motifs.ORIGIN], folded=True, when=_on("motifs")),
    Group(
        "Pulse", [command.PULSE, command.PULSE_SIZE, command.HOLD], folded=True, when=_on("wiring")
    ),
    Group("Run", [command.DURATION, command.SEED], folded=True, when=_on("noise")),
    Group("Edited weights", [fields.EDITS], folded=True, when=_on(*_COMMAND)),
    Group("Reading", [data.ENTRIES], folded=True, when=_on("connectome")),
    Group("Reading", [data.RECORDING, data.RATE, data.ARRAY], folded=True, when=_on("calcium")),
]

PAGES = [
    Page(
        name="circuit",
        label="Circuit",
        section="Worm",
        title="Command circuit",
        order=50,
        summary="Ten neurons whose fixed points are forward, reverse and rest. Ablate and pulse "
        "them, or bring your own connectome or calcium traces.",
        credit="After Liu et al. 2022. The weights are a fit to their Table 1, not "
        "the authors’ own. Synapse counts: Cook et al. 2019.",
        groups=_GROUPS,
        panels=PANELS,
        tabs=TABS,
        hidden=[_TAB, fields.ABLATE, fields.SYNAPSE, fields.START],
        lanes=LANES,
        routes=[
            Route("circuit", [*command.CIRCUIT, *command.RUN], command.circuit_answer),
            Route("circuit/ablations", command.INTACT, command.ablations_answer),
            Route("circuit/basins", command.CIRCUIT, command.basins_answer),
            Route("circuit/switching", command.NOISY, command.switching_answer),
            Route("circuit/motif", motifs.RUN, motifs.motif_answer),
            Route("circuit/connectome", data.SUBCIRCUIT, data.connectome_answer),
            Route("circuit/calcium", data.CALCIUM, data.calcium_answer),
        ],
        actions=[Action("launch", motifs.launch)],
        downloads=[
            Download(
                "chemical.csv",
                "Synapses as CSV",
                "wiring",
                partial(command.weights_csv, "chemical"),
            ),
            Download(
                "gap.csv", "Gap junctions as CSV", "wiring", partial(command.weights_csv, "gap")
            ),
            Download("ablations.csv", "Table as CSV", "ablations", command.ablations_csv),
            Download("run.csv", "All potentials as CSV", "speed", command.run_csv),
            Download("attractors.csv", "All attractors as CSV", "found", data.attractors_csv),
            Download("calcium.csv", "The simulated example as CSV", "traces", data.example_csv),
        ],
        warm=command.warm_up,
    )
]
