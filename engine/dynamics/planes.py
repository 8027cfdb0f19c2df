"""Lines and planes through a model's parameter space."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from engine.arrays import Array, Floats
from engine.checks import within
from engine.compiling import jit
from engine.errors import InputError
from engine.models.base import Model, System, Units
from engine.parameters import Number, Values


@dataclass(frozen=True)
class Subspace:
    """Some parameters vary over their ranges; the others stay at `held`.

    A place in it is given by each parameter's share of its range, from 0 to 1.
    """

    model: Model
    axes: tuple[Number, ...]
    held: Values

    @classmethod
    def along(cls, model: Model, values: Values, *names: str) -> "Subspace":
        """`values` may narrow a parameter with `<name>_range`, as (low, high)."""
        setting = model.setting(model.checked(values))
        held = {name: value for name, value in setting.items() if name not in names}
        return cls(model, tuple(model.parameter(name).within(values) for name in names), held)

    @property
    def values(self) -> Values:
        """Plain data from which `along` makes this again."""
        return {**self.held, **{each.zoom.name: (each.low, each.high) for each in self.axes}}

    @cached_property
    def low(self) -> Floats:
        return np.array([axis.low for axis in self.axes], float)

    @cached_property
    def span(self) -> Floats:
        return np.array([axis.high - axis.low for axis in self.axes], float)

    def system(self, *point: float) -> System:
        varied = {axis.name: value for axis, value in zip(self.axes, point, strict=True)}
        return self.model.build({**self.held, **varied})

    @cached_property
    def reduced(self) -> tuple[System, Units]:
        """The system in the middle, in units that serve the whole range."""
        shares = itertools.product((0.53, 0.09, 0.97), repeat=len(self.axes))
        middle, *others = (self.system(*(self.low + each * self.span)) for each in shares)
        return middle.family.reduced(middle, *others[:: len(self.axes)])

    @cached_property
    def table(self) -> Floats:
        """The reduced coefficients as a Chebyshev series in the two shares, for `coefficients_at`.

        They are usually affine in the parameters, and then two terms an axis are exact.
        """
        inner, count = self.reduced[0].coefficients, len(self.axes)
        plain = self.system(*(self.low + 0.53 * self.span)).coefficients

        def exact(shares: Floats) -> Floats:
            own = self.system(*(self.low + shares[:count] * self.span)).coefficients
            return np.where(inner == plain, own, inner)  # the units take no part

        probe, found = np.array([0.381, 0.727]), np.empty(len(inner))
        for terms in (2, 3, 9, 25):
            nodes = [np.cos(np.linspace(0, np.pi, terms if k < count else 1)) for k in (0, 1)]
            rows = [[exact((np.array([a, b]) + 1) / 2) for b in nodes[1]] for a in nodes[0]]
            across, up = (np.linalg.inv(chebyshev.chebvander(x, len(x) - 1)) for x in nodes)
            table = np.ascontiguousarray(np.einsum("ai,bj,ijk->abk", across, up, rows))
            coefficients_at(table, probe[0], probe[1], found)
            if np.allclose(found, exact(probe), rtol=1e-11, atol=0):
                break
        return table

    def coefficients(self, points: Floats) -> Floats:
        """A row of reduced coefficients for each row of `points`, shape (count, axes)."""
        shares = np.pad((points - self.low) / self.span, ((0, 0), (0, 2 - len(self.axes))))
        table = self.table
        across, up = (
            chebyshev.chebvander(2 * shares[:, k] - 1, table.shape[k] - 1) for k in (0, 1)
        )
        return np.ascontiguousarray(np.einsum("pa,pb,abk->pk", across, up, table))


class Plane(Subspace):
    """Two parameters of `model` as `axes`, with the others `held`.

    Make one with `Plane.of(model, values, (x, y))`. `values` may narrow an axis, as `{"wp_range":
    (-3, -2)}` does.
    """

    @classmethod
    def of(cls, model: Model, values: Values, axes: tuple[str, str] | None = None) -> "Plane":
        x, y = axes or model.axes
        if x == y:
            raise InputError(f"x and y must be two different parameters, not both {x}.")
        space = Subspace.along(model, values, x, y)
        return cls(model, space.axes, space.held)

    @property
    def x(self) -> Number:
        return self.axes[0]

    @property
    def y(self) -> Number:
        return self.axes[1]

    def grid(self, cells: int) -> tuple[Floats, Floats]:
        """Evenly spaced values along each axis, ends included."""
        within("cells", cells, 2, 10_000, whole=True)
        spaced = (np.linspace(axis.low, axis.high, cells) for axis in self.axes)
        x, y = (each.round(13 - int(np.log10(np.abs(each).max()))) for each in spaced)
        return x, y


@jit
def coefficients_at(table: Array, a: float, b: float, out: Array) -> None:
    for k in range(len(out)):
        out[k] = 0.0
    across, last_across = 1.0, 2 * a - 1
    for i in range(table.shape[0]):
        up, last_up = 1.0, 2 * b - 1
        for j in range(table.shape[1]):
            for k in range(len(out)):
                out[k] += across * up * table[i, j, k]
            up, last_up = 2 * (2 * b - 1) * up - last_up, up
        across, last_across = 2 * (2 * a - 1) * across - last_across, across
