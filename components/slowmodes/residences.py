"""Residence times against a Markov surrogate and four laws."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Dash, Figure
from components.ui.markup import Element, el, reason, table
from components.ui.words import number
from engine.arrays import Floats
from engine.slowmodes.tails import FEWEST, LAWS, Law, Tail

_LOOKS: dict[str, tuple[str, str, Dash]] = {
    "truncated_power_law": ("truncated power law", "ink", "solid"),
    "power_law": ("power law", "ink", "dot"),
    "lognormal": ("log-normal", "accent", "dash"),
    "exponential": ("exponential", "reverse", "dash"),
}
_SYMBOLS = {
    "exponent": "α {}",
    "cutoff": "cutoff {} s",
    "mu": "μ {}",
    "sigma": "σ {}",
    "mean": "scale {} s",
}
_MOST_POINTS = 300
_LEVEL = 0.05


def survival(
    observed: Floats, surrogate: Floats, tail: Tail | None, name: str, basin: int
) -> Figure | Element:
    if not len(observed):
        return reason(f"No residence in {name}", "Its smoothed membership is never the largest.")
    up = Axis("share lasting at least so long", (0.5 / len(observed), 1.3), log=True)
    figure = Figure(Axis("residence (s)", log=True), up)
    if len(surrogate):
        figure.line(*_survival(surrogate), color="line", width=4, name="Markov surrogate")
    figure.points(*_survival(observed), color=series_color(basin), size=5.5, name=name)
    for key, law in tail.laws.items() if tail else ():
        assert tail
        label, color, dash = _LOOKS[key]
        figure.line(tail.times, law.survival.clip(1e-12), color=color, dash=dash, name=label)
    return figure


def laws(tail: Tail | None, name: str, count: int) -> Element:
    if tail is None:
        return reason(
            "Too few residences to fit",
            f"A tail needs at least {FEWEST} of varied lengths, and {name} has {count:,}. "
            "Longer recordings, or more animals, give more.",
        )
    rows = [
        (
            _LOOKS[key][0],
            ", ".join(_SYMBOLS[what].format(number(at)) for what, at in law.parameters.items()),
            *(("", "") if key == LAWS[0] else (f"{law.vuong:.1f}".replace("-", "−"), _p(law.p))),
        )
        for key, law in tail.laws.items()
    ]
    fitted = f"Fitted to the {tail.count:,} residences in {name} of {number(tail.start)} s or more."
    return el(
        "div",
        table(("Law", "Parameters", "Vuong R", "p"), rows),
        el("p", el("strong", _comparison(tail))),
        el("p", fitted, " R > 0 favours the truncated power law.", class_="help"),
    )


def overview(
    names: Sequence[str], observed: Sequence[Floats], surrogate: Sequence[Floats]
) -> Element:
    def both(pair: tuple[Floats, Floats], level: float | None) -> str:
        data, markov = (
            number(float(np.quantile(each, level) if level else each.mean())) if len(each) else "–"
            for each in pair
        )
        return f"{data} ({markov})"

    rows = [
        (
            name,
            f"{len(pair[0]):,} ({len(pair[1]):,})",
            *(both(pair, at) for at in (None, 0.5, 0.99)),
        )
        for name, pair in zip(names, zip(observed, surrogate, strict=True), strict=True)
    ]
    header = ("Basin", "Count", "Mean, s", "Median, s", "99%, s")
    note = el("p", "In brackets: the Markov surrogate.", class_="help")
    return el("div", table(header, rows), note)


def _survival(durations: Floats) -> tuple[Floats, Floats]:
    """Thinned in the crowded head of the curve, and whole in its tail."""
    falling, count = np.sort(durations)[::-1], len(durations)
    even = np.linspace(1, count, _MOST_POINTS)
    ranks = np.unique(np.r_[np.geomspace(1, count, _MOST_POINTS), even].round().astype(int))
    return falling[ranks - 1], ranks / count


def _comparison(tail: Tail) -> str:
    def named(test: bool, sign: int) -> str:
        rivals: list[tuple[str, Law]] = list(tail.laws.items())[1:]
        chosen = [
            _LOOKS[key][0]
            for key, law in rivals
            if (law.p < _LEVEL) == test and (not test or law.vuong * sign > 0)
        ]
        return " and the ".join(chosen)

    clauses = (
        ("beats", named(True, 1)),
        ("loses to", named(True, -1)),
        ("ties with", named(False, 0)),
    )
    return f"The truncated power law {'; it '.join(f'{a} the {b}' for a, b in clauses if b)}."


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 2)
