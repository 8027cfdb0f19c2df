"""The panels and tabs of a model's page."""

from components.ui.panels import Panel, Tab
from engine.parameters import Choice
from pages.shared.bifurcations import DIAGRAM, PERIOD

SCALE = Choice(
    "scale", "Scale", "Scale of the activity axis", default="linear",
    options={"linear": "linear", "log": "log"},
)  # fmt: skip
VIEW = Choice(
    "view", "View", "View of the phase space", default="space",
    options={"space": "3-D", "simplex": "simplex"},
)  # fmt: skip
LAYER = Choice(
    "layer", "Layer", "What colours the chart", default="regimes",
    options={"regimes": "regimes", "stays": "long stays", "metastability": "authors' score"},
)  # fmt: skip

TABS = [
    Tab("dynamics", "Dynamics", ["series portrait", "chart arms"]),
    Tab("bifurcations", "Bifurcations", ["diagram portrait", "period chart"]),
    Tab("basins", "Basins & speed", ["basins portrait", "speed roots"]),
]

_SERIES = Panel(
    "series",
    "Time series",
    help="Each node's activity. The shading names the node that holds the state: it takes over "
    "when its activity exceeds the sum of the others', if it goes on to 4 times the last "
    "holder's. Drag to zoom.",
    choices=[SCALE],
    play=True,
)
_PORTRAIT = Panel(
    "portrait",
    "Phase portrait",
    help="The same run in activity space, over the skeleton of the flow without noise. Hover over "
    "a point for its eigenvalues. The small dots are equal times apart, so they bunch where the "
    "flow is slow. Drag the 3-D view to turn it; click in the simplex to start a "
    "run there.",
    choices=[VIEW],
    play=True,
)
_CHART = Panel(
    "chart",
    "Bifurcation chart",
    help="The regime without noise at every setting of two parameters, found from the dynamics. "
    "The curves come separately, by continuation. The dot is the current setting: click or drag "
    "to move it, and scroll or Shift-drag to zoom. “Long stays” is the share of time that noisy "
    "runs spend in stays of 10 time units or more, while still switching. The authors' score is "
    "the share of runs that alternate between dominant bouts and transitions half as long.",
    choices=[LAYER],
)
_ARMS = Panel(
    "arms",
    "Operator arms",
    help="Activity space is cut into cells, and 128 noisy runs count the transitions between them. "
    "Each dot is a cell, placed by the two slowest eigenvectors, sized by occupancy and coloured "
    "by basin. Arrows run from the hub to each basin.",
)
_BASINS = Panel(
    "basins",
    "Basins of attraction",
    help="Where each start ends up without noise, on the slice where the activities add up to a "
    "fixed total. A start on a border runs into a saddle: the border is its stable manifold.",
)
_SPEED = Panel(
    "speed",
    "Speed",
    help="With ghosts: the speed on one lap of the limit cycle against its distance from the real "
    "part of each ghost; in a symmetric ring the three curves coincide. Without: the speed of the "
    "flow along the run.",
)
_ROOTS = Panel(
    "roots",
    "Roots in the complex plane",
    help="Cross the fold: a stable state and a saddle meet on the real axis, and leave it as a "
    "complex pair, the ghost. Each root is drawn by its largest variable. A model without folds "
    "shows its eigenvalues here instead.",
)

PANELS = [_SERIES, _PORTRAIT, _CHART, _ARMS, DIAGRAM, PERIOD, _BASINS, _SPEED, _ROOTS]
