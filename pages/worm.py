"""`/worm`: six mechanisms against the measured dwell times of C. elegans."""

from collections.abc import Mapping
from functools import partial
from urllib.parse import urlencode

from components.networks import counts, laws
from components.plots.arms import operator_arms
from components.ui.controls import Group
from components.ui.markup import Hints, button, el, reason
from components.ui.panels import Panel, Tab
from components.worm import behaviour, dwells, mechanism, words
from engine.models.base import Preset
from engine.networks.ethogram import Statistics
from engine.networks.network import GraphNetwork
from engine.parameters import Choice, Values
from engine.worm.markov import WEIGHTS
from engine.worm.mechanisms import MECHANISMS
from engine.worm.states import STATES
from pages.shared.page import Page
from service.fields import SEED
from service.networks.analyses import trials
from service.networks.parameters import NOISE_FACTOR, TRIAL
from service.recordings import ARRAY, RATE
from service.settings import url_prefix
from service.web.endpoints import Action, Download, Drawing, Lane, Route
from service.worm import analyses, answers
from service.worm.parameters import (
    DURATION,
    DWELLS,
    FILES,
    LABELS,
    MODEL,
    SETTING,
    SHAPE,
    WINDOW,
)

VIEW = Choice(
    "view", "View", "View of a ring's phase space", default="simplex",
    options={"simplex": "simplex", "space": "3-D"},
)  # fmt: skip

_PANELS = [
    Panel(
        "series",
        "Activity",
        help="The start of the run. A GLV or CTRNN has one node for each state. The Markov and "
        "two-cluster "
        "models have a forward and a reverse cluster, and pause when both are off (X) or on (Y).",
    ),
    Panel("ethogram", "Ethogram", help="Which of the four states the model is in at each moment."),
    Panel(
        "worm",
        "The worm",
        help="It crawls, pauses and reverses as the ethogram dictates. Its speed, and its turn "
        "after each reversal, are for the eye only.",
        play=True,
    ),
    Panel(
        "means",
        "Mean dwells",
        help="How long each state lasts on average, with standard errors. The continuous models "
        "are fitted to these four numbers, and checked here on fresh noise.",
    ),
    Panel(
        "spread",
        "Dwell distributions",
        help="The share of visits that last at least so long. A cliff means that the state runs "
        "like a clock. The dashed curves of Roberts et al. are the exponentials of their model.",
    ),
    Panel(
        "graph",
        "Transitions",
        help="Where each state goes next. In the worm, about half of the X pauses return to "
        "forward, which no one-way ring can do.",
    ),
    Panel("numbers", "In numbers", help="CV is a dwell's standard deviation over its mean."),
    Panel(
        "portrait",
        "Phase portrait",
        help="The run over the skeleton of the flow without noise. Eigenvalues are in units of "
        "1/τ. A CTRNN ring also has a silent stable state, at the centre, which no run reaches.",
        choices=[VIEW],
    ),
    Panel(
        "fit",
        "Parameters",
        help="What the fit came to, and what holds each state when the noise is off. That is "
        "found from the flow, not taken from the design.",
    ),
    Panel(
        "arms",
        "Operator arms",
        help="The slow modes of the transfer operator. Each dot is a cell of a network's activity "
        "space, or a state of the other models. The cells hide how long a state has lasted, so "
        "all six mechanisms look much alike here.",
    ),
    Panel(
        "board",
        "Which mechanism is the worm?",
        help="A mean passes within one standard error of the target, the CV within 0.25, and the "
        "share of pauses that return within 10 points. Click a model to see its dwells.",
    ),
    Panel(
        "prints",
        "Beyond the means",
        help="Means cannot tell the mechanisms apart. Nor can branching: it rules out "
        "one-way rings, "
        "but any mechanism can be wired as the full graph. The spread of dwells is what separates "
        "them.",
    ),
    *laws.PANELS,
]
_SETTING = [each.name for each in SETTING]
_COUNTED = [*_SETTING, "duration"]
_STATISTICS = ["sentence", "means", "spread", "graph", "numbers", "hints"]
_MARKOV, _NETWORKS = {"model": ["markov"]}, {"model": list(MECHANISMS)}


def _source(values: Values) -> str:
    if values["files"]:
        return "your table"
    return "Roberts et al." if values["dwells"] == DWELLS.default else "target"


def _frame(values: Values) -> Drawing:
    excerpt = analyses.excerpt(values)
    return {
        "series": behaviour.activity(values["model"], excerpt.ethogram, excerpt.trajectory),
        "ethogram": behaviour.ethogram_figure(excerpt.ethogram),
        "worm": behaviour.crawling(excerpt.ethogram),
    }


def _statistics(values: Values, rough: bool = False) -> Drawing:
    seen = analyses.counted(values, rough).statistics()
    target, source = analyses.target(values), _source(values)
    return {
        "sentence": words.worm_sentence(values["model"], seen, target),
        "means": dwells.mean_dwells(seen, target, source),
        "spread": counts.distributions(seen, target, STATES, source, "dwell (s)"),
        "graph": dwells.transition_graphs(seen, target, source),
        "numbers": words.dwell_table(seen, target, analyses.long_duration(values)),
        "hints": Hints({"duration": analyses.duration(values), "window": analyses.window(values)}),
    }


