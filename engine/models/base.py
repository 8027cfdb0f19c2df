"""What an analysis may know about a model.

A `Family` is a form of equations, a `System` is one with its coefficients filled in, and a `Model`
maps a few named parameters to systems.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from engine.arrays import Array, Complexes, Floats
from engine.checks import Named, known, within
from engine.compiling import c_function
from engine.errors import InputError
from engine.models.calls import ANGLES, BLOCK, COMPLEX, EVENTS, JUMPS, REAL, evaluate
from engine.parameters import Number, Values

Equations: TypeAlias = Callable[[int, Array, Array, Array], None]
PULL = 1.37
_PRESET_FIELDS = ("noise", "seed", "duration", "start", "along")


def _identity(n: int, x: Array, p: Array, out: Array) -> None:
    for i in range(n):
        out[i] = x[i]


@dataclass(frozen=True)
class Units:
    """What a reduced system's 1 stands for, in each variable and in time."""

    state: Floats
    time: float = 1.0
    laws: int = 0
    """So many conserved quantities are held at their totals, each by an eigenvalue of −`PULL`."""


@dataclass(frozen=True, eq=False)
class Family:
    """Equations as plain functions `(n, x, p, out)`, which numba compiles on first use.

    `x` holds the n state variables and `p` the coefficients; the result goes into `out`. All three
    are bare pointers: index them, but do not slice them. `field` and `jacobian` are also compiled
    for complex `x`, to find ghosts, so they must be analytic: no `abs`, no comparisons of `x`.
    """

    field: Equations
    jacobian: Equations
    """Row-major: `out[i * n + j]` is the derivative of field i by variable j."""
    activity: Equations = _identity
    log_field: Equations | None = None
    """The field of log x, for equations that keep every sign and ignore it (such as the GLV).
    Runs without noise then use log coordinates, and equilibria are listed with x ≥ 0."""
    state_of: Callable[[Floats, Floats], Floats] = lambda activity, p: activity
    """The inverse of `activity`, in NumPy."""
    block: Callable[[int, Array, Array, Array, Array], None] | None = None
    """Field and activity of many float32 systems at once, which speeds up sweeps (see `calls`)."""

    one_cycle: bool = False
    """At most one cycle is ever stable, so a search may stop at the first."""

    @cached_property
    def calls(self) -> tuple[int, ...]:
        """See `calls.FIELD`. Typed equations fill in the rest."""
        return (*self.addresses, int(self.one_cycle), 0, 0, 0, 0, 0, 0, 0, 0, 1)

    @property
    def smooth(self) -> bool:
        return not (self.calls[EVENTS] or self.calls[JUMPS])

    @property
    def angles(self) -> list[int]:
        return [i for i in range(62) if self.calls[ANGLES] >> i & 1] if self.calls[ANGLES] else []

    @property
    def cost(self) -> float:
        """Of one call of the field, against that of a ring."""
        return 1.0

    def reduced(self, system: "System", *others: "System") -> "tuple[System, Units]":
        """`system` in units in which its states and rates, and those of `others`, are near 1.

        Every analysis works in those. Equations written for the engine are taken to be so already.
        """
        return system, Units(np.ones(system.size))

    def backwards(self, system: "System") -> "System | None":
        """A reduced system with time reversed, if the family can give that."""
        return None

    def for_runs(self, system: "System") -> "tuple[System, Units]":
        """As `reduced`. Equations that depend on time have it as a last variable here."""
        return system.reduced

    @cached_property
    def addresses(self) -> tuple[int, int, int, int]:
        """Of field, Jacobian, activity and log field (0 if none), as kernels take them."""
        field, jacobian, activity, log_field = (
            c_function(each, REAL).address if each else 0
            for each in (self.field, self.jacobian, self.activity, self.log_field)
        )
        return field, jacobian, activity, log_field

    @cached_property
    def complex_addresses(self) -> tuple[int, int] | None:
        """Of field and Jacobian for complex states; None if the field has no complex form."""
        return c_function(self.field, COMPLEX).address, c_function(self.jacobian, COMPLEX).address

    @cached_property
    def block_address(self) -> int:
        return c_function(self.block, BLOCK, fast=True).address if self.block else 0


