"""`/langevin`: reversals as noise-driven escapes."""

from collections.abc import Callable, Sequence
from functools import partial

from components.langevin import checks, dynamics, escapes, words
from components.plots.crawler import crawler
from components.recordings.preview import download_offer, example_credit, preview
from components.ui.controls import Group
from components.ui.markup import Hints, reason, sentence
from components.ui.panels import Panel, Tab
from engine.langevin.survival import reversal_frames
from engine.models.base import Preset
from engine.parameters import Choice, Values
from engine.recordings.examples import EIGENWORMS
from pages.shared.page import Page
from service.fields import SEED
from service.langevin import analyses, answers
from service.langevin.parameters import (
    BY,
    COLUMNS,
    DURATION,
    EPOCHS,
    EXAMPLE_SOURCES,
    FILES,
    FITTING,
    GROUPING,
    GROUPS,
    NOISE_SCALE,
    ORIGIN,
    SOURCE,
)
from service.recordings import CHOICES, FETCH, RATE, example_ready, reading_of, upload_summaries
from service.web.endpoints import Download, Drawing, Fleeting, Lane, Route

SHOW = Choice(
    "show", "Show", "The variable whose density is shown", default="phase",
    options={"phase": "phase φ", "speed": "velocity ω"},
)  # fmt: skip
SIDE = Choice(
    "side", "Reversing at", "The phase at the moment of reversal", default="any",
    options={"any": "any phase", "negative": "φ < 0", "positive": "φ > 0"},
)  # fmt: skip

_FITTED = [each for each in SOURCE.options if each != "illustrative"]
_ALIGNED = (
    "Every path out of forward crawling, shifted so that ω turns negative at time 0. A narrow "
    "ridge means that reversals are stereotyped."
)
_ALONG = (
    "Each group gets its own fit. This is the mean of its {} along the escapes of that model, with "
    "the standard error of the simulation, which leaves out the error of the fit."
)
_PANELS = [
    Panel(
        "trace",
        "Phase velocity",
        help="One run of the model. The kicks stay the same as the slider scales them. A reversal "
        "is ω falling below zero after a visit to the forward band.",
        play=True,
    ),
    Panel("worm", "Worm", help="Its body wave runs at the ω of the run beside it.", play=True),
    Panel(
        "force",
        "Force F(ω, φ)",
        help="The mean acceleration of the phase: red pushes ω up and blue down. The curves and "
        "dots are where the model settles without noise. A fitted F means little in states that "
        "the worms seldom reach.",
    ),
    Panel(
        "noise",
        "Noise σ(ω, φ)",
        help="The strength of the random kicks in each state, at the slider's noise scale.",
    ),
    Panel(
        "survival",
        "Survival in forward crawling",
        help="From a moment with 0.1 < ω < 0.6, the chance that ω has not yet fallen below zero. "
        "A straight line means that reversals have no memory. The legend gives the mean; bands "
        "and brackets are 95% bootstrap intervals.",
    ),
    Panel(
        "arrhenius",
        "Arrhenius plot",
        help="Noise acts as a temperature. Where it is weak, the rate of escape falls as "
        "exp(−βE), like that of a chemical reaction. The line is fitted to the last four points.",
    ),
    Panel("observed", "Paths in the data", help=_ALIGNED),
    Panel("simulated", "Paths in the model", help=_ALIGNED),
    Panel("pull", "Force along escapes", help=_ALONG.format("force")),
    Panel("kicks", "Noise along escapes", help=_ALONG.format("σ²")),
    Panel("means", "Survival by group", help="Bars are 95% bootstrap intervals."),
    Panel("groups", "Mean survival (95% interval)"),
    Panel("facts", "What was fitted"),
    Panel("files", "Files"),
    Panel(
        "orders",
        "Choice of orders",
        help="By likelihood, the orders with the least BIC are used, unless you set them. "
        "The paper's "
        "estimator holds out each tenth of the data in turn.",
    ),
    Panel(
        "ring",
        "The a₁–a₂ ring",
        help="The first two amplitudes, at unit variance. The body wave goes round the "
        "ring, and its "
        "angle is the phase. Near the centre the phase means little.",
    ),
    Panel(
        "speeds",
        "Distribution of ω",
        help="The fit sees single steps only, so agreement over a long run is a test of it.",
    ),
]


