"""The periods of a diagram's cycles."""

import numpy as np

from components.plots.diagram import along, cycle_lines, label_at
from components.plots.events import event_name, rounded
from components.plots.figure import Axis, Figure, Readout
from components.ui.markup import Element, reason
from components.ui.words import number
from engine.dynamics.continuation.diagram import CycleBranch, Diagram

_ENDLESS = ("snic", "homoclinic", "heteroclinic")


def period_figure(diagram: Diagram) -> Figure | Element:
    """The period of each cycle, with its Floquet multipliers on hover."""
    axis = diagram.parameter
    if not diagram.cycles:
        why = "Only a limit cycle has a period. On a heteroclinic one, each lap outlasts the last."
        return reason(
            f"No limit cycle was followed along {axis.label}", " ".join(diagram.notes) or why
        )
    periods = [np.array([cycle.period for cycle in each.cycles]) for each in diagram.cycles]
    shortest, longest = min(map(min, periods)), max(map(max, periods))
    top = 1.3 * min(longest, 12 * max(float(np.median(each)) for each in periods))
    figure = along(diagram, Axis("period", (shortest / 1.3, top), log=True))
    # Only the stretch that has cycles, or a divergence would be lost against one edge.
    values = np.concatenate([each.values for each in diagram.cycles])
    pad = 0.12 * float(np.ptp(values)) + 1e-6 * (axis.high - axis.low)
    shown = max(values.min() - pad, axis.low), min(values.max() + pad, axis.high)
    figure.axes = (Axis(axis.label, shown), *figure.axes[1:])
    figure.note = "Hover for Floquet multipliers."
    labelled = set[str]()
    for branch, period in zip(diagram.cycles, periods, strict=True):
        cycle_lines(figure, branch, period)
        figure.points(
            branch.values, period, color="series0", size=3, hover=_readout(diagram, branch)
        )
        for end, at in zip(branch.ends, period[[0, -1]], strict=True):
            text = f"{event_name(end.kind)} {number(rounded(diagram, end.value), 5)}"
            if end.kind in _ENDLESS and text not in labelled:
                figure.rule(x=end.value, color="bad", dash="dot")
                right = end.value > sum(shown) / 2
                shift = (
                    -14 if right else 14,
                    -10 - 14 * sum(each.startswith(text[:4]) for each in labelled),
                )
                figure.label(
                    end.value,
                    top,
                    text=f"{text}: period → ∞",
                    shift=shift,
                    align="right" if right else "left",
                )
            elif end.kind == "hopf" and text not in labelled:
                figure.points([end.value], [at], symbol="diamond", size=7, hover=[text])
                lowest = at == period.min()  # then the curve rises away above the label
                label_at(figure, end.value, at, text, -12 if lowest else 10)
            labelled.add(text)
    return figure


def _readout(diagram: Diagram, branch: CycleBranch) -> Readout:
    multipliers = np.array([cycle.multipliers[:4] for cycle in branch.cycles]).view(float)
    template = f"{diagram.parameter.label} = {{}}\nperiod {{}}\nmultipliers "
    template += ", ".join(["{} + {}i"] * (multipliers.shape[1] // 2))
    periods = [cycle.period for cycle in branch.cycles]
    return Readout(
        template, np.column_stack([branch.values, periods, multipliers.clip(-1e30, 1e30)]), digits=6
    )
