"""Dwells and periods as measured (dots), with their theoretical laws (lines)."""

from collections.abc import Mapping

import numpy as np

from components.plots.figure import Axis, Figure, Symbol
from components.ui.markup import Element, reason, sentence
from components.ui.words import number
from engine.arrays import Floats
from engine.dynamics.dwells import Dwells
from engine.dynamics.laws import Law, passage
from engine.dynamics.portrait import Portrait

_LOOKS: dict[str, tuple[str, Symbol]] = {
    "glv": ("series2", "filled"),
    "ctrnn": ("series0", "square"),
}
_FORMULAS = {"logarithmic": "ln(1/σ)/λᵤ + c", "kramers": "Kramers, fitted", "flat": "flat"}
_VISITS = 16


def dwell_by_visit(
    dwells: Mapping[str, Dwells], portraits: Mapping[str, Portrait], noise: float
) -> Figure | Element:
    if not any(len(each.durations) for each in dwells.values()):
        return reason("Neither ring switches", "Both sit in a stable state. Raise the noise.")
    figure = Figure(Axis("visit", (0.5, _VISITS + 0.5)), Axis("dwell", (2, 3000), log=True))
    visits = np.arange(1.0, _VISITS + 1)
    for name, each in dwells.items():
        durations = each.durations[:_VISITS]
        theory, words = _visit_law(durations, portraits[name], noise)
        _add(figure, name, visits[: len(durations)], durations, visits, theory, words)
    return figure


def dwell_by_noise(laws: Mapping[str, Law]) -> Figure:
    noises = next(iter(laws.values())).x
    everything = np.concatenate([each.measured for each in laws.values()])
    top = 1.15 * float(np.nanmax(everything, initial=10.0))
    steep = any(each.kind in ("kramers", "unresolved") for each in laws.values())
    up = Axis("mean dwell", (1, 3 * top), log=True) if steep else Axis("mean dwell", (0, top))
    figure = Figure(Axis("noise σ", (noises[0] / 1.3, noises[-1] * 1.3), log=True), up)
    for name, law in laws.items():
        words = _FORMULAS.get(law.kind, "too few switches")
        _add(figure, name, law.x, law.measured, law.x, law.theory, words)
    figure.follow("noise")
    return figure


def period_by_distance(laws: Mapping[str, Law]) -> Figure:
    figure = Figure(Axis("distance δ", (8e-4, 1.2), log=True), Axis("period", log=True))
    for name, law in laws.items():
        exact = "1/δ" if name == "glv" else "1/√δ"
        words = f"{exact} (measured power {number(law.exponent, 2)})"
        _add(figure, name, law.x, law.measured, law.x, law.theory, words)
    return figure


def present_distances(gaps: Mapping[str, float], mode: str) -> Figure:
    """A layer over `period_by_distance`."""
    figure = Figure(Axis("distance δ", log=True), Axis("period", log=True), layer=1)
    for name, gap in gaps.items() if mode == "cycling" else ():
        figure.rule(x=gap, color=_LOOKS[name][0], width=1.6)
    figure.note = "Dashed: each slider's δ." if mode == "cycling" else "For the cycling side."
    return figure


def comparison(dwells: Mapping[str, Dwells], mode: str, noise: float) -> Element:
    glv, ctrnn = dwells["glv"].mean(), dwells["ctrnn"].mean()
    if mode == "excitable":
        if np.isnan(glv) and np.isnan(ctrnn):
            return sentence("Both stuck", "Excitable rings need noise to move; this is too little.")
        return sentence("Both excitable", "Each waits for a kick, so in both the dwells soar as "
                        "the noise falls: on this side, noise cannot tell them apart.")  # fmt: skip
    if noise == 0:
        keeps = f"the CTRNN keeps its dwell of {number(ctrnn)}."
        return sentence("Unlike", f"Without noise the GLV slows without end, while {keeps}")
    means = f"Mean dwell is {number(glv)} in the GLV and {number(ctrnn)} in the CTRNN."
    if 2 / 3 < glv / ctrnn < 3 / 2:
        return sentence("Alike", f"{means} Lower the noise to tell them apart.")
    return sentence("Apart", f"{means} Noise sets the GLV's pace; the CTRNN has its own.")


def _visit_law(durations: Floats, portrait: Portrait, noise: float) -> tuple[Floats, str]:
    if len(durations) == 0:
        return np.full(_VISITS, np.nan), "no switch"
    if portrait.cycle:
        return np.full(_VISITS, portrait.cycle.period / 3), "period/3"
    if portrait.regime == "heteroclinic" and noise == 0:
        ratio = passage(portrait)[1]
        growth = ratio ** (np.arange(1.0, _VISITS + 1) - len(durations))
        return durations[-1] * growth, f"×{number(ratio)} a visit"
    settled = durations[len(durations) // 2 :] if portrait.regime == "heteroclinic" else durations
    return np.full(_VISITS, settled.mean()), "levels off" if settled is not durations else "random"


def _add(
    figure: Figure, name: str, x: Floats, y: Floats, at: Floats, theory: Floats, words: str
) -> None:
    color, symbol = _LOOKS[name]
    figure.line(at, theory, color=color, width=1.3, opacity=0.8)
    figure.points(x, y, color=color, symbol=symbol, size=6, name=f"{name.upper()}: {words}")
