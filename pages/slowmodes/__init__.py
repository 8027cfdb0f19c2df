"""`/slow-modes`: metastable basins in recordings, by the method of Kaur, Jain & Berman."""

from collections.abc import Sequence

from components.ui.controls import Group
from engine.models.base import Model, Preset
from engine.models.catalogue import MODELS
from engine.parameters import Number, Parameter
from engine.recordings.examples import EIGENWORMS, FLY_ARMS, WORM_STATES
from pages.shared.page import Page
from pages.slowmodes import drawings as draw
from pages.slowmodes.panels import PANELS, TABS
from service.recordings import CHOICES, COLUMNS, FETCH, RATE
from service.slowmodes import exports, stages
from service.slowmodes import parameters as fields
from service.web.endpoints import Download, Lane, Route

ANIMAL = Number("animal", "Animal", "Shown over time", default=1, low=1, high=10**6, whole=True)
BASIN = Number("basin", "Basin", "Shown in detail", default=1, low=1, high=10**6, whole=True)

_SIMULATED = ["lorenz", *MODELS]
_SIGNALS = {"source": [*_SIMULATED, EIGENWORMS.name, "files"]}
_FRAMES = {"source": [each for each in fields.SOURCE.options if each != FLY_ARMS.name]}
_UPLOADS = {"source": ["files"]}
_BUILT_IN = {"source": [each for each in fields.SOURCE.options if each != "files"]}


def _lanes(name: str, reads: Sequence[Parameter | str], slots: str, how: draw.Draw) -> list[Lane]:
    """One for the built-in sources and one for uploads, so that a shared link to a simulation
    works even if it still names someone's files."""
    ids, lanes = slots.split(), []
    for suffix, own, when in (
        ("", fields.BUILT_IN, _BUILT_IN),
        ("-files", [fields.FILES, *fields.READING], _UPLOADS),
    ):
        wanted: list[Parameter | str] = [fields.SOURCE, *own, *reads]
        names = [each if isinstance(each, str) else each.name for each in wanted]
        lanes.append(Lane(name + suffix, names, ids, draw.when_ready(how, ids), when=when))
    return lanes


_RESULT = [*fields.STATES, *fields.OPERATOR]
_SMOOTHED = [*_RESULT, BASIN, fields.SMOOTHING]
_MODE_SLOTS = "sentence arms separation criteria slow memberships gap timescales"
_MODE_SLOTS += " about which_animal which_basin hints"
_CHOICE_SLOTS = "spectrum signal spectrogram components cao entropy"
_LANES = [
    *_lanes("modes", [*_RESULT, ANIMAL, "view"], _MODE_SLOTS, draw.modes),
    *_lanes("preview", [fields.SEED], "preview", draw.recordings),
    *_lanes("choices", [*fields.STATES, ANIMAL], _CHOICE_SLOTS, draw.diagnostics),
    *_lanes("lags", [*fields.STATES, fields.COUNTS], "timescales", draw.timescales),
    *_lanes("fixed", [*_RESULT, ANIMAL, "view"], "fixed_arms fixed_slow", draw.fixed_timescale),
    *_lanes("residences", _SMOOTHED, "survival laws stays", draw.residence_times),
    *_lanes("meaning", _SMOOTHED, "channels bands examples intervals", draw.meaning),
    *_lanes("heldout", _RESULT, "heldout", draw.held_out),
    *_lanes("memory", _RESULT, "information rates flux", draw.long_memory),
    *_lanes("landscape", _SMOOTHED, "landscape barriers shape", draw.landscape),
    *_lanes("animals", _RESULT, "occupancy directions", draw.each_animal),
    *_lanes("map", [*_RESULT, BASIN, "map"], "map", draw.basin_map),
]

_GROUPS = [
    Group("", [fields.SOURCE, "about", "which_animal"]),
    Group("", [fields.BETA], when={"source": ["lorenz"]}),
    *(
        Group("", list(fields.ring_parameters(model).values()), when={"source": [name]})
        for name, model in MODELS.items()
    ),
    Group("", [fields.FILES, RATE], when=_UPLOADS),
    Group("", [fields.LAG, fields.BASINS], when=_FRAMES),
    Group(
        "", ["which_basin"], when={**_FRAMES, "tab": ["basins", "residences", "memory", "animals"]}
    ),
    Group("", [fields.SMOOTHING], when={**_FRAMES, "tab": ["residences", "memory"]}),
    Group("Reading", [COLUMNS, *CHOICES, fields.GAP], folded=True, when=_UPLOADS),
    Group("Simulation", [fields.DURATION], folded=True, when={"source": _SIMULATED}),
    Group(
        "Features",
        [fields.BASIS, fields.LOW, fields.HIGH, fields.SCALING, fields.COMPONENTS],
        folded=True,
        when=_SIGNALS,
    ),
    Group("States", [fields.DELAYS, fields.CLUSTERS, fields.SEED], folded=True, when=_SIGNALS),
    Group("Rare clusters", [fields.COUNTS], folded=True, when=_FRAMES),
]


def _ring_preset(model: Model, preset: str, label: str) -> Preset:
    values, named = model.presets[preset].values, fields.ring_parameters(model)
    own = {named[name].name: values[name] for name in named}
    return Preset(label, {"source": model.name, **own, "lag": None, "basins": None})


_PRESETS = [
    Preset("Hidden driver", {"source": "lorenz", "beta": 0.5, "lag": None, "basins": None}),
    _ring_preset(MODELS["ctrnn"], "excitable", "Three states"),
    _ring_preset(MODELS["ctrnn"], "smooth", "A rhythm"),
    Preset("Real worms", {"source": WORM_STATES.name, "lag": None, "basins": None}),
]

PAGES = [
    Page(
        name="slow-modes",
        label="Slow modes",
        section="Your own",
        title="Slow modes",
        order=7,
        summary="Find the metastable basins hidden in a recording, from a test signal, real worms "
        "or your own files.",
        credit="Method: Kaur, Jain & Berman 2026",
        presets=_PRESETS,
        groups=_GROUPS,
        panels=PANELS,
        tabs=TABS,
        hidden=[FETCH, ANIMAL, BASIN],
        lanes=_LANES,
        routes=[
            Route("slow-modes", fields.EVERY, exports.answer),
            Route("slow-modes/basins", fields.EVERY, exports.basins_answer),
        ],
        downloads=[
            Download("slow-modes.npz", "Whole result, to open again", "arms", exports.saved_result),
            Download(
                "memberships.csv", "Every frame as CSV", "memberships", exports.memberships_csv
            ),
            Download(
                "residences.csv", "Every residence as CSV", "survival", exports.residences_csv
            ),
        ],
        warm=stages.warm_up,
    )
]
