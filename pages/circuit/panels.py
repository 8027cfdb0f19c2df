"""The panels and tabs of `/circuit`."""

from components.ui.panels import Panel, Tab
from engine.parameters import Choice
from service.circuit.command import ACROSS, UP

VIEW = Choice(
    "view",
    "View",
    "The diagram, or a matrix of weights to edit",
    default="diagram",
    options={"diagram": "diagram", "chemical": "edit synapses", "gap": "edit gaps"},
)

TABS = [
    Tab("motifs", "Motifs", ("flow folds", "flow settling")),
    Tab("wiring", "Wiring", ("wiring response", "points machine"), heights="3fr 2fr"),
    Tab("ablations", "Ablations", ("ablations activations", "ablations roles"), "2fr 1fr"),
    Tab("basins", "Basins", ("slice sleep", "slice shares"), heights="2fr 1fr"),
    Tab("noise", "Noise", ("speed speed crawl", "speeds stays activity"), "5fr 4fr 6fr"),
    Tab("connectome", "Connectome", ("scan found", "loops found"), heights="3fr 4fr"),
    Tab("calcium", "Calcium", ("traces traces cells", "observed deduced deduced"), "7fr 6fr 6fr"),
]

_MOTIFS = [
    Panel(
        "flow",
        "Flow and basins",
        help="With one neuron: its rate of change against its potential, which rises where the "
        "curve is above zero. With two: a neuron is momentarily still on its nullcline, so fixed "
        "points lie where the two cross. Shading shows where each start ends. Click to start one.",
    ),
    Panel(
        "folds",
        "Bifurcation diagram",
        help="The fixed points at each strength of excitation w. At a fold, a stable and an "
        "unstable one are born together. Drag here to move w.",
    ),
    Panel("settling", "Run", play=True),
]
_COMMAND = [
    Panel(
        "wiring",
        "Wiring",
        help="Each box is a left-right pair with its two potentials. A line's width is the weight "
        "between two pairs, and a synapse is bright while its source releases. The weights are "
        "fitted to the paper's Table 1 from the published synapse counts; they are not the "
        "authors' own.",
        choices=[VIEW],
        play=True,
    ),
    Panel(
        "response",
        "The circuit settles",
        help="The run begins in a stable state. Ablations take effect at time 0, and so does the "
        "pulse, which holds one pair at a fixed potential. A neuron releases above θ.",
    ),
    Panel(
        "points",
        "Fixed points",
        help="States at which nothing changes. One is stable if its leading eigenvalue has a "
        "negative real part. Saddles sit on the borders between basins.",
    ),
    Panel(
        "machine",
        "State machine",
        help="Each box is an attractor, with the pairs that are on in it. An arrow names the pairs "
        "whose pulse makes that move; other pulses change nothing. Click a state to start there.",
    ),
    Panel(
        "ablations",
        "Attractors under ablation (Table 1)",
        help="The stable states in each of the paper's conditions, at the present sliders. A "
        "condition agrees if it has the same attractors and every potential is within 0.1.",
    ),
    Panel("activations", "Activations (Table 2)"),
    Panel("roles", "Roles"),
    Panel(
        "slice",
        "Basin slice",
        help="Where the circuit ends if some pairs start at the potentials on the axes and all "
        "others at rest. It is one plane through ten dimensions, so its shares differ from the "
        "basin sizes.",
        choices=[ACROSS, UP],
    ),
    Panel(
        "sleep",
        "Weaker synapses, and sleep",
        help="The fixed points at each synaptic strength. Forward and reverse each meet a saddle "
        "in a fold and vanish, which leaves only rest. Drag here to move the strength.",
    ),
    Panel(
        "shares",
        "Basin sizes",
        help="Every neuron starts at a random potential between 0 and 1. The standard error of a "
        "share is at most 1.6 points.",
    ),
    Panel(
        "speed",
        "A noisy run",
        help="Speed is read from how far AVB's potential exceeds AVA's, scaled so that the paper's "
        "forward attractor has its measured speed. Shading is the nearest attractor.",
    ),
    Panel("crawl", "The worm", play=True),
    Panel(
        "speeds",
        "Speed histogram",
        help="Over a long run, stacked by state. Dashed lines mark the two peaks that the paper "
        "measured; the forward one sets the scale.",
    ),
    Panel("stays", "Dwell shares"),
    Panel("activity", "Activity"),
]
_DATA = [
    Panel(
        "scan",
        "Motif scan",
        help="Positive feedback is what lets a circuit have several fixed points. A reciprocal "
        "pair has a chemical synapse each way. “With gap” also has a gap junction. In the whole "
        "worm the paper counts fewer pairs, 252 and 93, by a rule that it does not state.",
    ),
    Panel("loops", "Strongest positive loops"),
    Panel(
        "found",
        "Attractors of the picked neurons",
        help="Each column is a stable fixed point of the picked neurons, cut off from all others. "
        "Counts become weights by a rule of thumb, not by a fit, so this shows what the wiring "
        "could hold and not what the animal does.",
    ),
    Panel(
        "traces",
        "Traces and joint states",
        help="Each trace is scaled between its own two levels, and is dark if bistable. Shading is "
        "the joint state. The top row, if any, shows the file's own reversal labels.",
    ),
    Panel(
        "cells",
        "Neurons",
        help="Bistable: the share of the variance that two levels explain, which must exceed 0.75. "
        "Next: whether it is high with or against the clearest switch. Reversal: the share of "
        "labelled frames on which it is high exactly when the label is a reversal.",
    ),
    Panel(
        "observed",
        "Observed state machine",
        help="The joint states of the bistable neurons, with their shares of the time, and how "
        "often each led to another.",
    ),
    Panel(
        "deduced",
        "Expected connections (Table 3)",
        help="What the paper's rules expect of neurons with these roles, beside the synapse "
        "counts. Three or more synapses count as found.",
    ),
]
PANELS = [*_MOTIFS, *_COMMAND, *_DATA]
