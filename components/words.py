"""Numbers and results in plain words."""

import string

from components.colors import regime_color
from components.markup import Element, el, sentence
from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import Portrait
from engine.parameters import Values

REGIME_NAMES = {
    "single": "single state",
    "multistable": "multistable",
    "cycle": "cycle",
    "cycle+single": "cycle + single state",
    "cycle+multistable": "cycle + multistable",
    "heteroclinic": "heteroclinic",
    "neutral": "neutral",
    "unresolved": "unresolved",
}


def number(value: float, digits: int = 3) -> str:
    """With a true minus sign, and large values in full."""
    text = f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return text.replace("e-0", "e-").replace("-", "−")


def complex_number(value: complex, digits: int = 3) -> str:
    if abs(value.imag) < 1e-12:
        return number(value.real, digits)
    sign = "+" if value.imag > 0 else "−"
    return f"{number(value.real, digits)} {sign} {number(abs(value.imag), digits)}i"


def equation(template: str, values: Values) -> Element:
    """A model's equations with the current values in place."""
    parts: list[Element | str] = []
    for text, name, _, _ in string.Formatter().parse(template):
        value = values[name] if name else 0.0
        if value < 0 and text.endswith("+ "):
            text, value = text[:-2] + "− ", -value
        parts += [text, el("b", number(value, 4))] if name else [text]
    return el("p", *parts, class_="equation")


def regime_sentence(portrait: Portrait, run: Trajectory, noise: float) -> Element:
    """Which regime this is, and why."""
    title = REGIME_NAMES[portrait.regime].capitalize()
    return sentence(title, _why(portrait, run, noise), color=regime_color(portrait.regime))


def _why(portrait: Portrait, run: Trajectory, noise: float) -> str:
    stable = sum(each.kind == "stable" for each in portrait.equilibria)
    if portrait.cycle:
        cycle = f"A limit cycle of period {number(portrait.cycle.period)}"
        if stable:
            rests = "a stable state" if stable == 1 else f"{stable} stable states"
            return f"{cycle} coexists with {rests}; noise can knock the run from one to another."
        if len(portrait.ghosts):
            return f"{cycle} keeps its own time, slowing where it passes each ghost."
        return f"{cycle} attracts the run, which goes round with or without noise."
    if portrait.regime == "heteroclinic":
        if noise:
            return "The run passes from saddle to saddle, and the noise sets how long it stays."
        return "The run passes from saddle to saddle, and without noise stays longer each time."
    if portrait.regime == "multistable":
        if not noise:
            return f"Each of {stable} stable states holds the run for good; the start picks one."
        if len(run.holders) > 2:
            return f"Each of {stable} stable states holds the run until noise kicks it out."
        return f"There are {stable} stable states, and this noise is too weak to switch them often."
    return {
        "single": "One stable equilibrium attracts every run, so nothing switches.",
        "neutral": "Exactly on a boundary: orbits neither settle nor spread; the start picks one.",
    }.get(portrait.regime, "No attractor could be confirmed here; this is at or by a bifurcation.")
