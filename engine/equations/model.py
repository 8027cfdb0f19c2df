"""A text as a model."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Floats
from engine.equations.compiling.graph import TooLargeError
from engine.equations.compiling.rules import Rules, rules_of
from engine.equations.family import TypedFamily
from engine.equations.ranges import ranges_of
from engine.equations.reading.declarations import Declarations, read
from engine.equations.reading.symbols import label
from engine.errors import InputError
from engine.models.base import Model, Preset, System
from engine.parameters import Number, Values

PREFIX = "p_"


@dataclass(frozen=True, eq=False, kw_only=True)
class TypedModel(Model):
    text: str
    declared: Declarations = field(repr=False)
    family: TypedFamily = field(repr=False)
    notes: tuple[str, ...]
    """Where the text was read otherwise than XPPAUT would, and what was skipped."""
    labels: tuple[str, ...]
    """Of the variables, as they are shown."""

    @property
    def rules(self) -> Rules:
        return self.family.code.rules

    def starting(self, start: tuple[float, ...] | None) -> "TypedModel":
        """The same equations from another start."""
        if start is None:
            return self
        if np.shape(start) != (len(self.labels),) or not np.isfinite(start).all():
            count, names = len(self.labels), ", ".join(self.state_names[:8])
            raise InputError(
                f"start must be {count} finite numbers, for {names}{', …' * (count > 8)}."
            )
        x, key = np.array(start, float), (*self.key[:2], tuple(map(float, start)))
        return replace(self, build=lambda values: replace(self.build(values), start=x), key=key)

    def outputs(self, system: System, times: Floats, states: Floats) -> Mapping[str, Floats]:
        """Each `aux` quantity along a run."""
        inputs = {"state": states.T, "parameter": system.coefficients, "time": [times + self.began]}
        found = self.rules.graph.evaluated(list(self.rules.outputs.values()), **inputs)
        return {
            name: np.broadcast_to(each, len(times))
            for name, each in zip(self.rules.outputs, found, strict=True)
        }

    @property
    def began(self) -> float:
        return self.declared.option("t0") or 0.0


@functools.lru_cache(maxsize=24)
def parse_model(text: str) -> TypedModel:
    """The model that `text` spells: typed equations, or the content of an XPPAUT file.

    Every analysis takes it as it takes `GLV`. Its `parameters` and `state_names` are in lower case,
    and `notes` says where it was read otherwise than XPPAUT would. Bad text raises an `InputError`
    with a `line` and a `column`. docs/equations.md gives the syntax and the limits.
    """
    if not isinstance(text, str):
        raise InputError(f"text must be a string, not a {type(text).__name__}.")
    declared = read(text)
    rules, began = rules_of(declared), declared.option("t0") or 0.0
    g, defaults = rules.graph, np.array([*rules.defaults.values(), began])
    usual = np.array(g.evaluated(rules.starts, parameter=defaults), float)
    moves = any(g.reads[each] for each in rules.starts)
    try:
        family = TypedFamily(rules, defaults, usual)
    except TooLargeError as error:
        raise declared.source.error(0, str(error)) from None
    dt, total = (abs(declared.option(name) or 0) for name in ("dt", "total"))
    step = min(family.sizes.step, dt if dt and rules.wieners else np.inf)
    longest = (2 * dt or (total or 20) / 400) if rules.forced else None

    def build(values: Values) -> System:
        given = np.array(
            [*(values[name] for name in rules.defaults), values.get("t", began)], float
        )
        start = np.array(g.evaluated(rules.starts, parameter=given), float) if moves else usual
        return family.system(given, start, step, longest)

    parameters = _parameters(declared, rules, began, total or 20)
    used = [parameters[k].name for k in g.inputs(rules.rates, "parameter")] + ["t"] * rules.forced
    first, second, *_ = *sorted(used, key=lambda name: name not in declared.ranges), "", ""
    return TypedModel(
        name="equations",
        title="Your equations",
        key=(f"{__name__}:remade", text),
        parameters=parameters,
        build=build,
        state_names=tuple(rules.variables),
        noise=0.0,
        axes=(first, second),
        presets={name: Preset(name, values) for name, values in rules.sets.items() if values},
        text=text,
        declared=declared,
        family=family,
        notes=tuple(declared.source.notes),
        labels=tuple(label(declared.spellings[name]) for name in rules.variables),
    )


def remade(text: str, start: tuple[float, ...] | None = None) -> TypedModel:
    return parse_model(text).starting(start)


def _parameters(
    declared: Declarations, rules: Rules, began: float, total: float
) -> tuple[Number, ...]:
    defaults, ranges = dict(rules.defaults), dict(ranges_of(rules))
    low, high = declared.option("parmin"), declared.option("parmax")
    for name in list(defaults)[:1]:  # the one that XPPAUT's continuation varies
        ends = ranges[name][0] if low is None else low, ranges[name][1] if high is None else high
        ranges[name] = ends if ends[0] <= defaults[name] <= ends[1] > ends[0] else ranges[name]
    if rules.forced:
        defaults["t"], ranges["t"] = began, (began, began + total)
    return tuple(
        Number(
            name,
            label(declared.spellings.get(name, name)),
            "Frozen, for equilibria" * (name == "t"),
            default=value,
            low=(ends := declared.ranges.get(name, ranges[name]))[0],
            high=ends[1],
            step=0,
            soft=True,
            prefix=PREFIX,
        )
        for name, value in defaults.items()
    )
