"""Lines and planes through a model's parameter space."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.checks import within
from engine.errors import InputError
from engine.models.base import Model, System
from engine.parameters import Number, Values


@dataclass(frozen=True)
class Subspace:
    """Some parameters vary over their ranges; the others stay at `held`."""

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

    def coefficients(self, points: Floats) -> Floats:
        """A row of coefficients for each row of `points`, shape (count, axes)."""
        if self._affine is None:
            return np.array([self.system(*point).coefficients for point in points])
        origin, slopes = self._affine
        return origin + (points - self.low) @ slopes

    @cached_property
    def _affine(self) -> tuple[Floats, Floats] | None:
        """Coefficients are usually affine in the parameters, which saves building each system."""
        origin = self.system(*self.low).coefficients
        corners = [self.system(*corner).coefficients for corner in self.low + np.diag(self.span)]
        slopes = (np.array(corners) - origin) / self.span[:, None]
        probe = self.span * np.linspace(0.381, 0.727, len(self.axes))
        actual = self.system(*(self.low + probe)).coefficients
        affine = np.allclose(actual, origin + probe @ slopes, rtol=1e-12, atol=1e-12)
        return (origin, slopes) if affine else None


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
        x, y = (np.linspace(axis.low, axis.high, cells).round(14) for axis in self.axes)
        return x, y
