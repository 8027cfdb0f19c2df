"""The query fields of `/slow-modes`. The command's flags are the same declarations."""

from dataclasses import replace

from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Choice, Number, Parameter
from engine.recordings.examples import EIGENWORMS, FLY_ARMS, WORM_STATES
from engine.slowmodes.clustering import MOST_CLUSTERS
from engine.slowmodes.embedding import MOST_DELAYS
from engine.slowmodes.features import MOST_COMPONENTS
from engine.slowmodes.modes import MOST_BASINS
from engine.slowmodes.residences import SMOOTHING as USUAL_SMOOTHING
from engine.slowmodes.signals import LONGEST_GAP
from service.dynamics.runs import noise_of
from service.fields import SEED as NOISE_SEED
from service.recordings import CHOICES, COLUMNS, FETCH, RATE, files_parameter

SOURCE = Choice(
    "source",
    "Source",
    "What to analyse",
    default="lorenz",
    options={
        "lorenz": "Driven Lorenz system",
        **{name: model.title for name, model in MODELS.items()},
        WORM_STATES.name: "The paper's 12 worms",
        EIGENWORMS.name: "Four raw worms",
        FLY_ARMS.name: "Flies (published)",
        "files": "Your own files",
    },
)
FILES = files_parameter(help="Or one saved result", source="files")

# fmt: off
BETA = Number("beta", "β", "Higher: rarer switches", default=0.5, low=0.2, high=1)
DURATION = Number(
    "duration", "Duration", "Of the simulation",
    default=6000, low=100, high=20_000, step=100, unit="s",
)
SEED = replace(NOISE_SEED, help="Of the simulation and of k-means")
GAP = Number(
    "gap", "Longest gap", "Longer ones split a recording",
    default=LONGEST_GAP, low=0, high=3600, log_from=0.01, unit="s",
)

BASIS = Choice(
    "basis", "Basis", "What describes a frame", default="auto",
    options={"auto": "automatic", "wavelet": "wavelet amplitudes", "fixed": "fixed timescale"},
)
LOW = Number("low", "Lowest", "Wavelet band", low=1e-6, high=50_000, unit="Hz")
HIGH = Number("high", "Highest", "Wavelet band", low=1e-6, high=50_000, unit="Hz")
SCALING = Choice(
    "scaling", "Channels", "Standardise channels whose units differ", default="none",
    options={"none": "as they are", "standard": "standardised"},
)
COMPONENTS = Number(
    "components", "Components", "Kept by PCA", low=1, high=MOST_COMPONENTS, whole=True
)
DELAYS = Number("delays", "Delays d", "Frames in a state", low=1, high=MOST_DELAYS, whole=True)
CLUSTERS = Number(
    "clusters", "Clusters N", "For k-means", low=4, high=MOST_CLUSTERS, log_from=4, whole=True
)

LAG = Number(
    "lag", "Lag τ", "How far ahead", low=1e-5, high=10_000, log_from=0.1, unit="s"
)
BASINS = Number("basins", "Basins M", "How many states", low=2, high=MOST_BASINS, whole=True)
COUNTS = Choice(
    "counts", "Counts", "Automatic is guarded, or as a saved result has it", default="auto",
    options={"auto": "automatic", "guarded": "guard rare clusters", "plain": "plain, as published"},
)
SMOOTHING = Number(
    "smoothing", "Smoothing", "Of χ",
    default=USUAL_SMOOTHING, low=0, high=100, log_from=0.1, unit="s",
)
# fmt: on

_RELEASED_DEFAULTS = {
    "glv": {"alpha": 1.7, "beta": 1.1, "noise": 0.07},
    "ctrnn": {"wp": -6.9, "wn": -15.0},
}


def ring_parameters(model: Model) -> dict[str, Number]:
    """A ring's parameters and noise by their own names. In the URL each has the model's name in
    front, since β is the Lorenz system's here."""
    start = _RELEASED_DEFAULTS.get(model.name, {})
    return {
        own.name: replace(
            own, name=f"{model.name}_{own.name}", default=start.get(own.name, own.default)
        )
        for own in (*model.parameters, noise_of(model))
    }


_RINGS = [each for model in MODELS.values() for each in ring_parameters(model).values()]
BUILT_IN: list[Parameter] = [BETA, DURATION, *_RINGS, FETCH]
READING: list[Parameter] = [COLUMNS, RATE, GAP, *CHOICES]
STATES: list[Parameter] = [BASIS, LOW, HIGH, SCALING, COMPONENTS, DELAYS, CLUSTERS, SEED]
OPERATOR: list[Parameter] = [LAG, BASINS, COUNTS]
EVERY: list[Parameter] = [SOURCE, *BUILT_IN, FILES, *READING, *STATES, *OPERATOR, SMOOTHING]
