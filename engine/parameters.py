"""A parameter is declared once; its control, validation, URL field and docs follow from that."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, TypeAlias

from engine.errors import InputError

Values: TypeAlias = Mapping[str, Any]

_MOST_NOTCHES = 20_000
_NARROWEST, _LARGEST = 1e-9, 1e100


@dataclass(frozen=True)
class Parameter:
    """`name` is the URL field, `label` what the control shows, `help` one line on its meaning."""

    name: str
    label: str
    help: str
    _: KW_ONLY
    default: Any = None
    prefix: str = ""
    """Before its name in a URL, for names that users choose."""

    @property
    def field(self) -> str:
        return self.prefix + self.name

    def taken_from(self, query: Mapping[str, str]) -> Any:
        return self.parse(query.get(self.field, ""))

    def parse(self, text: str) -> Any:
        """The value that `text` spells, or an `InputError` naming the field and its range."""
        if text.strip() == "":
            return self.default
        try:
            return self._read(text.strip())
        except ValueError:
            shown = text if len(text) <= 40 else text[:40] + "…"
            raise InputError(f"{self.field} must be {self.allowed}, not “{shown}”.") from None

    def spell(self, value: Any) -> str:
        """The text that `parse` turns back into `value`."""
        return "" if value is None else str(value)

    @property
    def allowed(self) -> str:
        """The range, in words."""
        raise NotImplementedError

    def _read(self, text: str) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A number in [low, high]. A default of None stands for "chosen automatically".

    `step` is the slider's alone: any value in range is accepted. With `log_from`, the slider is
    logarithmic from there up, and if `low` is 0 its first notch is a true zero. A `soft` range is
    only where the slider's ends begin: any value or range is accepted.
    """

    low: float
    high: float = _LARGEST
    step: float = 0.01
    log_from: float | None = None
    whole: bool = False
    unit: str = ""
    soft: bool = False

    @property
    def limits(self) -> tuple[float, float]:
        least = self.low if self.log_from else -_LARGEST
        return (least, _LARGEST) if self.soft else (self.low, self.high)

    @property
    def allowed(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return kind + _between(*self.limits)

    @property
    def slides(self) -> bool:
        """A range of very many steps, such as a seed's, gets a box and no slider."""
        step = max(self.step, 1) if self.whole else self.step
        return self.soft or bool(self.log_from) or (self.high - self.low) / step <= _MOST_NOTCHES

    @property
    def zoom(self) -> "Span":
        """The field `<name>_range`, which narrows the slider and whatever is drawn along it."""
        name, label, (low, high) = f"{self.name}_range", f"Range of {self.label}", self.limits
        return Span(name, label, "", count=2, low=low, high=high, prefix=self.prefix)

    def within(self, values: Values) -> "Number":
        """Narrowed to the range that `values` give it, if they do."""
        low, high = values.get(f"{self.name}_range") or (self.low, self.high)
        if not -math.inf < low < high < math.inf:
            raise InputError(f"{self.name}_range must be two rising numbers, not {low}, {high}.")
        return replace(self, low=low, high=high)

    def spell(self, value: Any) -> str:
        return "" if value is None else _spell(value)

    def _read(self, text: str) -> float:
        value = _number(text, *self.limits)
        if self.whole and value != int(value):
            raise ValueError(text)
        return int(value) if self.whole else value


@dataclass(frozen=True, kw_only=True)
class Numbers(Parameter):
    """Numbers in [low, high], separated by commas: so many, or with no `count` any number."""

    count: int | None = None
    low: float = -_LARGEST
    high: float = _LARGEST

    @property
    def allowed(self) -> str:
        what = f"{self.count} numbers" if self.count else "numbers"
        return f"{what}{_between(self.low, self.high)}, separated by commas"

    def spell(self, value: Any) -> str:
        return "" if value is None else ",".join(map(_spell, value))

    def _read(self, text: str) -> tuple[float, ...]:
        parts = text.split(",")
        if len(parts) != (self.count or len(parts)):
            raise ValueError(text)
        return tuple(_number(part, self.low, self.high) for part in parts)


@dataclass(frozen=True, kw_only=True)
class Span(Numbers):
    """The two ends of a range."""

    @property
    def allowed(self) -> str:
        return f"two rising numbers{_between(self.low, self.high)}, such as low,high"

    def _read(self, text: str) -> tuple[float, ...]:
        low, high = super()._read(text)
        if not high - low > _NARROWEST * max(abs(low), abs(high)):
            raise ValueError(text)
        return low, high


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """One of `options`, which maps each value to its label."""

    options: Mapping[str, str]
    """If there are none, the page supplies them, and whoever reads the value checks it."""

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.options)

    def _read(self, text: str) -> str:
        if self.options and text not in self.options:
            raise ValueError(text)
        return text


