"""A step's goal: conditions on the numbers that the page's own routes give."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError

_FORM = re.compile(
    r"(?:(?P<route>[\w-]+)/|(?P<control>\?))?(?P<path>[\w.-]+)\s*"
    r"(?P<test><=|>=|!=|=|<|>|(?<=\s)(?:has|lacks)(?=\s))\s*(?P<value>[^=<>\s].*)"
)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

CONTROLS = "?"


@dataclass(frozen=True)
class Condition:
    source: str
    """A route below the page's own, "" for that one, or `CONTROLS` for the parameters."""
    path: tuple[str, ...]
    test: str
    value: str

    def holds(self, answer: Any) -> bool:
        found = _follow(answer, self.path)
        if self.test in ("has", "lacks"):
            among = found if isinstance(found, list) else [found]
            return any(_same(each, self.value) for each in among) == (self.test == "has")
        if self.test in ("=", "!="):
            return _same(found, self.value) == (self.test == "=")
        return isinstance(found, int | float) and _ORDERS[self.test](found, float(self.value))


def parse_condition(text: str) -> Condition:
    form = _FORM.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if form is None:
        raise InputError(f"“{text}” is not a condition. Write one like `cycle.period > 100`.")
    if form["test"] in _ORDERS and _number(form["value"]) is None:
        raise InputError(f"in “{text}”, {form['test']} needs a number.")
    source = form["route"] or form["control"] or ""
    return Condition(source, tuple(form["path"].split(".")), form["test"], form["value"])


def reached(conditions: Sequence[Condition], answer_of: Callable[[str], Any]) -> bool:
    """`answer_of(source)` gives plain JSON data. The controls go first, as they cost nothing."""
    answers: dict[str, Any] = {}
    for condition in sorted(conditions, key=lambda each: each.source != CONTROLS):
        if condition.source not in answers:
            answers[condition.source] = answer_of(condition.source)
        if not condition.holds(answers[condition.source]):
            return False
    return True


def _follow(data: Any, path: Sequence[str]) -> Any:
    """On a list, a number picks an item, `count` counts, and a field is read from every item."""
    if not path or data is None:
        return data
    name, *rest = path
    if isinstance(data, list):
        if name == "count":
            return len(data)
        if re.fullmatch(r"-?\d+", name):
            return _follow(data[int(name)], rest) if -len(data) <= int(name) < len(data) else None
        return [_follow(each, path) for each in data]
    if not isinstance(data, dict) or name not in data:
        known = f" The fields are {', '.join(data)}." if isinstance(data, dict) else ""
        raise InputError(f"The goal names the field “{name}”, which is not there.{known}")
    return _follow(data[name], rest)


def _same(found: Any, text: str) -> bool:
    if found is None or isinstance(found, bool):
        return text == {None: "null", True: "true", False: "false"}[found]
    return bool(found == (_number(text) if isinstance(found, int | float) else text))


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
