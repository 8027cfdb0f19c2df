"""The parameters of `/worm`."""

from engine.parameters import Choice, Names, Number, Numbers
from engine.worm.fitting import LONGEST, SHORTEST
from engine.worm.markov import ROBERTS, WEIGHTS
from engine.worm.mechanisms import MODELS
from service.fields import SEED
from service.networks.parameters import NOISE_FACTOR
from service.recordings import ARRAY, LABEL_ENDINGS, RATE, files_parameter

MODEL = Choice("model", "Model", "", default="markov", options={name: name for name in MODELS})
DWELLS = Numbers(
    "dwells", "Mean dwells", "F, X, R, Y in seconds",
    default=tuple(ROBERTS.mean.tolist()), count=4, low=SHORTEST, high=LONGEST,
)  # fmt: skip
FILES = files_parameter(1, "Table", "One row a frame or a bout", LABEL_ENDINGS)
LABELS = Names("labels", "Labels", "Its names for F, X, R, Y", most=4)
SHAPE = Choice(
    "shape", "Wired as", "The shape of the GLV and the CTRNN", default="ring",
    options={"graph": "the full graph", "ring": "a one-way ring"},
)  # fmt: skip
DURATION = Number("duration", "Duration", "Counted", low=1, high=1e7, log_from=100, unit="s")
WINDOW = Number("window", "Window", "Drawn", low=1, high=3600, log_from=5, unit="s")

SETTING = (MODEL, SHAPE, *WEIGHTS, NOISE_FACTOR, DWELLS, FILES, LABELS, RATE, ARRAY, SEED)
"""All that a run depends on, but for its length."""