def _frame(values: Values) -> Drawing:
    study, run = analyses.study(values), analyses.trajectory(values)
    reversals, duration = reversal_frames(run), (len(run.speed) - 1) * run.step
    return {
        "sentence": words.run_sentence(study, len(reversals), duration, values["noise_scale"]),
        "equations": words.equations(values["noise_scale"]),
        "trace": dynamics.speed_trace(run, reversals, study.model),
        "worm": crawler(duration, run.speed, longest=duration),
        "arrhenius": escapes.arrhenius_cursor(values["noise_scale"]),
    }


def _force(values: Values) -> Drawing:
    return {"force": dynamics.force_map(analyses.study(values))}


def _noise(values: Values) -> Drawing:
    return {"noise": dynamics.noise_map(analyses.study(values), values["noise_scale"])}


def _survival(values: Values, rough: bool = False) -> Drawing:
    study, predicted = analyses.study(values), analyses.prediction(values, rough)
    return {"survival": escapes.survival_curves(predicted, study.evidence)}


def _arrhenius(values: Values) -> Drawing:
    evidence = analyses.study(values).evidence
    return {"arrhenius": escapes.arrhenius_plot(analyses.rates(values), evidence)}


def _paths(values: Values) -> Drawing:
    model = analyses.study(values).model
    observed, simulated = (
        paths and escapes.path_density(paths.leaving(values["side"]), model, values["show"])
        for paths in analyses.paths(values)
    )
    return {"observed": observed or words.no_data(), "simulated": simulated}


def _groups(values: Values) -> Drawing:
    groups = analyses.groups(values)
    return {
        "pull": checks.along_escapes(groups, "force"),
        "kicks": checks.along_escapes(groups, "noise"),
        "means": checks.group_survivals(groups),
        "groups": checks.group_table(groups),
    }


def _facts(values: Values) -> Drawing:
    evidence, nothing = analyses.study(values).evidence, reason("Nothing was fitted")
    if evidence is None:
        return {"facts": words.no_data(), "orders": nothing, "ring": nothing}
    ring = nothing if evidence.ring is None else checks.ring_map(evidence.ring)
    return {"facts": words.fit_facts(evidence), "orders": checks.order_map(evidence), "ring": ring}


def _speeds(values: Values) -> Drawing:
    model = analyses.study(values).model
    return {"speeds": checks.speed_densities(*analyses.speeds(values), model)}


def _sidebar(values: Values) -> Drawing:
    evidence = analyses.study(values).evidence
    if evidence is None:
        return {}
    power, harmonic = evidence.orders
    credit = example_credit(EIGENWORMS) if values["source"] in EXAMPLE_SOURCES else None
    hints = Hints({"smoothing": evidence.smoothing, "power": power, "harmonic": harmonic})
    return {"credit": credit, "hints": hints}


def _files(values: Values) -> Drawing:
    if values["source"] != "upload":
        return {"files": words.no_files()}
    return {
        "files": preview(
            upload_summaries(values["files"], values["rate"], reading_of(values, wave=True)),
            values["columns"],
        )
    }


def _lane(
    draw: Callable[..., Drawing],
    reads: Sequence[str],
    *slots: str,
    live: bool = False,
    sketched: bool = False,
) -> Lane:
    """A lane that needs the model. Until there is something to fit, its panels say what to do."""

    def guarded(values: Values, **how: bool) -> Drawing:
        if values["source"] == "upload" and not values["files"]:
            waiting = reason("No recording yet", "Choose eigenworm amplitudes in the sidebar.")
        elif values["source"] in EXAMPLE_SOURCES and not example_ready(EIGENWORMS, values["fetch"]):
            waiting = download_offer(EIGENWORMS)
        else:
            return draw(values, **how)
        said = sentence("No data yet", "The force and the noise are fitted to recordings.")
        content = {panel.id: waiting for panel in _PANELS}
        content |= {"sentence": said, "equations": words.equations(values.get("noise_scale", 1))}
        return Fleeting({slot: content.get(slot) for slot in slots})

    names = [*(each.name for each in ORIGIN), *reads]
    sketch = partial(guarded, rough=True) if sketched else None
    return Lane(draw.__name__.strip("_"), names, slots, guarded, live=live, sketch=sketch)


