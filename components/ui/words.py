"""Numbers and results in plain words."""

import string

from components.ui.markup import Element, el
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
    "chaos": "chaos",
    "chaos+single": "chaos + single state",
    "chaos+multistable": "chaos + multistable",
    "chaos+cycle": "chaos + cycle",
    "escape": "escape",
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
