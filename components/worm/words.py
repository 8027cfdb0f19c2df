"""The models and their results, in words and tables."""

from collections.abc import Mapping

import numpy as np

from components.networks.counts import badge, footnote
from components.plots.colors import state_color
from components.ui.markup import Child, Element, el, sentence, sets, table, verdict
from components.ui.words import number
from engine.networks.ethogram import Statistics
from engine.worm.judging import judge
from engine.worm.states import STATES, F, X

TITLES = {
    "markov": "Markov",
    "glv-heteroclinic": "Heteroclinic GLV",
    "glv-excitable": "Excitable GLV",
    "ctrnn-ghost": "Ghost CTRNN",
    "ctrnn-excitable": "Excitable CTRNN",
    "two-cluster": "Two clusters",
}
NAMES = ("F forward", "X pause", "R reverse", "Y pause")
COLORS = tuple(map(state_color, STATES))

_HOW = {
    "markov": "Two clusters switch at random.",
    "glv-heteroclinic": "The run slides from saddle to saddle.",
    "glv-excitable": "Noise kicks the run from trap to trap.",
    "ctrnn-ghost": "The run lingers by four ghosts.",
    "ctrnn-excitable": "Noise kicks the run from trap to trap.",
    "two-cluster": "Noise flips two bistable clusters.",
}


def worm_sentence(model: str, seen: Statistics, target: Statistics) -> Element:
    """How the model works, what it gets right and what it gets wrong."""
    if seen.visits.min() < 2:
        rare = " or ".join(STATES[state] for state in np.flatnonzero(seen.visits < 2))
        rare, span = "any state" if seen.visits.max() < 2 else rare, number(seen.duration)
        return sentence(TITLES[model], f"In {span} s it hardly ever completes a visit to {rare}.")
    judgement = judge(seen, target)
    off = [state for state, each in zip(STATES, judgement.each_mean, strict=True) if each == "fail"]
    means = {
        "pass": "Mean dwells match",
        "unknown": "Mean dwells are close",
        "fail": f"Mean dwells miss in {', '.join(off)}",
    }[judgement.means]
    faults = []
    if judgement.spread == "fail":
        faults.append(f"runs are too {'regular' if seen.cv[F] < target.cv[F] else 'varied'}")
    if judgement.returns == "fail":
        share, wanted = seen.branching[X, F], target.branching[X, F]
        faults.append(f"{share:.0%} of pauses return to forward, not {wanted:.0%}")
    if faults:
        means += f"{';' if off else ', but'} {' and '.join(faults)}"
    elif judgement.spread == judgement.returns == "pass":
        means += "; spread and branching " + ("match" if off else "agree too")
    return sentence(TITLES[model], f"{_HOW[model]} {means}.")


def dwell_table(seen: Statistics, target: Statistics, longer: float) -> Element:
    """`longer` is a duration to offer, in seconds."""
    outcomes = judge(seen, target).each_mean
    rows: list[list[Child]] = [
        [
            state_badge(state),
            verdict(outcomes[state], _with_error(seen, state)),
            _with_error(target, state),
            _known(seen.cv[state], ".2f"),
            _known(target.cv[state], ".2f"),
            f"{seen.visits[state]:,}",
        ]
        for state in range(len(STATES))
    ]
    header = ["State", "Mean, s", "Target, s", "CV", "Target CV", "Visits"]
    return el("div", table(header, rows), _key(seen.duration, longer))


def scoreboard(
    found: Mapping[str, Statistics], target: Statistics, source: str, longer: float
) -> Element:
    """Every model beside the target; one still to come shows dots."""
    shown = [*map(number, target.mean), f"{target.cv[F]:.2f}", f"{target.branching[X, F]:.0%}"]
    rows: list[list[Child]] = [[el("b", each) for each in (source, *shown)]]
    for model, title in TITLES.items():
        choose = sets(model=model, tab="dwells")
        rows.append([el("button", title, type="button", class_="link", data_set=choose)])
        rows[-1] += _scores(found[model], target) if model in found else ["…"] * len(shown)
    means = [f"{name}, s" for name in NAMES]
    header = ["Model", *means, "CV of F", "X returns to F"]
    return el("div", table(header, rows), _key(found["markov"].duration, longer))


def _key(duration: float, longer: float) -> Element:
    offer = f"Count over {longer:,.0f} s"
    more = el(
        "button", offer, type="button", class_="link", data_set=sets(duration=f"{longer:.0f}")
    )
    key = f"Over {duration:,.0f} s: ✓ matches the target, ✗ misses it, ? too few visits to tell. "
    return footnote(key, more if duration < 0.99 * longer else None)


def _scores(seen: Statistics, target: Statistics) -> list[Element]:
    judgement = judge(seen, target)
    means = zip(judgement.each_mean, seen.mean, strict=True)
    return [
        *(verdict(outcome, _known(mean)) for outcome, mean in means),
        verdict(judgement.spread, _known(seen.cv[F], ".2f")),
        verdict(judgement.returns, _known(seen.branching[X, F], ".0%")),
    ]


def state_badge(state: int) -> Element:
    return badge(NAMES[state], COLORS[state])


def _known(value: float, form: str = "") -> str:
    if np.isnan(value):
        return "none"
    return format(value, form) if form else number(value)


def _with_error(statistics: Statistics, state: int) -> str:
    mean, error = statistics.mean[state], statistics.error[state]
    if np.isnan(error):
        return _known(mean)
    digits = 3 if mean < 10 else 1
    spread = f" ± {error:,.{digits}f}" if round(error, digits) else ""
    return f"{mean:,.{digits}f}{spread}"
