"""What `/langevin` says."""

import math

from components.ui.markup import Element, button, el, reason, sentence, table
from components.ui.words import equation, number
from engine.langevin.study import Evidence, Study
from engine.langevin.survival import Survival
from engine.recordings.recording import counted, listed


def seconds(survival: Survival) -> str:
    low, high = map(_rounded, survival.interval)
    return f"{_rounded(survival.mean)} s ({low}–{high})"


def run_sentence(study: Study, reversals: int, duration: float, noise_scale: float) -> Element:
    times = {1: "once", 2: "twice"}.get(reversals, f"{reversals} times")
    run = f"Noise alone reverses this run {times} in {number(duration)} s."
    if not any(each.kind == "forward" for each in study.attractors):
        run = "The fit has no forward cycle to escape from."
    elif not noise_scale:
        run = f"Without noise it {'reverses ' + times if reversals else 'never reverses'}."
    elif not reversals:
        run = f"This noise is too weak to reverse it in {number(duration)} s."
    elif study.evidence:
        run = f"This run reverses {times}."
    evidence = study.evidence
    if evidence is None:
        return sentence("Illustrative model", f"Made up, not fitted to a worm. {run}")
    predicted = f"{_rounded(evidence.predicted)} s" if evidence.predicted else "far longer"
    means = f"Mean survival is {_rounded(evidence.survival.mean)} s; the fit predicts {predicted}."
    return sentence(f"Fit to {counted(len(evidence.names), 'recording')}", f"{means} {run}")


def equations(noise_scale: float) -> Element:
    template = "dφ = 2π ω dt\ndω = F(ω, φ) dt + √{scale} σ(ω, φ) dW"
    return equation(template, {"scale": noise_scale})


def no_files() -> Element:
    return reason(
        "Fit your own worms",
        "One row a frame; the first two columns are the eigenworm amplitudes a₁ and a₂.",
        el("br"),
        button("Use my recordings", source="upload"),
    )


def no_data() -> Element:
    return reason(
        "The illustrative model has no data",
        "Fit a model to compare it with what it was fitted to.",
        el("br"),
        button("A simulation", source="simulated"),
        " ",
        button("Real worms", source="roaming"),
    )


def fit_facts(evidence: Evidence) -> Element:
    smoothing = "None"
    if evidence.smoothing:
        smoothing = (
            f"{number(evidence.smoothing)} s. Smoothing removes fast noise, so σ and the "
            "prediction depend on it and on the frame rate."
        )
    cut = _rounded(evidence.censored_mean)
    rows = [
        ("Recordings", listed(evidence.names)),
        ("Usable time", f"{evidence.seconds:,.0f} s"),
        ("Reversals", f"{evidence.survival.reversals:,}"),
        ("Survival", f"{seconds(evidence.survival)}; {cut} s with the bouts that gaps cut short"),
        ("Orders of F", "{} in ω, {} in φ".format(*evidence.orders)),
        ("Smoothing", smoothing),
        *(("Note", note) for note in evidence.notes),
    ]
    return table(("Fact", "Value"), rows)


def _rounded(time: float) -> str:
    return "∞" if math.isinf(time) else f"{time:,.{1 if time < 100 else 0}f}"
