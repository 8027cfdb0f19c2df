"""What the page, the routes and the command can be asked."""

from engine.langevin.fit import METHODS
from engine.langevin.squares import MOST_HARMONIC, MOST_POWER
from engine.parameters import Choice, Names, Number, Text
from service import recordings

SOURCE = Choice(
    "source", "Source", "Where the model comes from", default="illustrative",
    options={
        "illustrative": "Illustrative model",
        "simulated": "Fit to its simulation",
        "roaming": "Two roaming worms",
        "dwelling": "Two dwelling worms",
        "worms": "All four worms",
        "upload": "Your recordings",
    },
)  # fmt: skip
EXAMPLE_SOURCES = {"roaming": "roaming", "dwelling": "dwelling", "worms": ""}
"""How the names of each one's recordings begin."""
FILES = recordings.files_parameter(help="One a worm", source="upload")
COLUMNS = Names("columns", "Columns", "a₁, a₂ (the first two)")
NOISE_SCALE = Number(
    "noise_scale", "Noise scale", "Multiplies σ²", default=1, low=0, high=10, log_from=0.1
)
DURATION = Number(
    "duration", "Duration", "Of the live run", default=120, low=10, high=600, step=10, unit="s"
)
SMOOTHING = Number("smoothing", "Smoothing", "0 for none", low=0, high=3, step=0.05, unit="s")
FORWARD = Choice(
    "forward", "Forward is", "The way that (a₁, a₂) turns in forward crawling", default="auto",
    options={"auto": "the usual way", "anticlockwise": "anticlockwise", "clockwise": "clockwise"},
)  # fmt: skip
METHOD = Choice(
    "method", "Estimator", "How F and σ are fitted", default="likelihood", options=METHODS
)
POWER = Number("power", "Order in ω", "Polynomial", low=0, high=MOST_POWER, whole=True)
HARMONIC = Number("harmonic", "Order in φ", "Fourier", low=0, high=MOST_HARMONIC, whole=True)
BY = Choice(
    "by", "Compare by", "What gets a fit of its own", default="epoch",
    options={"epoch": "epoch", "recording": "recording", "group": "group"},
)  # fmt: skip
EPOCHS = Number("epochs", "Epochs", "Equal spans of time", default=3, low=2, high=6, whole=True)
GROUPS = Text("groups", "Groups", "One a recording: N2,N2,goa-1")

FITTING = [METHOD, SMOOTHING, FORWARD, POWER, HARMONIC]
ORIGIN = [SOURCE, FILES, COLUMNS, recordings.RATE, *recordings.CHOICES, recordings.FETCH, *FITTING]
"""The parameters that decide which model there is."""
GROUPING = [BY, EPOCHS, GROUPS]
