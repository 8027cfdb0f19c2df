"""A model's rules as a family of compiled equations.

Its coefficients are the parameters; the time; a scale for each variable and for time; time's scale
over each of those; and the total of each conserved quantity. So units change without compiling.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import c_function
from engine.dynamics.portrait import MOST_SURVEYED
from engine.equations.compiling.calculus import complexified, derivatives
from engine.equations.compiling.graph import JUMPS, STATE, Graph
from engine.equations.compiling.machine import Differences, Function, Machine, Switch
from engine.equations.compiling.rules import Rules
from engine.models.base import PULL, Equations, Family, System, Units
from engine.models.calls import REAL, evaluate

_MOST_FOR_GHOSTS = 1500
"""Operations. The complex form takes several times as long to compile."""
_MOST_FOR_DERIVATIVES = 4000
"""Operations. A larger model, if it is only ever run, gets its Jacobian from differences."""


@dataclass(frozen=True)
class Law:
    """`weights` · x is conserved. The variable `pivot` has a weight of 1 here, and 0 in others."""

    weights: Floats
    pivot: int


@dataclass(frozen=True)
class Structure:
    periods: Floats
    """Of each variable that is an angle; otherwise 0."""
    kept_signs: Sequence[int] = ()
    laws: Sequence[Law] = ()
    positive: Sequence[int] = ()
    """Variables that start and stay at or above 0."""


def coefficients(values: Array, units: Units, totals: Array | Sequence[float] = ()) -> Floats:
    """`values` are the parameters and then the time."""
    scales = np.append(units.state, units.time)
    return np.concatenate([values, scales, units.time / scales, totals])


class Code:
    """With `clock`, time is a last variable; otherwise it is frozen. `laws` are held at their
    totals by a pull that vanishes there, which makes equilibria isolated."""

    def __init__(self, rules: Rules, clock: bool = False, laws: Sequence[Law] = ()) -> None:
        g, n, first = rules.graph.copy(), len(rules.variables), len(rules.defaults) + 1
        self.rules, self.size = rules, n + clock
        self._graph, self._count = g, first + 2 * (n + 1) + len(laws)
        tail = [g.input("parameter", k) for k in range(first, self._count)]
        scales, gains, totals = tail[: n + 1], tail[n + 1 : 2 * n + 2], tail[2 * n + 2 :]
        states = [g.input("state", i) for i in range(self.size)]
        whole = [g("mul", state, scale) for state, scale in zip(states, scales, strict=False)]
        changes = dict(zip(states[:n], whole, strict=False))
        changes[g.input("time")] = whole[n] if clock else g.input("parameter", first - 1)
        new = dict(zip(rules.tops, g.substituted(rules.tops, changes), strict=True))
        self._field = [g("mul", new[each], gains[i]) for i, each in enumerate(rules.rates)]
        self._field += [g.one] * clock
        for law, total in zip(laws, totals, strict=True):
            for i in np.flatnonzero(law.weights).tolist():
                total = g("sub", total, g("mul", g.number(law.weights[i]), whole[i]))
            pull = g("mul", g.number(PULL), g("div", total, scales[law.pivot]))
            self._field[law.pivot] = g("add", self._field[law.pivot], pull)
        varying = g.under(self._field, STATE)
        exact = len(varying) <= _MOST_FOR_DERIVATIVES or n <= MOST_SURVEYED
        slopes = enumerate(derivatives(g, self._field, states) if exact else ())
        self._jacobian = {i * self.size + j: node for i, row in slopes for j, node in row.items()}
        root = g("sqrt", scales[n])
        kicks = {
            i * rules.wieners + k: g("div", g("mul", new[node], root), scales[i])
            for i, row in enumerate(rules.noises)
            for k, node in row.items()
        }
        conditions = {k: new[each.condition] for k, each in enumerate(rules.events)}
        resets = [
            {i: g("div", new[node], scales[i]) for i, node in each.changes.items()}
            for each in rules.events
        ]
        poles = [each for each in varying if g.nodes[each][0] == "expm1"]
        functions: list[Function | Switch | Differences] = [
            Function(dict(enumerate(self._field)), self.size, mended=True),
            Function(self._jacobian, self.size**2, mended=True, poles=poles)
            if exact
            else Differences(),
            Function(conditions, len(conditions)),
            Switch(resets),
            Function(kicks, self.size * rules.wieners),
        ]
        self._machine = Machine(g, functions, self.size, self._count)
        self.addresses = self._machine.addresses
        self.jumps = any(_jumps(g, each) for each in varying)
        self.cost = max(1.0, sum(1 if g.nodes[each][0] in _QUICK else 12 for each in varying) / 40)

    @cached_property
    def complex_machine(self) -> Machine | None:
        tops = [*self._field, *self._jacobian.values()]
        small = len(self._graph.under(tops)) <= _MOST_FOR_GHOSTS and not self.rules.events
        if not (found := complexified(self._graph, tops) if small else None):
            return None
        (g, pairs), n = found, self.size
        parts = ((range(n), pairs[:n], n), (self._jacobian, pairs[n:], n * n))
        functions = [
            Function(
                {2 * k + i: pair[i] for k, pair in zip(at, own, strict=True) for i in (0, 1)},
                2 * length,
            )
            for at, own, length in parts
        ]
        return Machine(g, functions, 2 * n, self._count)


_QUICK = ("state", "add", "sub", "mul", "neg", "div", "abs", "max", "min", *JUMPS[:4])


def _jumps(g: Graph, node: int) -> bool:
    """A choice on parameters alone is none."""
    kind = g.nodes[node][0]
    return kind in JUMPS and (kind != "choose" or bool(g.reads[g.nodes[node][1]] & STATE))


class Compiled(Family):
    """It keeps its code alive, so hold it for as long as a kernel has its addresses."""

    def __init__(self, code: Code, structure: Structure | None = None) -> None:
        def caller(address: int) -> Equations:
            return lambda n, x, p, out: evaluate(address, p, x[None], out[None])

        super().__init__(caller(code.addresses[0]), caller(code.addresses[1]))
        self.code, self.structure = code, structure or Structure(np.zeros(code.size))

    @cached_property
    def addresses(self) -> tuple[int, int, int, int]:
        return (
            self.code.addresses[0],
            self.code.addresses[1],
            c_function(self.activity, REAL).address,
            0,
        )

    @cached_property
    def calls(self) -> tuple[int, ...]:
        field, jacobian, watch, reset, diffusion = self.code.addresses
        code, structure = self.code, self.structure
        angles = sum(1 << i for i in np.flatnonzero(structure.periods).tolist())
        flags = int(code.jumps), angles, sum(1 << i for i in structure.kept_signs)
        rest = len(code.rules.events), watch, reset, code.rules.wieners, diffusion
        return field, jacobian, 0, 0, 0, *flags, *rest, round(code.cost)

    @cached_property
    def complex_addresses(self) -> tuple[int, int] | None:
        machine = self.code.complex_machine
        return (machine.addresses[0], machine.addresses[1]) if machine else None

    def backwards(self, system: System) -> System | None:
        first, p = len(self.code.rules.defaults) + system.size + 2, system.coefficients.copy()
        p[first : first + system.size] *= -1
        return replace(system, coefficients=p) if self.smooth else None

    @property
    def cost(self) -> float:
        return self.code.cost
