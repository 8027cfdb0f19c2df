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
    check = evidence.check
    alike = check.observed if check else evidence.predicted
    predicted = f"{_rounded(alike)} s" if alike else "far longer"
    means = (
        f"Mean survival is {_rounded(evidence.survival.mean)} s; "
        f"{'measured alike, ' * bool(check)}the fit gives {predicted}."
    )
    if check and check.range:
        low, high = map(_rounded, check.range)
        told = f"{means} It fits badly, and other settings give {low} to {high} s."
        return sentence("A rough fit", told, color="pause")
    if evidence.warnings and not check:
        told = f"{means} That depends on the frame rate, since the steps are not independent."
        return sentence("The paper's estimator", told, color="pause")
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
    smoothing, check = (
        f"{number(evidence.smoothing)} s" if evidence.smoothing else "None",
        evidence.check,
    )
    found = []
    if check:
        smoothing += ", only to time the data's reversals" * bool(evidence.smoothing)
        found = [
            (
                "Frames used",
                f"One every {number(check.interval, 2)} s, with a jitter of "
                f"{number(check.jitter, 2)} rad",
            ),
            (
                "Residuals",
                f"Kurtosis {check.kurtosis:.1f} and correlation {check.memory:.2f}; "
                "ideally 3 and 0",
            ),
        ]
    cut = _rounded(evidence.censored_mean)
    rows = [
        *(("Warning", each) for each in evidence.warnings),
        ("Recordings", listed(evidence.names)),
        ("Usable time", f"{evidence.seconds:,.0f} s"),
        ("Reversals", f"{evidence.survival.reversals:,}"),
        ("Survival", f"{seconds(evidence.survival)}; {cut} s with the bouts that gaps cut short"),
        ("Orders of F", "{} in ω, {} in φ".format(*evidence.orders)),
        ("Smoothing", smoothing),
        *found,
        *(("Note", note) for note in evidence.notes),
    ]
    return table(("Fact", "Value"), rows)


def _rounded(time: float) -> str:
    return "∞" if math.isinf(time) else f"{time:,.{1 if time < 100 else 0}f}"
