"""The query of /equations, and the model and setting that it stands for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.checks import known
from engine.equations import limits
from engine.equations.framing import usual_duration
from engine.equations.model import PREFIX, TypedModel, parse_model
from engine.equations.report import around
from engine.errors import InputError
from engine.models.base import System
from engine.parameters import Choice, Number, Numbers, Prefixed, Text, Values

TEXT = Text(
    "text", "Equations", "The model", default="x' = mu - x^2", longest=limits.LENGTH, verbatim=True
)
SLIDERS = Prefixed(f"{PREFIX}*", "", "Each parameter's value, and with _range its slider's ends")
NOISE = Number(
    "noise", "Noise", "Added to every rate", default=0, low=0, high=1, log_from=1e-4, soft=True
)
DURATION = Number("duration", "Duration", "Time to run", low=0)
START = Numbers("start", "Start", "The state at time 0")
LAG = Number("lag", "Lag", "Time between counted states", low=0)
ALONG = Choice("along", "Along", "The diagram's parameter", default="", options={})
X = Choice("x", "x", "The chart's horizontal axis", default="", options={})
Y = Choice("y", "y", "The chart's vertical axis", default="", options={})
RUN = [TEXT, SLIDERS, NOISE, DURATION, START]


@dataclass(frozen=True)
class Setting:
    """`written` starts where its text says."""

    written: TypedModel
    query: Values

    @classmethod
    def of(cls, query: Values) -> "Setting":
        return cls(parse_model(query["text"]), query)

    @cached_property
    def model(self) -> TypedModel:
        return self.written.starting(self.query.get("start"))

    @cached_property
    def given(self) -> dict[str, Any]:
        """The parameters and ranges that the query sets, under the model's own names."""
        fields = {each.zoom.name: each.zoom for each in self.written.parameters}
        named = {each.name: each for each in self.written.parameters}
        found = {}
        for name, text in self.query[SLIDERS.name].items():
            field = named.get(name.lower()) or fields.get(name.lower())
            if field is None:
                known(name, named, "parameter")
            else:
                found[field.name] = field.parse(text)
        return found

    @cached_property
    def system(self) -> System:
        return self.model.at(self.given)

    @property
    def duration(self) -> float:
        given: float | None = self.query["duration"]
        return usual_duration(self.written) if given is None else given

    def with_axes(self, *fields: str) -> tuple[TypedModel, Values]:
        """The model, and values in which those fields name parameters, whose ranges are given."""
        values, used = {**self.query, **self.given}, [each.name for each in self.model.parameters]
        if len(used) < len(fields):
            what = (
                "A chart needs two parameters" if len(fields) > 1 else "A diagram needs a parameter"
            )
            raise InputError(f"{what}. Any new name in a formula becomes one.")
        chosen = [self.query[each].lower() for each in fields]
        spare = (
            name for name in dict.fromkeys((*self.model.axes, *used)) if name and name not in chosen
        )
        for field, name in zip(fields, chosen, strict=True):
            values[field] = name or next(spare)
            axis = around(self.model.parameter(values[field]), values)
            values[axis.zoom.name] = axis.low, axis.high
        return self.model, values

    def variable(self, name: str, otherwise: int = 0) -> int:
        """The index of the variable that the field `name` names."""
        names = self.model.state_names
        return names.index(self.query[name]) if self.query[name] in names else otherwise
