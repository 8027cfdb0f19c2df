"""The name of each kind of bifurcation, and a sentence on what happens there."""

from components.ui.markup import Element, sentence
from components.ui.words import number
from engine.dynamics.continuation.diagram import Bifurcation, Diagram

_NAMES = {"hopf": "Hopf", "snic": "SNIC", "cycle-fold": "fold of cycles"}
_NAMES |= {"period-doubling": "period doubling", "budget": "cut short", "unresolved": "lost"}
_HAPPENS = {
    "fold": "two equilibria meet and vanish. Just beyond, the flow still slows by their ghost.",
    "transcritical": "two equilibria pass through each other, and trade a direction's stability.",
    "pitchfork supercritical": "an equilibrium loses a stable direction to two new ones beside it.",
    "pitchfork subcritical": "two unstable equilibria close in on a third, and make it unstable.",
    "pitchfork": "one equilibrium becomes three.",
    "branch point": "several branches meet.",
    "hopf supercritical": "a spiral turns from inward to outward, and a small cycle of period "
    "{period} grows round it.",
    "hopf subcritical": "an unstable cycle of period {period} shrinks onto an equilibrium, and "
    "turns its spiral outward.",
    "hopf": "a spiral of period {period} turns from inward to outward. The usual test cannot "
    "tell what it sheds.",
    "cycle-fold": "two cycles, of period {period}, meet and vanish.",
    "period-doubling": "a cycle of period {period} has a Floquet multiplier of −1, and one of "
    "twice the period branches off.",
    "torus": "a cycle of period {period} begins to wobble at a second frequency, on a torus.",
    "homoclinic": "a cycle touches a saddle and ends. Its period grows without bound.",
    "snic": "two equilibria appear on a cycle and stop it. Its period grows without bound.",
}


def event_name(kind: str) -> str:
    return _NAMES.get(kind, kind)


def what_happens(diagram: Diagram, point: Bifurcation) -> Element:
    words = _HAPPENS.get(f"{point.kind} {point.criticality}") or _HAPPENS[point.kind]
    title = f"{point.criticality or ''} {event_name(point.kind)}".strip()
    where = f"At {diagram.parameter.label} = {number(rounded(diagram, point.value), 6)}, "
    period = number(point.period or 0)
    return sentence(title[0].upper() + title[1:], where + words.format(period=period), color="bad")


def rounded(diagram: Diagram, value: float) -> float:
    """Without the digits that only rounding error gave it, so that 0 is 0."""
    axis = diagram.parameter
    return 0.0 if abs(value) < 1e-9 * (axis.high - axis.low) else float(f"{value:.10g}")
