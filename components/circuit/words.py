"""The command circuit's results in plain words."""

from collections.abc import Sequence

from components.plots.colors import state_color
from components.ui.markup import Element, el, sentence
from engine.circuit.attractors import Attractor
from engine.circuit.command import CommandCircuit
from engine.circuit.pulses import Response
from engine.circuit.tables import Ablation, Activation

TIME = "time (τ)"
_OTHER_COLORS = ("series0", "series2", "series1", "series7", "series4", "series3")


def color_of(name: str, index: int = 0) -> str:
    """States that are no behaviour take the colours least like those that are."""
    if name in ("forward", "reverse", "rest"):
        return state_color(name)
    return _OTHER_COLORS[index % len(_OTHER_COLORS)]


def attractor_colors(attractors: Sequence[Attractor]) -> list[str]:
    others = [each.label for each in attractors if each.name == "other"]
    return [
        color_of(each.name, others.index(each.label) if each.label in others else 0)
        for each in attractors
    ]


def fixed(value: float, places: int = 2) -> str:
    """With a true minus sign, and none on a zero."""
    return f"{round(value, places) + 0.0:.{places}f}".replace("-", "−")


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def state_tag(label: str, color: str) -> Element:
    return el("span", label, class_="badge", style=f"--badge: var(--c-{color})")


def footnote(words: str) -> Element:
    return el("p", words, class_="footnote")


def response_sentence(circuit: CommandCircuit, run: Response, start: str, pair: str) -> Element:
    if run.outcome is None:
        why = "The run reaches no stable fixed point: it oscillates, or lingers by a bifurcation."
        return sentence("Unresolved", why, color="regime-unresolved")
    end, names = run.outcome.label, [each.name for each in circuit.attractors]
    if pair:
        effect = f"leaves it in {end}" if end == start else f"takes it from {start} to {end}"
        event = f"a pulse to {pair} {effect}"
    else:
        event = f"the circuit stays in {end}" if end == start else f"{start} gives way to {end}"
    event = f"Without {joined(circuit.ablate)}, {event}" if circuit.ablate else _opening(event)
    lost = [name for name in ("forward", "reverse", "rest") if name not in names]
    count = f"It has {len(names)} stable states."
    if lost:
        count = f"{_opening(joined(lost))} {'is' if len(lost) == 1 else 'are'} lost."
    return sentence(_opening(end), f"{event}. {count}", color=color_of(run.outcome.name))


def tables_sentence(ablations: Sequence[Ablation], activations: Sequence[Activation]) -> Element:
    met = sum(each.agrees for each in ablations)
    differing = [each.pair or "no pulse" for each in activations if not each.agrees]
    cases = f"{len(activations) - len(differing)} of Table 2’s {len(activations)} cases"
    but = f"; {joined(differing)} {'differs' if len(differing) == 1 else 'differ'}"
    return sentence(
        f"{met} of {len(ablations)}",
        f"conditions match the paper’s Table 1, and {cases}{but if differing else ''}.",
        color="good" if met == len(ablations) else "bad",
    )


def _opening(words: str) -> str:
    return words[:1].upper() + words[1:]
