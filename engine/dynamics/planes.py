"""A plane through a model's parameter space."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.models.base import Model, System
from engine.parameters import Number, Values


@dataclass(frozen=True)
class Plane:
    """Two parameters vary over their whole ranges; the others stay at `held`."""

    model: Model
    x: Number
    y: Number
    held: Values

    @classmethod
    def of(cls, model: Model, values: Values, axes: tuple[str, str] | None = None) -> "Plane":
        x, y = axes or model.axes
        if x == y:
            raise InputError(f"x and y must be two different parameters, not both {x}.")
        held = {name: value for name, value in model.setting(values).items() if name not in (x, y)}
        return cls(model, model.parameter(x), model.parameter(y), held)

    def system(self, x: float, y: float) -> System:
        return self.model.build({**self.held, self.x.name: x, self.y.name: y})

    def grid(self, cells: int) -> tuple[Floats, Floats]:
        """Evenly spaced values along each axis, ends included."""
        x, y = (np.linspace(axis.low, axis.high, cells).round(12) for axis in (self.x, self.y))
        return x, y

    def coefficients(self, x: Floats, y: Floats) -> Floats:
        """One row of coefficients for each point (x[k], y[k])."""
        x0, y0, x1, y1 = self.x.low, self.y.low, self.x.high, self.y.high
        origin = self.system(x0, y0).coefficients
        along_x = (self.system(x1, y0).coefficients - origin) / (x1 - x0)
        along_y = (self.system(x0, y1).coefficients - origin) / (y1 - y0)
        # Coefficients are usually affine in the parameters, which saves building every system.
        dx, dy = 0.381 * (x1 - x0), 0.727 * (y1 - y0)
        probe = self.system(x0 + dx, y0 + dy).coefficients
        if np.allclose(probe, origin + dx * along_x + dy * along_y, rtol=1e-12, atol=1e-12):
            return origin + np.outer(x - x0, along_x) + np.outer(y - y0, along_y)
        return np.array([self.system(*point).coefficients for point in zip(x, y, strict=True)])
