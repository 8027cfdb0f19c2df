"""The parameters of `/network`."""

from engine.networks.mechanisms import MECHANISMS
from engine.parameters import Choice, Number, Text
from service.fields import SEED
from service.recordings import ARRAY, LABEL_ENDINGS, RATE, files_parameter

GRAPH = Text("graph", "Arrows", "A>B:0.7,A>C,…", longest=10_000)
DWELLS = Text("dwells", "Mean dwells", "A:5,B:0.4,…")
MECHANISM = Choice(
    "mechanism", "Mechanism", "", default="glv-heteroclinic",
    options={name: each.title for name, each in MECHANISMS.items()},
)  # fmt: skip
NOISE_FACTOR = Number(
    "noise_factor", "Noise", "× the fitted σ", default=1, low=0, high=4, log_from=0.01
)
DISTANCE = Number("distance", "Distance", "× the fitted", default=1, low=-1, high=3)
EXIT = Text("exit", "Arrow", "The one whose distance is changed; empty for all", longest=80)
FILES = files_parameter(1, "Table", "One row a frame or a bout", LABEL_ENDINGS)
DURATION = Number("duration", "Duration", "Counted", low=1e-6, high=1e13)
WINDOW = Number("window", "Window", "Drawn", low=1e-6, high=1e13)
TRIAL = Number("trial", "Row", "Of the table of laws", default=0, low=0, high=10**6, whole=True)

ASKED = (GRAPH, DWELLS, FILES, RATE, ARRAY)
SETTING = (*ASKED, MECHANISM, NOISE_FACTOR, DISTANCE, EXIT, SEED)
"""All that a run depends on, but for its length."""
