"""The transfer operator's cells in eigenvector space, with hub, arms and spectrum."""

from collections.abc import Sequence

import numpy as np

from components.colors import state_color
from components.figure import Axis, Figure
from components.markup import Element, reason
from components.words import complex_number, number
from engine.dynamics.transfer import Transfer

_REASONS = {
    "no noise": (
        "No noise, so no operator",
        "The operator counts chance transitions between cells. Raise the noise to see them.",
    ),
    "trapped": (
        "The noise is too weak to switch",
        "Each run stays where it first settled, so nothing links the basins. Raise the noise.",
    ),
    "blob": ("No slow modes", "Every run stays by one point and forgets its past at once."),
}
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 65))


def operator_arms(transfer: Transfer, names: Sequence[str]) -> Figure | Element:
    if not len(transfer.points):
        return reason(*_REASONS[transfer.cause or "blob"])
    # A few rarely visited cells can lie far out, and must not shrink the rest to a dot.
    usual = transfer.occupancy > 0.003 * transfer.occupancy.max()
    low, high = transfer.points[usual].min(axis=0), transfer.points[usual].max(axis=0)
    reach = 0.66 * float((high - low).max()) or 1.0
    middle = (low + high) / 2
    across = Axis("φ₂", (middle[0] - 1.2 * reach, middle[0] + 2.6 * reach), hidden=True)
    up = Axis("φ₃", (middle[1] - reach, middle[1] + reach), hidden=True)
    figure = Figure(across, up, equal=True, note=_verdict(transfer))
    near = np.flatnonzero(np.abs(transfer.points - middle).max(axis=1) < reach)
    order = near[np.argsort(-transfer.occupancy[near])]
    _add_cells(figure, transfer, names, order)
    for basin, (node, arm) in enumerate(zip(transfer.nodes, transfer.arms, strict=True)):
        own = transfer.points[usual & (transfer.memberships.argmax(axis=1) == basin)]
        outward = arm / np.hypot(*arm)
        figure.arrow(transfer.hub, transfer.hub + arm, width=1.5)
        rim = transfer.hub + outward * ((own - transfer.hub) @ outward).max(initial=arm @ outward)
        figure.label(
            *rim,
            text=names[node],
            shift=(32 * outward[0] ** 3, 19 * np.tanh(2 * outward[1])),
            bold=True,
        )
    figure.points(*transfer.hub[:, None], symbol="diamond", size=7, hover=["hub"])
    _add_spectrum(figure, transfer, complex(middle[0] + 1.95 * reach, middle[1]), 0.55 * reach)
    return figure


def _add_cells(figure: Figure, transfer: Transfer, names: Sequence[str], cells: np.ndarray) -> None:
    shares = transfer.occupancy[cells]
    hover = [
        f"{share:.2%} of the time\nactivity {', '.join(f'{level:.2f}' for level in levels)}"
        for share, levels in zip(shares, transfer.activity[cells], strict=True)
    ]
    colors = [state_color(names[node], node) for node in transfer.nodes]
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
    hover = [f"λ{k + 1} = {complex_number(each)}" for k, each in enumerate(transfer.eigenvalues)]
    figure.points(values.real, values.imag, color="accent", size=6, hover=hover)
    figure.label(centre.real, centre.imag + radius, text="spectrum λ", color="muted", shift=(0, 13))
    second = f"λ₂ = {complex_number(transfer.eigenvalues[1])}"
    figure.label(centre.real, centre.imag - radius, text=second, color="muted", shift=(0, -14))


def _verdict(transfer: Transfer) -> str:
    memory = number(transfer.timescale, 2)
    if transfer.geometry == "ring":
        period = number(2 * np.pi / transfer.frequency)
        return f"Ring: a complex pair turns once in {period} time units, like a clock."
    if transfer.geometry == "arms":
        turning = ", with a net circulation" if transfer.eigenvalues[1].imag else ""
        return f"Arms: {len(transfer.arms)} basins, remembered for {memory} time units{turning}."
    if transfer.cause == "diffuse":
        return "No basins: the slowest modes do not split the cells crisply."
    return f"No slow modes: a blob that forgets its past in {memory} time units."
