"""Arithmetic as a graph in which equal expressions are one node.

A node is its index, and its operands have lower ones. Nothing else of a text reaches the compiler.
"""

import copy
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from engine.equations import limits
from engine.errors import InputError

STATE, PARAMETER, TIME, NOISE = 1, 2, 4, 8
"""Inputs, as bits of `Graph.reads`."""
_INPUTS = {"state": STATE, "parameter": PARAMETER, "time": TIME, "noise": NOISE}

OPERATIONS: Mapping[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "pow": np.power,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "erf": special.erf,
    "erfc": special.erfc,
    "abs": np.abs,
    "floor": np.floor,
    "fmod": np.fmod,
    "max": lambda a, b: np.where(a > b, a, b),
    "min": lambda a, b: np.where(a < b, a, b),
    "less": lambda a, b: 1.0 * (a < b),
    "at most": lambda a, b: 1.0 * (a <= b),
    "equal": lambda a, b: 1.0 * (a == b),
    "choose": lambda test, a, b: np.where(test != 0, a, b),
}
_QUIET: Mapping[str, Callable[..., float]] = {
    name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "abs")
}
"""Never raise, and are far quicker than NumPy's on the indices of long sums."""
JUMPS = ("less", "at most", "equal", "choose", "floor", "fmod")


class TooLargeError(InputError):
    pass


class Graph:
    def __init__(self) -> None:
        self.nodes: list[tuple[Any, ...]] = []
        """An operation and its operands; ("number", value); or an input and its index."""
        self.reads: list[int] = []
        self._known: dict[tuple[Any, ...], int] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def copy(self) -> "Graph":
        other = copy.copy(self)
        other.nodes, other.reads, other._known = [*self.nodes], [*self.reads], {**self._known}
        return other

    def number(self, value: float) -> int:
        return self._node(("number", math.nan if math.isnan(value) else float(value) + 0.0), 0)

    def input(self, kind: str, index: int = 0) -> int:
        return self._node((kind, index), _INPUTS[kind])

    def value(self, node: int) -> float | None:
        return None if self.reads[node] else float(self.nodes[node][1])

    def operands(self, node: int) -> tuple[int, ...]:
        return self.nodes[node][1:] if self.nodes[node][0] in OPERATIONS else ()

    def __call__(self, operation: str, *operands: int) -> int:
        reads = 0
        for each in operands:
            reads |= self.reads[each]
        if not reads and operation in _QUIET:
            return self.number(_QUIET[operation](*(self.nodes[each][1] for each in operands)))
        if not reads:
            with np.errstate(all="ignore"):
                return self.number(OPERATIONS[operation](*map(self.value, operands)))
        simpler = self._simpler(operation, *operands)
        if simpler is not None:
            return simpler
        ordered = sorted(operands) if operation in ("add", "mul") else operands
        return self._node((operation, *ordered), reads)

    def _simpler(self, operation: str, a: int, b: int = -1, c: int = -1) -> int | None:
        zero, one, inner = self.zero, self.one, self.nodes[a]
        match operation:
            case "add" if zero in (a, b):
                return a if b == zero else b
            case "sub" if zero in (a, b):
                return a if b == zero else self("neg", b)
            # Rates such as x/(1 − exp(−x)) would lose every digit near x = 0.
            case "sub" if b == one and inner[0] == "exp":
                return self("expm1", inner[1])
            case "sub" if a == one and self.nodes[b][0] == "exp":
                return self("neg", self("sub", b, a))
            case "add" if self.value(a) == -1 or self.value(b) == -1:
                return self("sub", b if self.value(a) == -1 else a, one)
            case "mul" if zero in (a, b) or one in (a, b):
                return zero if zero in (a, b) else a if b == one else b
            case "div" if a == zero or b == one:
                return a
            case "neg" if inner[0] == "neg":
                return int(inner[1])
            case "choose" if not self.reads[a] or b == c:
                return c if a == zero else b
            case "pow" if (power := self.value(b)) is not None:
                return self._power(a, power)
        return None

    def _power(self, base: int, power: float) -> int | None:
        if power == 0.5:
            return self("sqrt", base)
        if not (abs(power) <= 16 and power.is_integer()):
            return None
        if power <= 0:
            return (
                self("div", self.one, self("pow", base, self.number(-power))) if power else self.one
            )
        half = self("pow", base, self.number(power // 2))
        return self("mul", self("mul", half, half), base if power % 2 else self.one)

    def _node(self, key: tuple[Any, ...], reads: int) -> int:
        node = self._known.setdefault(key, len(self.nodes))
        if node == len(self.nodes):
            if node >= limits.OPERATIONS:
                del self._known[key]
                raise TooLargeError(f"The model needs over {limits.OPERATIONS:,} operations.")
            self.nodes.append(key)
            self.reads.append(reads)
        return node

    def under(self, tops: Iterable[int], reading: int = -1) -> list[int]:
        """`tops` and all that they need, in an order that can be worked out. With `reading`, only
        those that depend on such inputs."""
        seen, waiting = set[int](), list(tops)
        while waiting:
            node = waiting.pop()
            if node not in seen and (reading < 0 or self.reads[node] & reading):
                seen.add(node)
                waiting += self.operands(node)
        return sorted(seen)

    def inputs(self, tops: Iterable[int], kind: str) -> list[int]:
        """The indices of those of that kind which `tops` depend on."""
        found = (self.nodes[each] for each in self.under(tops, _INPUTS[kind]))
        return sorted(each[1] for each in found if each[0] == kind)

    def substituted(self, tops: Sequence[int], changes: Mapping[int, int]) -> list[int]:
        """`tops` with some inputs replaced."""
        new, reading = dict(changes), 0
        for each in changes:
            reading |= self.reads[each]
        for node in self.under(tops, reading):
            if any(each in new for each in self.operands(node)):
                operands = (new.get(each, each) for each in self.operands(node))
                new[node] = self(self.nodes[node][0], *operands)
        return [new.get(each, each) for each in tops]

    def evaluated(self, tops: Sequence[int], **inputs: Any) -> list[Any]:
        """In NumPy. Each kind of input is a sequence of numbers, or of arrays."""
        values: dict[int, Any] = {}
        with np.errstate(all="ignore"):
            for node in self.under(tops):
                kind, *rest = self.nodes[node]
                if kind in OPERATIONS:
                    values[node] = OPERATIONS[kind](*(values[each] for each in rest))
                else:
                    values[node] = rest[0] if kind == "number" else inputs[kind][rest[0]]
        return [values[each] for each in tops]