@dataclass(frozen=True, eq=False)
class System:
    """One vector field."""

    family: Family
    coefficients: Floats
    start: Floats
    """The default starting state, shape (n,)."""
    seeds: Floats
    """Where the search for equilibria starts, shape (count, n)."""
    step: float = 0.05
    """A time step that resolves the fastest motion, for runs with noise."""
    longest_step: float | None = None
    """For runs without noise, so that none steps over a brief stimulus."""
    probes: Floats | None = None
    """Further starts from which to look for attractors, shape (count, n)."""

    @property
    def reduced(self) -> "tuple[System, Units]":
        return self.family.reduced(self)

    @property
    def starts(self) -> Floats:
        """Its own, and then the probes."""
        return np.vstack([self.start] if self.probes is None else [self.start, self.probes])

    @property
    def size(self) -> int:
        return len(self.start)

    def field(self, states: Array) -> Floats:
        """dx/dt at one state (n,) or many (count, n)."""
        return self._evaluate(0, states, (self.size,))

    def jacobian(self, states: Array) -> Floats:
        return self._evaluate(1, states, (self.size, self.size))

    def activity(self, states: Array) -> Floats:
        return self._evaluate(2, states, (self.size,))

    def ghost_activity(self, roots: Complexes) -> Floats:
        """The real part of the activity at complex roots (count, n): where ghosts are drawn."""
        out = np.empty_like(roots)
        for root, row in zip(roots, out, strict=True):
            self.family.activity(self.size, root, self.coefficients, row)
        return out.real

    def _evaluate(self, which: int, states: Array, shape: tuple[int, ...]) -> Floats:
        states = np.ascontiguousarray(states, dtype=float)
        if states.shape[-1] != self.size:
            raise InputError(f"A state has {self.size} variables, not {states.shape[-1]}.")
        rows = states.reshape(-1, self.size)
        out = np.empty((len(rows), self.size ** len(shape)))
        evaluate(self.family.addresses[which], self.coefficients, rows, out)
        return out.reshape(states.shape[:-1] + shape)


@dataclass(frozen=True)
class Preset:
    label: str
    values: Values


@dataclass(frozen=True, eq=False)
class Model:
    """Named parameters, and the system that each setting of them gives."""

    name: str
    title: str
    parameters: tuple[Number, ...]
    build: Callable[[Values], System]
    state_names: tuple[str, ...]
    random_starts: Callable[[np.random.Generator, int], Floats] | None = None
    """Spread starting states for ensembles, shape (count, n). By default, draws of the seeds."""
    noise: float = 0.1
    """The default σ."""
    axes: tuple[str, str] = ("", "")
    """The two parameters that the chart shows by default."""
    along: str = ""
    """The parameter of the default diagram, if not the first of `axes`."""
    presets: Mapping[str, Preset] = field(default_factory=dict)
    opens_on: str = ""
    """The preset that links to the model's page lead to, if not the defaults."""
    equations: str = ""
    """As plain text, with `{name}` where a parameter's value goes."""
    source: str = ""
    """As they would be typed, with the same names for the parameters."""
    has_ghosts: bool = False
    """Its page then shows their roots in the complex plane, in place of eigenvalues."""
    activity_label: str = "activity"
    citation: str = ""
    summary: str = ""
    key: tuple[Any, ...] = ()
    """For a job to make it again by, if it is not in the catalogue: "module:function", and plain
    arguments."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "presets", Named("preset", self.presets))

    def system(self, values: Values | None = None, **changes: float) -> System:
        """The system at `values` and `changes`; anything missing takes its default.

        A name that is no parameter raises `InputError`. `values` may be a preset's.
        """
        for name in changes:
            self.parameter(name)
        return self.build(self.setting(self.checked({**(values or {}), **changes})))

    def checked(self, values: Values) -> Values:
        """`values`, if each is a parameter's, a `<name>_range`, or one that presets set too."""
        own = [each.name for each in self.parameters]
        for name, value in values.items():
            if name in own:
                within(name, value)
            elif name not in _PRESET_FIELDS and name.removesuffix("_range") not in own:
                self.parameter(name)
        return values

    def own(self, values: Values) -> dict[str, Any]:
        """This model's parameters and their ranges, out of a page's `values`."""
        ranges = (f"{each.name}_range" for each in self.parameters)
        return self.setting(values) | {name: values[name] for name in ranges if values.get(name)}

    def at(self, values: Values) -> System:
        """The system at a page's `values`, which hold other things too."""
        return self.build(self.setting(values))

    def setting(self, values: Values) -> dict[str, Any]:
        """This model's own parameters out of `values`, with defaults filled in."""
        return {each.name: values.get(each.name, each.default) for each in self.parameters}

    def parameter(self, name: str) -> Number:
        named = {each.name: each for each in self.parameters}
        return named[known(name, named, "parameter")]

    def spread_starts(self, rng: np.random.Generator, count: int) -> Floats:
        if self.random_starts:
            return self.random_starts(rng, count)
        return np.asarray(rng.choice(self.system().seeds, count))


def grid_seeds(levels: Sequence[float], size: int, most: int = 512) -> Floats:
    """Every state whose variables are among `levels`, or a fixed sample of `most` of them."""
    if len(levels) ** size <= most:
        return np.array(list(itertools.product(levels, repeat=size)), dtype=float)
    return np.random.default_rng(0).choice(np.array(levels, dtype=float), (most, size))


def extent(system: System) -> float:
    """The size of the region in which a reduced system's states are of interest."""
    return max(float(np.ptp(system.seeds)), 1.0) if system.probes is None else 2.0
