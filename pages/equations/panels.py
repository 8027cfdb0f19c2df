"""The panels and tabs of /equations. The browser fills their menus from the model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from components.ui.panels import Panel, Tab
from engine.equations.model import TypedModel
from engine.parameters import Choice
from pages.shared.bifurcations import DIAGRAM, PERIOD
from service.equations.fields import ALONG, X, Y


def _menu(name: str, told: str) -> Choice:
    return Choice(name, name.capitalize(), told, default="", options={})


TABS = [
    Tab("dynamics", "Dynamics", ["portrait series", "portrait diagram"]),
    Tab("bifurcations", "Bifurcations", ["diagram portrait", "period chart"]),
    Tab("chaos", "Chaos", ["peaks portrait", "exponent series"]),
    Tab("basins", "Basins", ["basins portrait", "arms roots"]),
]


def rows_for(model: TypedModel) -> Mapping[str, Sequence[str]]:
    """A tab without rows is hidden."""
    size, rows = len(model.labels), dict[str, Sequence[str]]()
    if size == 1:
        rows["dynamics"] = ["portrait series", "potential diagram"]
        rows["bifurcations"] = ["diagram portrait", "diagram chart"]
        rows["basins"] = ["potential series", "arms roots"]
    if len(model.parameters) < 2:
        rows["bifurcations"] = [
            "diagram portrait",
            "diagram potential" if size == 1 else "period series",
        ]
    if not model.parameters:
        rows["dynamics"] = [
            "portrait series",
            "potential series" if size == 1 else "portrait roots",
        ]
        rows["bifurcations"] = []
    if not model.parameters or size + model.rules.forced + bool(model.rules.events) < 3:
        rows["chaos"] = []
    return rows


PANELS = [
    Panel(
        "portrait",
        "Phase portrait",
        help="The run, over the flow without noise. On a nullcline one variable stands still, and "
        "where they cross is an equilibrium: hover for its eigenvalues. A saddle's stable manifold "
        "or an unstable cycle parts basins. Click to add an orbit, or drag a 3-D view to turn it.",
        choices=[
            _menu("across", "The variable across"),
            _menu("up", "The variable up"),
            _menu("depth", "A third variable"),
        ],
        play=True,
    ),
    Panel(
        "series",
        "Time series",
        help="The run from the start. A small variable is multiplied by a power of ten. "
        "Drag to zoom.",
        choices=[_menu("shown", "What to plot")],
    ),
    Panel(
        "potential",
        "Potential",
        help="Minus the integral of the rate. A valley is a stable equilibrium and a hilltop an "
        "unstable one. Noise must carry the state over a hill to switch it.",
    ),
    replace(DIAGRAM, choices=[_menu("height", "The diagram's variable"), ALONG]),
    PERIOD,
    Panel(
        "chart",
        "Chart",
        help="The regime without noise at every setting of two parameters, found from "
        "the dynamics. "
        "The curves come separately, by continuation, and meet at a cusp, or a Bogdanov–Takens, "
        "Bautin or zero-Hopf point. Drag the dot, and scroll or Shift-drag to zoom.",
        choices=[X, Y],
    ),
    Panel(
        "peaks",
        "Orbit diagram",
        help="At each value, the last peaks of the run from the start. One dot is a simple cycle, "
        "two follow a period doubling, and a smear is chaos.",
    ),
    Panel(
        "exponent",
        "Lyapunov exponent",
        help="How fast two nearby runs part, on average. A positive Lyapunov exponent is chaos.",
    ),
    Panel(
        "basins",
        "Basins of attraction",
        help="Where each start ends up without noise. With more than two variables, the others "
        "begin as the run's do.",
    ),
    Panel(
        "arms",
        "Operator arms",
        help="States are cut into cells, and 128 noisy runs count the transitions "
        "between them. Each "
        "dot is a cell, placed by the two slowest eigenvectors, sized by occupancy and coloured by "
        "basin. Arrows run from the hub to each basin.",
    ),
    Panel("roots", "Eigenvalues", help="Each eigenvalue of each equilibrium."),
]
