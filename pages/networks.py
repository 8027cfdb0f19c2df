"""`/network`: draw any graph of behaviours, and get a network that walks it."""

from functools import partial
from urllib.parse import urlencode

from components.networks import counts, laws, walking
from components.plots.arms import operator_arms
from components.ui.controls import Group
from components.ui.markup import Hints, el, reason, sentence
from components.ui.panels import Panel, Tab
from engine.errors import InputError
from engine.models.base import Preset
from engine.networks.graph import Graph
from engine.networks.measuring import asked_of
from engine.networks.network import GraphNetwork
from engine.networks.saving import network_equations
from engine.parameters import Values
from pages.shared.page import Page
from service.fields import SEED
from service.networks import analyses, answers
from service.networks.parameters import (
    ASKED,
    DISTANCE,
    DURATION,
    DWELLS,
    EXIT,
    FILES,
    GRAPH,
    MECHANISM,
    NOISE_FACTOR,
    SETTING,
    TRIAL,
    WINDOW,
)
from service.recordings import ARRAY, RATE
from service.settings import url_prefix
from service.web.endpoints import Download, Drawing, Lane, Route

_GRAPHS = {
    "Ring": (analyses.RING, "A:3,B:1,C:2"),
    "Toggle": ("on>off,off>on", "on:1,off:3"),
    "Kirk–Silber": ("A>B,B>C:0.6,B>D:0.4,C>A,D>A", "A:2,B:2,C:1,D:1"),
    "Worm": (
        "F>X:0.963,X>R:0.519,R>Y:0.951,Y>F:0.918,F>Y:0.037,X>F:0.481,R>X:0.049,Y>R:0.082",
        "F:5.329,X:0.441,R:1.945,Y:0.208",
    ),
}
_PRESETS = [
    Preset(label, {"graph": graph, "dwells": dwells, "exit": "", "distance": 1})
    for label, (graph, dwells) in _GRAPHS.items()
]
_PANELS = [
    Panel(
        "graph",
        "Graph",
        help="Drag from one state to another to draw an arrow, or to empty space for a new state. "
        "Click a state or an arrow, or reach it with Tab and press Enter, to change or remove it. "
        "The state that holds the run is lit.",
        play=True,
    ),
    Panel(
        "series",
        "Activity",
        help="One cell stands for each state. Each arrow has a hidden cell, which is on for a "
        "moment between two states, and is not drawn.",
    ),
    Panel("ethogram", "Ethogram", help="Which state holds the run at each moment."),
    Panel(
        "shares",
        "Branching",
        help="Where each state goes next, counted on noise that the fit never saw. Choose an arrow "
        "and drag its distance to move the traffic: at 0 it is at its bifurcation.",
    ),
    Panel(
        "spread",
        "Dwell distributions",
        help="The share of visits that last at least so long. A cliff means that the state runs "
        "like a clock. A memoryless state with the asked mean would follow the dashed curve.",
    ),
    Panel(
        "numbers",
        "In numbers",
        help="CV is a dwell's standard deviation over its mean. What holds each state is found "
        "from the flow without noise, and not taken from the design.",
    ),
    Panel(
        "arms",
        "Operator arms",
        help="Each dot is a cluster of the states' activities, placed by the two slowest "
        "eigenvectors of the transfer operator. Brief states can share a basin with a neighbour.",
    ),
    *laws.PANELS,
]
_SETTING = [each.name for each in SETTING]


def _problem(graph: Graph) -> str:
    try:
        graph.check()
    except InputError as error:
        return str(error)
    return ""


def _waiting(*slots: str) -> dict[str, object]:
    return dict.fromkeys(slots, reason("No network yet", "It runs once the graph is whole."))


def _frame(values: Values, so_far: GraphNetwork | None = None) -> Drawing:
    graph = analyses.asked(values).graph
    if _problem(graph):
        return {"graph": walking.graph_widget(graph), **_waiting("series", "ethogram")}
    chosen = analyses.network(values, so_far)
    run = analyses.excerpt(values, chosen)
    colors = walking.colors_of(graph.states)
    return {
        "graph": walking.graph_widget(graph, run),
        "series": walking.activities(chosen, run),
        "ethogram": walking.ethogram_figure(run.ethogram, graph.states, colors),
    }


def _counts(values: Values, so_far: GraphNetwork | None = None, rough: bool = False) -> Drawing:
    graph = analyses.asked(values).graph
    if problem := _problem(graph):
        told = sentence("Not yet", problem, color="bad")
        return {"sentence": told, **_waiting("shares", "spread", "numbers")}
    chosen = analyses.network(values, so_far)
    span = analyses.duration(values, chosen)
    walk = analyses.walk(chosen, span, values["seed"], rough or bool(so_far))
    seen, moved = walk.statistics(), values["exit"] * (values["distance"] != 1)
    arrows, dwells = graph.texts
    spans = {"duration": span, "window": analyses.window(values, chosen)}
    return {
        "sentence": counts.walk_sentence(chosen, seen, walk.off_graph, moved),
        "shares": counts.shares(graph, seen, values["exit"]),
        "spread": counts.distributions(seen, asked_of(graph), graph.states, "memoryless"),
        "numbers": counts.state_table(chosen, seen),
        "hints": Hints({**spans, "graph": arrows, "dwells": dwells}),
    }