@dataclass(frozen=True, kw_only=True)
class Names(Parameter):
    """A list of names separated by commas, each among `options` if those are given."""

    default: Any = ()
    options: tuple[str, ...] | None = None
    most: int = 400

    @property
    def allowed(self) -> str:
        among = f" among {', '.join(self.options)}" if self.options else ""
        return f"up to {self.most} names{among}, separated by commas"

    def spell(self, value: Any) -> str:
        return ",".join(value)

    def _read(self, text: str) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))
        if len(names) > self.most or (self.options and not set(names) <= set(self.options)):
            raise ValueError(text)
        return names


@dataclass(frozen=True, kw_only=True)
class Files(Names):
    """The ids of up to `most` uploads. `accept` lists endings for the file dialog: ".csv,.tsv"."""

    most: int = 1
    accept: str = ""
    source: str = ""
    """If given, the files count only while the parameter `source` has this value."""

    @property
    def allowed(self) -> str:
        return f"the ids of up to {self.most} uploads, separated by commas"


@dataclass(frozen=True, kw_only=True)
class Text(Parameter):
    """Free text, which whoever reads it checks further."""

    default: Any = ""
    longest: int = 2000
    verbatim: bool = False
    """It keeps the blanks at its ends, as it must if its lines are counted."""

    def parse(self, text: str) -> Any:
        value = super().parse(text)
        return text if self.verbatim and text.strip() else value

    @property
    def allowed(self) -> str:
        return f"text of at most {self.longest} characters"

    def _read(self, text: str) -> str:
        if len(text) > self.longest:
            raise ValueError(text)
        return text


@dataclass(frozen=True, kw_only=True)
class Prefixed(Parameter):
    """Every field that begins as `name` does before its *, as texts by the rest of their names."""

    def taken_from(self, query: Mapping[str, str]) -> dict[str, str]:
        prefix = self.name.removesuffix("*")
        own = sorted(name for name in query if name.startswith(prefix) and query[name].strip())
        return {name.removeprefix(prefix): query[name] for name in own}

    @property
    def allowed(self) -> str:
        return "any such field"

    def spell(self, value: Any) -> str:
        return ""


def parse_query(parameters: Iterable[Parameter], query: Mapping[str, str]) -> dict[str, Any]:
    """Each parameter's value: missing ones take their default, and other fields are ignored."""
    return {each.name: each.taken_from(query) for each in parameters}


def _number(text: str, low: float, high: float) -> float:
    value = float(text.replace("\N{MINUS SIGN}", "-"))
    if not (math.isfinite(value) and low <= value <= high):
        raise ValueError(text)
    return value + 0.0  # −0 and 0 are one cache key


def _between(low: float, high: float) -> str:
    if high < _LARGEST:
        return f" from {_spell(low)} to {_spell(high)}"
    return f" of at least {_spell(low)}" if low > -_LARGEST else ""


def _spell(value: float) -> str:
    return str(int(value)) if abs(value) < 1e16 and value == int(value) else repr(float(value))