def _mechanism(values: Values) -> Drawing:
    run = analyses.excerpt(values).trajectory
    if run is None:
        why = "It jumps between states, with no flow to draw. Its continuous cousin has one."
        other = button(words.TITLES["two-cluster"], model="two-cluster")
        return {
            "portrait": reason("A Markov chain has no phase space", why, el("br"), other),
            "fit": mechanism.rate_table(analyses.rates(values)),
        }
    network = analyses.network(values)
    if isinstance(network, GraphNetwork):
        arrows, means = network.graph.texts
        query = urlencode({"graph": arrows, "dwells": means, "mechanism": network.model})
        return {
            "portrait": behaviour.graph_portrait(network, run),
            "fit": mechanism.graph_table(network, f"{url_prefix()}network?{query}"),
        }
    skeleton = analyses.skeleton(network)
    return {
        "portrait": behaviour.portrait(network, skeleton, run, values["view"]),
        "fit": mechanism.network_table(network, skeleton),
    }


def _arms(values: Values) -> Drawing:
    return {"arms": operator_arms(analyses.operator(values), STATES, unit="s")}


def _board(values: Values, found: Mapping[str, Statistics] | None = None) -> Drawing:
    found = found or analyses.all_models(values)
    target, source = analyses.target(values), _source(values)
    return {
        "board": words.scoreboard(found, target, source, analyses.long_duration(values)),
        "prints": dwells.fingerprints(found, target, source),
    }


def _laws(values: Values) -> Drawing:
    table = analyses.measured(values)
    return laws.trial_panels(trials(table.bouts), values["trial"]) if table else laws.no_table()


def _reading(values: Values) -> Drawing:
    table = analyses.measured(values)
    notes = " ".join(table.notes) if table else ""
    if values["model"] == "markov":
        refit = el(
            "button", "Fit the six weights", type="button", class_="button", data_action="fit"
        )
    else:
        refit, notes = None, notes or "New targets refit the model, which takes under a minute."
    return {"reading": el("div", el("p", notes, class_="footnote"), refit)}


PAGES = [
    Page(
        name="worm",
        label="Dwells",
        section="Worm",
        title="Which is the worm?",
        order=30,
        summary="Six mechanisms match the mean dwell times of C. elegans. See how the spread of "
        "dwells tells them apart, or fit them to your own worms.",
        credit="Roberts et al. 2016, eLife 5:e12572; Pak & Beer, Comparison of metastability "
        "frameworks in C. elegans locomotion",
        presets=[Preset(title, {"model": model}) for model, title in words.TITLES.items()],
        plays=True,
        opens_on=Preset("", {"model": "glv-excitable", "shape": "graph"}),
        hidden=[MODEL, TRIAL],
        groups=[
            Group("", WEIGHTS, when=_MARKOV),
            Group("", [SHAPE]),
            Group("", [NOISE_FACTOR], when=_NETWORKS),
            Group("Your own worm", [DWELLS, FILES, "reading"]),
            Group("Reading the table", [LABELS, RATE, ARRAY], folded=True),
            Group("Run", [DURATION, WINDOW, SEED], folded=True),
        ],
        panels=_PANELS,
        tabs=[
            Tab("behaviour", "Behaviour", ["series worm", "ethogram means"], "4fr 3fr"),
            Tab("dwells", "Dwells", ["means spread", "numbers graph"], heights="1.2fr 1fr"),
            Tab("mechanism", "Mechanism", ["series portrait", "fit arms"]),
            Tab("all", "All six", ["board", "prints"], heights="1.1fr 1fr"),
            Tab("data", "Your data", ["laws trial"], "5fr 4fr"),
        ],
        lanes=[
            Lane("frame", [*_SETTING, "window"], ["series", "ethogram", "worm"], _frame, live=True),
            Lane("chain", [*_COUNTED, "window"], _STATISTICS, _statistics, live=True, when=_MARKOV),
            Lane(
                "count",
                [*_COUNTED, "window"],
                _STATISTICS,
                _statistics,
                sketch=partial(_statistics, rough=True),
                when=_NETWORKS,
            ),
            Lane("flow", [*_SETTING, "window", "view"], ["portrait", "fit"], _mechanism, live=True),
            Lane("operator", _SETTING, ["arms"], _arms),
            Lane(
                "all",
                [name for name in _COUNTED if name != "model"],
                ["board", "prints"],
                _board,
                draw_partial=_board,
            ),
            Lane("table", ["model", "files", "labels", "rate", "array"], ["reading"], _reading),
            Lane("laws", ["files", "labels", "rate", "array", "trial"], ["laws", "trial"], _laws),
        ],
        routes=[
            Route("worm", [*SETTING, DURATION], answers.answer),
            Route("worm/operator", SETTING, answers.operator_answer),
            Route("worm/laws", [FILES, LABELS, RATE, ARRAY], answers.laws_answer),
        ],
        actions=[Action("fit", analyses.fit_sliders)],
        downloads=[Download("bouts.csv", "Every bout as CSV", "ethogram", answers.bouts_csv)],
        warm=analyses.warm_up,
    )
]