def _arms(values: Values, so_far: GraphNetwork | None = None, rough: bool = False) -> Drawing:
    graph = analyses.asked(values).graph
    if _problem(graph):
        return _waiting("arms")
    found = analyses.operator(
        analyses.network(values, so_far), values["seed"], rough or bool(so_far)
    )
    return {"arms": operator_arms(found, graph.states)}


def _sidebar(values: Values) -> Drawing:
    asked, bouts = analyses.asked(values), analyses.table(values)
    names = {"": "every arrow"} | {
        each: each.replace(">", " → ") for each in asked.graph.edge_names
    }
    options = (el("option", label, value=name) for name, label in names.items())
    menu = el("select", *options, id="field-exit", data_param="exit")
    notes = (*(bouts.notes if bouts else ()), *asked.notes)
    warnings = () if _problem(asked.graph) else asked.graph.notes
    return {
        "exits": el("div", el("label", "Of", for_="field-exit"), menu, class_="control choice"),
        "warning": counts.footnote(*warnings),
        "reading": counts.footnote(" ".join(notes)),
    }


def _link(values: Values) -> Drawing:
    if _problem(analyses.asked(values).graph):
        return {}
    query = urlencode({"text": network_equations(analyses.network(values))})
    return {
        "link": el("a", "Open the network's equations", href=f"{url_prefix()}equations?{query}")
    }


def _laws(values: Values) -> Drawing:
    bouts = analyses.table(values)
    return laws.trial_panels(analyses.trials(bouts), values["trial"]) if bouts else laws.no_table()


PAGES = [
    Page(
        name="network",
        label="Network",
        section="Your own",
        title="Walk a graph",
        order=6,
        summary="Draw states and arrows, or take them from your own bouts, and get a network of "
        "saddles, ghosts or traps that walks them.",
        credit="After Pak & Beer, and Ashwin & Postlethwaite 2016 and 2021",
        presets=_PRESETS,
        opens_on=_PRESETS[2],
        plays=True,
        hidden=[EXIT, TRIAL],
        groups=[
            Group("", [MECHANISM, NOISE_FACTOR, DISTANCE, "exits"]),
            Group("", [GRAPH, DWELLS, "warning", "link"]),
            Group("Your own data", [FILES, "reading"]),
            Group("Run and table", [DURATION, WINDOW, SEED, RATE, ARRAY], folded=True),
        ],
        panels=_PANELS,
        tabs=[
            Tab(
                "walk",
                "Walk",
                ["graph series", "graph ethogram", "graph shares"],
                heights="1fr 0.85fr 1.15fr",
            ),
            Tab("dwells", "Dwells", ["graph spread", "numbers arms"], heights="1.15fr 1fr"),
            Tab("data", "Your data", ["laws trial"], "5fr 4fr"),
        ],
        lanes=[
            Lane(
                "frame",
                [*_SETTING, "window"],
                ["graph", "series", "ethogram"],
                _frame,
                live=True,
                draw_partial=_frame,
            ),
            Lane(
                "count",
                [*_SETTING, "duration", "window"],
                ["sentence", "shares", "spread", "numbers", "hints"],
                _counts,
                sketch=partial(_counts, rough=True),
                draw_partial=_counts,
            ),
            Lane(
                "operator",
                _SETTING,
                ["arms"],
                _arms,
                sketch=partial(_arms, rough=True),
                draw_partial=_arms,
            ),
            Lane(
                "sidebar", [each.name for each in ASKED], ["exits", "warning", "reading"], _sidebar
            ),
            Lane("link", [name for name in _SETTING if name != "seed"], ["link"], _link),
            Lane("laws", ["files", "rate", "array", "trial"], ["laws", "trial"], _laws),
        ],
        routes=[
            Route("network", [*SETTING, DURATION], answers.answer),
            Route("network/operator", SETTING, answers.operator_answer),
            Route("network/laws", [FILES, RATE, ARRAY], answers.laws_answer),
        ],
        downloads=[
            Download("network.json", "Network as JSON", "graph", answers.network_json),
            Download("network.ode", "Network for XPPAUT", "graph", answers.network_ode),
            Download("bouts.csv", "Every bout as CSV", "ethogram", answers.walk_csv),
        ],
        warm=analyses.warm_up,
    )
]
