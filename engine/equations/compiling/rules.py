"""A text's whole model as nodes of a graph: rates, noise, events, starts and outputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.equations.compiling.calculus import derivatives
from engine.equations.compiling.graph import NOISE, STATE, TIME, Graph, TooLargeError
from engine.equations.compiling.meaning import Meaning
from engine.equations.reading.declarations import Declarations, Declared
from engine.equations.reading.formulas import Formula
from engine.equations.reading.source import TextError, quoted

_XPPAUT_FLAGS = ("out_put", "arret", "no_interp")


@dataclass(frozen=True)
class Event:
    """When `condition` rises through 0, each variable in `changes` takes its new value."""

    condition: int
    changes: Mapping[int, int]


@dataclass(frozen=True)
class Rules:
    graph: Graph
    variables: Sequence[str]
    defaults: Mapping[str, float]
    """Of the parameters, in the order of the graph's inputs."""
    rates: Sequence[int]
    """Without their noise."""
    noises: Sequence[Mapping[int, int]]
    """For each variable, the factor of each Wiener process that it has."""
    wieners: int
    events: Sequence[Event]
    starts: Sequence[int]
    outputs: Mapping[str, int]
    sets: Mapping[str, Mapping[str, float]]
    constants: Mapping[str, float]
    """The value of everything declared with par or number."""
    order: Sequence[str]
    """Of the fixed quantities, as they need each other."""

    @property
    def tops(self) -> list[int]:
        """All that a run needs."""
        events = [node for e in self.events for node in (e.condition, *e.changes.values())]
        return [*self.rates, *(node for each in self.noises for node in each.values()), *events]

    @property
    def forced(self) -> bool:
        return any(self.graph.reads[each] & TIME for each in self.tops)


def rules_of(declared: Declarations) -> Rules:
    source, variables = declared.source, list(declared.named("rate"))
    parameters = declared.named("par", "number")
    for target in (target for each in declared.of("event") for target, _ in each.changes):
        if target.name in parameters and target.name not in variables:
            variables.append(target.name)
            source.note(
                "moved", target.at, f"an event sets {quoted(target.text)}, so it is a variable."
            )
    try:
        meaning = Meaning(declared, variables, set())
        rules = _rules(declared, meaning, variables)
        for name in sorted(meaning.counting):
            at = parameters[name].at if name in parameters else 0
            if name not in parameters:
                raise source.error(
                    at, f"{quoted(name)} counts terms, so needs a line number {name}=…."
                )
            source.note("counts", at, f"{quoted(name)} counts terms, so it has no slider.")
        if meaning.counting:
            rules = _rules(declared, Meaning(declared, variables, meaning.counting), variables)
    except TooLargeError as error:
        raise source.error(0, str(error)) from None
    return rules


def _rules(declared: Declarations, meaning: Meaning, variables: list[str]) -> Rules:
    g, source, declarations = meaning.graph, declared.source, declared.named("rate")
    for name in declared.named("fixed"):
        meaning.of(Formula("name", text=name))
    whole = [
        meaning.of(declarations[x].formula) if x in declarations else g.zero for x in variables
    ]
    wieners = [g.input("noise", k) for k in range(len(declared.of("wiener")))]
    noises, quiet = derivatives(g, whole, wieners), dict.fromkeys(wieners, g.zero)
    for rate, factors, each in zip(whole, noises, declarations.values(), strict=False):
        within = (g.nodes[node][0] for node in g.under([rate], NOISE))
        linear = {*within} <= {"noise", "add", "sub", "neg", "mul", "div", "choose"}
        if not linear or any(g.reads[node] & NOISE for node in factors.values()):
            raise source.error(each.at, "Noise must be added to a rate, as in x'=-x+s*sqrt(x)*w.")
    starts, events = _starts(declared, meaning, variables), []
    for each in declared.of("event"):
        event = _event(declared, meaning, variables, each, quiet)
        if int(each.statement.spelling):
            events.append(event)
        else:
            starts = _set_at_start(declared, g, each, event, starts)
    outputs = {}
    for each in declared.of("aux"):
        try:
            outputs[each.statement.spelling] = g.substituted([meaning.of(each.formula)], quiet)[0]
        except TextError as error:
            source.note(
                "skip", each.at, f"{quoted(each.statement.spelling)} is skipped. {error.reason}"
            )
    defaults = {name: meaning.value(Formula("name", text=name)) for name in [*meaning.sliders]}
    for name in (name for name, value in defaults.items() if not abs(value) < 1e100):
        raise source.error(declared.named("par")[name].at, f"{quoted(name)} is undefined or huge.")
    sets = {
        each.statement.spelling: {a.name: meaning.value(b) for a, b in each.changes}
        for each in declared.of("set")
    }
    constants = {
        name: meaning.value(each.formula) for name, each in declared.named("par", "number").items()
    }
    flow = g.substituted(whole, quiet), noises, len(wieners), events
    return Rules(g, variables, defaults, *flow, starts, outputs, sets, constants, meaning.order)


def _starts(declared: Declarations, meaning: Meaning, variables: list[str]) -> list[int]:
    given = declared.named("par", "number") | declared.named("init")
    for name, each in declared.named("init").items():
        if name not in variables:
            declared.source.note(
                "init", each.at, f"{quoted(name)} has a start, but is no variable."
            )
        elif not math.isfinite(meaning.value(each.formula)):
            raise declared.source.error(each.at, f"The start of {quoted(name)} is undefined.")
    return [meaning.of(given[x].formula) if x in given else meaning.graph.zero for x in variables]


def _event(
    declared: Declarations,
    meaning: Meaning,
    variables: list[str],
    event: Declared,
    quiet: Mapping[int, int],
) -> Event:
    """As in XPPAUT, each assignment sees the ones before it."""
    g, changes = meaning.graph, dict[int, int]()
    for target, formula in event.changes:
        if target.name in _XPPAUT_FLAGS:
            declared.source.note("flag", target.at, f"{quoted(target.text)} is skipped.")
        elif target.name not in variables:
            reason = (
                "An event sets variables and declared parameters, and "
                f"{quoted(target.text)} is neither."
            )
            raise declared.source.error(target.at, reason)
        else:
            so_far = {g.input("state", k): node for k, node in changes.items()}
            changes[variables.index(target.name)] = g.substituted([meaning.of(formula)], so_far)[0]
    condition = meaning.of(event.formula)
    if any(g.reads[each] & NOISE for each in (condition, *changes.values())):
        raise declared.source.error(event.at, "An event cannot use noise.")
    return Event(g("neg", condition) if int(event.statement.spelling) < 0 else condition, changes)


def _set_at_start(
    declared: Declarations, g: Graph, written: Declared, event: Event, starts: list[int]
) -> list[int]:
    """An event of sign 0 needs its condition to be exactly 0, which happens only at the start."""
    then = {g.input("state", k): node for k, node in enumerate(starts)}
    then[g.input("time")] = g.number(declared.option("t0") or 0)
    condition, *values = g.substituted([event.condition, *event.changes.values()], then)
    if condition != g.zero or any(g.reads[each] & STATE for each in values):
        declared.source.note(
            "event", written.at, "an event of sign 0 counts only at the start, so this is skipped."
        )
        return starts
    changed = dict(zip(event.changes, values, strict=True))
    return [changed.get(k, node) for k, node in enumerate(starts)]
