"""The transfer operator's cells in eigenvector space, with hub, arms and spectrum."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Axis, Figure, Readout
from components.ui.markup import Element, reason
from components.ui.words import complex_number, number
from engine.dynamics.ensemble import RUNS
from engine.dynamics.integrate import Trajectory
from engine.dynamics.transfer import Transfer

_REASONS = {
    "no noise": (
        "No noise, so no operator",
        "The operator counts chance transitions between cells. Raise the noise to see them.",
    ),
    "unsettled": (
        "The runs have not settled",
        "So near a bifurcation they are still on their way when they end, and give no operator.",
    ),
    "escape": (
        "The runs escape",
        "Noise carries nearly all of them off. For a population, use noise that vanishes with it, "
        "such as s*sqrt(x)*w.",
    ),
    "blob": ("No slow modes", "Every run stays by one point and forgets its past at once."),
}
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 65))


def operator_arms(
    transfer: Transfer,
    names: Sequence[str],
    run: Trajectory | None = None,
    *,
    basins: str = "basins",
    unit: str = "time units",
) -> Figure | Element:
    """A dot follows `run` from cell to cell. `basins` is what the caption calls the arms' ends."""
    if not len(transfer.points):
        return reason(*_REASONS[transfer.cause or "blob"])
    # A few rarely visited cells can lie far out, and must not shrink the rest to a dot.
    usual = transfer.occupancy > 0.003 * transfer.occupancy.max()
    reach = 1.3 * float(np.abs(transfer.points[usual]).max())
    reach = next((step for step in (2.2, 3.0, 4.5, 7.0) if reach <= 1.06 * step), reach)
    across = Axis("φ₂", (-1.2 * reach, 2.6 * reach), hidden=True)
    up = Axis("φ₃", (-0.9 * reach, reach), hidden=True)
    figure = Figure(across, up, equal=True, note=_caption(transfer, basins, unit))
    near = np.flatnonzero(np.abs(transfer.points).max(axis=1) < reach)
    _add_cells(figure, transfer, names, near[np.argsort(-transfer.occupancy[near])])
    placed: list[np.ndarray] = []
    for basin, (node, arm) in enumerate(zip(transfer.nodes, transfer.arms, strict=True)):
        own = transfer.points[usual & (transfer.memberships.argmax(axis=1) == basin)]
        outward = arm / (np.hypot(*arm) or 1.0)
        if transfer.cause != "trapped":
            figure.arrow(transfer.hub, transfer.hub + arm, width=1.5)
        rim = transfer.hub + outward * ((own - transfer.hub) @ outward).max(initial=arm @ outward)
        crowd = sum(np.hypot(*(rim - each)) < 0.2 * reach for each in placed)
        placed.append(rim)
        figure.label(
            *rim,
            text=names[node] if node >= 0 else "",
            shift=(32 * outward[0] ** 3 + 18 * crowd, 19 * np.tanh(2 * outward[1])),
            bold=True,
        )
    if transfer.cause != "trapped":
        figure.points(*transfer.hub[:, None], symbol="diamond", size=7, hover=["hub"])
    _add_spectrum(figure, transfer, complex(1.95 * reach, 0), 0.55 * reach)
    if run:
        figure.line(*transfer.places(run.activity).T, color="accent", width=0, clock=run.times)
    return figure


def _add_cells(figure: Figure, transfer: Transfer, names: Sequence[str], cells: np.ndarray) -> None:
    shares = transfer.occupancy[cells]
    centres = transfer.activity[cells, :6]
    template = "{}% of the time\nat " + ", ".join(["{}"] * centres.shape[1])
    hover = Readout(template, np.column_stack([100 * shares, centres]))
    colors = [state_color(names[node], node) if node >= 0 else "series7" for node in transfer.nodes]
    figure.points(
        *transfer.points[cells].T,
        color=colors or "muted",
        mix=transfer.memberships[cells] if colors else None,
        size=3 + 15 * np.sqrt(shares / shares.max()),
        opacity=0.75,
        hover=hover,
    )


def _add_spectrum(figure: Figure, transfer: Transfer, centre: complex, radius: float) -> None:
    """The leading eigenvalues in the unit circle, as an inset."""
    rim, values = centre + radius * _CIRCLE, centre + radius * transfer.eigenvalues
    figure.line(rim.real, rim.imag, color="line", width=1.0)
    for arm in (radius, 1j * radius):
        ends = np.array([centre - arm, centre + arm])
        figure.line(ends.real, ends.imag, color="grid", width=1.0)
    hover = Readout("λ = {} + {}i", transfer.eigenvalues.view(float))
    figure.points(values.real, values.imag, color="accent", size=6, hover=hover, kept=True)
    figure.label(centre.real, centre.imag + radius, text="spectrum λ", color="muted", shift=(0, 13))
    second = f"λ₂ = {complex_number(np.round(transfer.eigenvalues[1], 4))}"
    figure.label(centre.real, centre.imag - radius, text=second, color="muted", shift=(0, -14))


def _caption(transfer: Transfer, basins: str, unit: str) -> str:
    count, memory = len(transfer.arms), f"{number(transfer.timescale, 2)} {unit}"
    if transfer.geometry == "ring":
        period = number(2 * np.pi / transfer.frequency)
        return f"Ring: a complex pair turns once in {period} {unit}, like a clock."
    if transfer.geometry == "arms":
        turning = ", with a circulation" if transfer.frequency * transfer.timescale > 0.2 else ""
        return f"Arms: {count} {basins}, forgotten in {memory}{turning}."
    if transfer.cause == "trapped" and transfer.switches:
        few = f"{transfer.switches} switch{'es' * (transfer.switches > 1)} in {RUNS} runs"
        return f"Points: {count} {basins} with only {few}, too few to time."
    if transfer.cause == "trapped":
        return f"Points: {count} {basins} that never mix. Nothing switches in {RUNS} runs."
    if transfer.cause == "diffuse":
        return "No basins: the slowest modes do not split the cells crisply."
    return f"No slow modes: a blob that forgets its past in {memory}."
