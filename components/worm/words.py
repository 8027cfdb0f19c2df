"""The models and their results, in words and tables."""

from collections.abc import Mapping

import numpy as np

from components.colors import state_color
from components.markup import Child, Element, el, sentence, sets, table, verdict
from components.words import number
from engine.arrays import Floats
from engine.models.locomotion import ctrnn_fold
from engine.worm.ethogram import STATES, F, Statistics, X
from engine.worm.judging import Outcome, judge
from engine.worm.markov import WEIGHTS
from engine.worm.mechanisms import Network, Skeleton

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
    "ctrnn-ghost": "A cycle lingers by four ghosts.",
    "ctrnn-excitable": "Noise kicks the run from trap to trap.",
    "two-cluster": "Noise flips two bistable clusters.",
}
_HOLDERS = {"stable": "stable point", "nonhyperbolic": "marginal point", "unstable": "source"}
_EQUATIONS = {
    "glv": "τ dxᵢ/dt = xᵢ (1 − xᵢ² − (1 − λᵢ₋₁) xᵢ₋₁² − 2 Σ others xⱼ²)",
    "ctrnn": "τ dyᵢ/dt = −yᵢ + sᵢ + wᵢ₋₁ sᵢ₋₁ − 0.7 Σ others sⱼ",
    "two": "τ dyᵢ/dt = −yᵢ + hᵢ + Σ wⱼᵢ sⱼ",
}


def worm_sentence(model: str, seen: Statistics, target: Statistics) -> Element:
    """How the model works, what it gets right and what it gets wrong."""
    if seen.visits.min() < 2:
        rare = " or ".join(STATES[state] for state in np.flatnonzero(seen.visits < 2))
        span = number(seen.duration)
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
        means += f"{', and' if off else ', but'} {' and '.join(faults)}"
    elif judgement.spread == judgement.returns == "pass":
        means += "; spread and branching " + ("match" if off else "agree too")
    return sentence(TITLES[model], f"{_HOW[model]} {means}.")


def dwell_table(seen: Statistics, target: Statistics) -> Element:
    outcomes = judge(seen, target).each_mean
    rows: list[list[Child]] = [
        [
            _state(state),
            verdict(outcomes[state], _with_error(seen, state)),
            _with_error(target, state),
            _known(seen.cv[state], ".2f"),
            _known(target.cv[state], ".2f"),
            f"{seen.visits[state]:,}",
        ]
        for state in range(len(STATES))
    ]
    header = ["State", "Mean, s", "Target, s", "CV", "Target CV", "Visits"]
    note = f"Over {number(seen.duration)} s. ✓ within one standard error of the target, ✗ outside"
    return el("div", table(header, rows), _note(f"{note}, ? too few visits to tell."))


def scoreboard(found: Mapping[str, Statistics], target: Statistics, source: str) -> Element:
    """Every model beside the target; one still to come shows dots."""
    shown = [*map(number, target.mean), f"{target.cv[F]:.2f}", f"{target.branching[X, F]:.0%}"]
    rows: list[list[Child]] = [[el("b", each) for each in (source, *shown)]]
    for model, title in TITLES.items():
        choose = sets(model=model, tab="dwells")
        rows.append([el("button", title, type="button", class_="link", data_set=choose)])
        rows[-1] += _scores(found[model], target) if model in found else ["…"] * len(shown)
    means = [f"{name}, s" for name in NAMES]
    return table(["", *means, "CV of F", "X returns to F"], rows)


def network_table(network: Network, skeleton: Skeleton) -> Element:
    """The fitted parameters, and what the flow holds with the noise off."""
    family, values = network.model.split("-")[0], np.array(network.parameters)
    rows: list[list[Child]] = [["Without noise"]]
    rows[0] += [_HOLDERS.get(each, each) for each in skeleton.holds_by]
    facts = [f"τ = {number(1000 * network.tau)} ms", f"σ = {number(network.noise)}"]
    if family == "glv":
        rows.append(["Exit rate λ", *map(number, values)])
    elif family == "ctrnn":
        rows.append(["Drive w − fold", *(number(each, 2) for each in values - ctrnn_fold())])
        facts.append(f"fold at w = {ctrnn_fold():.5f}")
    else:
        named = zip(WEIGHTS, values, strict=True)
        facts += [f"{each.label} = {number(value)}" for each, value in named]
    outcome: Outcome = "pass" if skeleton.confirmed else "fail"
    claim = "as designed" if skeleton.confirmed else "not as designed"
    return el(
        "div",
        el("p", _EQUATIONS[family] + " + noise", class_="equation"),
        table(["", *map(_state, range(len(STATES)))], rows),
        _note(", ".join(facts)),
        el("p", verdict(outcome, f"The flow without noise is {claim}.")),
    )


def rate_table(rates: Floats) -> Element:
    rows: list[list[Child]] = [
        [_state(state), *(number(rate) if rate else "·" for rate in row)]
        for state, row in enumerate(rates)
    ]
    header = ["Per second, from", *(f"to {state}" for state in STATES)]
    rule = "A cluster with input S turns on at 0.4 e^S per second, and off at 0.4 e^−S."
    return el("div", table(header, rows), _note(rule))


def _scores(seen: Statistics, target: Statistics) -> list[Element]:
    judgement = judge(seen, target)
    means = zip(judgement.each_mean, seen.mean, strict=True)
    return [
        *(verdict(outcome, _known(mean)) for outcome, mean in means),
        verdict(judgement.spread, _known(seen.cv[F], ".2f")),
        verdict(judgement.returns, _known(seen.branching[X, F], ".0%")),
    ]


def _state(state: int) -> Element:
    return el("span", NAMES[state], class_="badge", style=f"--badge: var(--c-{COLORS[state]})")


def _known(value: float, form: str = "") -> str:
    if np.isnan(value):
        return "none"
    return format(value, form) if form else number(value)


def _with_error(statistics: Statistics, state: int) -> str:
    mean, error = _known(statistics.mean[state]), statistics.error[state]
    return mean if np.isnan(error) else f"{mean} ± {number(error, 1)}"


def _note(text: str) -> Element:
    return el("p", text, class_="footnote")
