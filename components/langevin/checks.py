"""Groups side by side, and how good the fit is."""

from collections.abc import Sequence

import numpy as np

from components.langevin.dynamics import SPEED_LABEL, speed_range
from components.langevin.escapes import DATA, MODEL, TIME_AXIS
from components.langevin.words import seconds
from components.plots.colors import series_color
from components.plots.figure import Axis, Dash, Figure, Symbol
from components.ui.markup import Element, reason, table
from components.ui.words import number
from engine.arrays import Floats
from engine.langevin.groups import Group
from engine.langevin.model import Langevin
from engine.langevin.paths import TIMES
from engine.langevin.study import RING_REACH, Evidence

_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")
_ALONG = {"force": "mean F (cycles/s²)", "noise": "mean σ² (cycles²/s³)"}


def along_escapes(groups: Sequence[Group], what: str) -> Figure | Element:
    """`what` is "force" or "noise"."""
    figure = Figure(TIME_AXIS, Axis(_ALONG[what], (0, None) if what == "noise" else None))
    for index, group in enumerate(groups):
        curve, color = getattr(group, what), series_color(index)
        if curve is not None and (known := np.isfinite(curve[0])).any():
            times, (mean, error) = TIMES[known], curve[:, known]
            figure.band(times, mean - error, mean + error, color=color)
            figure.line(times, mean, color=color, width=2, dash=_DASHES[index % 3], name=group.name)
    if not figure.marks:
        return _no_group()
    figure.rule(x=0)
    return figure


def group_survivals(groups: Sequence[Group]) -> Figure | Element:
    ticks = {float(index): group.name[:18] for index, group in enumerate(groups)}
    x, y = Axis("", (-0.5, len(groups) - 0.5), ticks=ticks), Axis("mean survival (s)", (0, None))
    figure = Figure(x, y)
    kinds: list[tuple[str, str, Symbol, float]] = [
        ("data", DATA, "diamond", -0.08),
        ("model", MODEL, "filled", 0.08),
    ]
    for index, group in enumerate(groups):
        for name, color, symbol, shift in kinds:
            if survival := getattr(group, name):
                at = index + shift * bool(group.data)
                figure.line([at, at], survival.interval, color=color)
                figure.points([at], [survival.mean], color=color, symbol=symbol, name=name)
    return figure if figure.marks else _no_group()


def group_table(groups: Sequence[Group]) -> Element:
    def cells(group: Group) -> Sequence[str]:
        model = seconds(group.model) if group.model else "too rare to time"
        model += f"; {number(group.observed)} s measured alike" if group.observed else ""
        if group.data:
            return f"{group.data.reversals:,}", seconds(group.data), model
        return ("–", group.problem, "–") if group.problem else ("–", "no data", model)

    return table(("", "Reversals", "Data", "Model"), [(each.name, *cells(each)) for each in groups])


def speed_densities(data: Floats | None, simulated: Floats, model: Langevin) -> Figure:
    """Each is over even bins of the model's range."""
    edges = np.linspace(*model.span, len(simulated) + 1)
    figure = Figure(Axis(SPEED_LABEL, speed_range(model)), Axis("density (s/cycle)", (0, None)))
    if data is not None:
        figure.boxes(edges[:-1], edges[1:], 0, data, color="muted", opacity=0.45, name="data")
    figure.line((edges[1:] + edges[:-1]) / 2, simulated, color=MODEL, width=2.2, name="model")
    return figure


def ring_map(shares: Floats) -> Figure:
    reach = RING_REACH * (1 - 1 / len(shares))
    figure = Figure(
        Axis("a₁", (-RING_REACH, RING_REACH)), Axis("a₂", (-RING_REACH, RING_REACH)), equal=True
    )
    percent = np.where(shares > 0, 100 * shares, np.nan)
    figure.image(
        (-reach, reach),
        (-reach, reach),
        percent,
        limits=(0, float(f"{np.nanquantile(percent, 0.99):.1g}")),
        name="% of frames",
    )
    return figure


def order_map(evidence: Evidence) -> Figure | Element:
    if evidence.check:
        tried = np.argwhere(np.isfinite(evidence.errors)).tolist()
        costs = (
            "used" if (*at,) == evidence.orders else number(evidence.errors[*at]) for at in tried
        )
        cells = [
            (str(power), str(wave), cost) for (power, wave), cost in zip(tried, costs, strict=True)
        ]
        return table(("Order in ω", "Order in φ", "BIC above it"), cells)
    explained = 100 * (1 - evidence.errors.T)
    rows, columns = explained.shape
    figure = Figure(
        Axis("order in ω", (-0.5, columns - 0.5), ticks={n: str(n) for n in range(columns)}),
        Axis("order in φ", (-0.5, rows - 0.5), ticks={n: str(n) for n in range(rows)}),
    )
    top = max(float(f"{explained.max():.2g}"), 0.1)
    name = "% of held-out dω/dt explained"
    figure.image((0, columns - 1), (0, rows - 1), explained, limits=(0, top), name=name)
    power, harmonic = evidence.orders
    figure.points([power], [harmonic], color="paper", size=15)
    figure.points([power], [harmonic], symbol="diamond", name="used")
    return figure


def _no_group() -> Element:
    return reason("No group could be fitted", "The table says why.")
