"""Refusing a Python caller's bad arguments, by name."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from engine.errors import InputError

Value = TypeVar("Value")


class UnknownNameError(InputError, KeyError):
    """Also a `KeyError`, since a wrong name is a missing key."""

    def __str__(self) -> str:
        return str(self.args[0])


def known(name: Any, options: Iterable[str], what: str) -> str:
    """`name`, if it is among `options`. Otherwise the error offers the nearest."""
    names = list(options)
    if name in names:
        return str(name)
    guess = nearest_name(str(name), names)
    listed = ", ".join(names[:12]) + ", …" * (len(names) > 12) or "none"
    hint = f" Did you mean “{guess}”?" if guess else ""
    raise UnknownNameError(f"There is no {what} “{name}”.{hint} The choices are: {listed}.")


def nearest_name(name: str, options: Iterable[str]) -> str | None:
    lowered = {each.lower(): each for each in options}
    close = difflib.get_close_matches(name.lower(), lowered, 1, 0.5)
    return lowered[close[0]] if close else None


def within(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, whole: bool = False
) -> None:
    """`value` must be a finite number from `low` to `high`, or an array of those."""
    if (
        isinstance(value, float | int)
        and low <= value <= high
        and math.isfinite(value)
        and not whole
    ):
        return
    items = np.ravel(value).tolist()
    if all(
        isinstance(each, Real)
        and math.isfinite(each)
        and low <= float(each) <= high
        and (not whole or float(each).is_integer())
        for each in items
    ):
        return
    kind = "a whole number" if whole else "a finite number"
    span = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}"
    raise InputError(f"{name} must be {kind}{span * (low > -math.inf)}, not {value!r:.60}.")


def positive(name: str, value: Any) -> None:
    within(name, value)
    if not np.all(np.greater(value, 0)):
        raise InputError(f"{name} must be positive, not {value!r:.60}.")


class Named(dict[str, Value]):
    """A dictionary whose missing keys are refused as `known` does."""

    def __init__(self, what: str, entries: Any) -> None:
        super().__init__(entries)
        self.what = what

    def __missing__(self, key: str) -> Value:
        return self[known(key, self, self.what)]