_NOISE = ["noise_scale", "seed"]

PAGES = [
    Page(
        name="langevin",
        label="Langevin",
        section="Worm",
        title="Reversals from noise",
        order=35,
        summary="Fit a force and a noise to a worm's body wave, and predict when it reverses.",
        credit="Stephens, Bueno de Mesquita, Ryu & Bialek 2011",
        presets=[
            Preset("No noise", {"noise_scale": 0}),
            Preset("Calm", {"noise_scale": 0.5}),
            Preset("As is", {"noise_scale": 1}),
            Preset("Restless", {"noise_scale": 3}),
        ],
        groups=[
            Group("", [NOISE_SCALE, SOURCE, "credit"]),
            Group("", [FILES, COLUMNS, RATE], when={"source": ["upload"]}),
            Group("Reading", CHOICES, folded=True, when={"source": ["upload"]}),
            Group("Paths", [SHOW, SIDE], when={"tab": ["paths"]}),
            Group("Groups", [BY], when={"tab": ["groups"], "source": _FITTED}),
            Group("", [EPOCHS], when={"tab": ["groups"], "source": _FITTED, "by": ["epoch"]}),
            Group("", [GROUPS], when={"tab": ["groups"], "source": _FITTED, "by": ["group"]}),
            Group("Equations", ["equations"]),
            Group("Run", [DURATION, SEED], folded=True),
            Group("Fit", FITTING, folded=True, when={"source": _FITTED}),
        ],
        plays=True,
        hidden=[FETCH],
        panels=_PANELS,
        tabs=[
            Tab("dynamics", "Dynamics", ["trace worm", "force noise"]),
            Tab("survival", "Survival", ["trace trace", "survival arrhenius"], heights="2fr 3fr"),
            Tab("paths", "Paths", ["trace trace", "observed simulated"], heights="2fr 3fr"),
            Tab("groups", "Groups", ["pull kicks", "means groups"]),
            Tab("fit", "Fit", ["files facts facts", "ring orders speeds"]),
        ],
        lanes=[
            _lane(
                _frame,
                [*_NOISE, "duration"],
                *("sentence", "equations", "trace", "worm", "arrhenius"),
                live=True,
            ),
            _lane(_force, [], "force"),
            _lane(_noise, ["noise_scale"], "noise"),
            _lane(_survival, _NOISE, "survival", sketched=True),
            _lane(_arrhenius, ["seed"], "arrhenius"),
            _lane(_paths, [*_NOISE, "show", "side"], "observed", "simulated"),
            _lane(_groups, ["by", "epochs", "groups", "seed"], "pull", "kicks", "means", "groups"),
            _lane(_facts, [], "facts", "orders", "ring"),
            _lane(_speeds, _NOISE, "speeds"),
            _lane(_sidebar, [], "credit", "hints"),
            Lane(
                "files",
                ["source", "files", "columns", "rate", *(each.name for each in CHOICES)],
                ["files"],
                _files,
            ),
        ],
        routes=[
            Route("langevin", [*ORIGIN, NOISE_SCALE, SEED], answers.answer),
            Route("langevin/arrhenius", [*ORIGIN, SEED], answers.arrhenius_answer),
            Route("langevin/groups", [*ORIGIN, *GROUPING, SEED], answers.groups_answer),
        ],
        downloads=[
            Download("trajectory.csv", "Trajectory as CSV", "trace", answers.trajectory_csv),
            Download("model.csv", "F and σ as CSV", "force", answers.model_csv),
        ],
        warm=analyses.warm_up,
    )
]
