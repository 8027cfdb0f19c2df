"""A model's field over state and parameters together, scaled for continuation."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.dynamics.planes import Subspace
from engine.models.base import System
from engine.models.calls import evaluate

_NUDGE = 1e-7


class Flow:
    """A point u is the state over `scale`, followed by each parameter's share of its range."""

    def __init__(self, space: Subspace) -> None:
        self.space = space
        self._system = space.system(*(space.low + space.span / 2))
        self.size = self._system.size
        self.scale = max(float(np.ptp(self._system.seeds)), 1.0)
        self.positive = self._system.family.log_field is not None
        self._field, self._jacobian, self._activity, _ = self._system.family.addresses
        self._nudges = np.vstack([np.zeros(len(space.axes)), _NUDGE * np.diag(space.span)])

    def point(self, state: Floats, values: Floats | float) -> Floats:
        return np.concatenate([state / self.scale, (values - self.space.low) / self.space.span])

    def state(self, u: Floats) -> Floats:
        return u[..., : self.size] * self.scale

    def values(self, u: Floats) -> Floats:
        return self.space.low + u[..., self.size :] * self.space.span

    def system(self, values: Floats | float) -> System:
        """Quicker than building it, but with the seeds and start of the middle of the range."""
        row = self.space.coefficients(np.reshape(values, (1, -1)))[0]
        return replace(self._system, coefficients=row)

    def equilibrium(self, u: Floats) -> tuple[Floats, Floats]:
        """The field at u, and its derivative by u; shapes (n,) and (n, n + axes)."""
        n, state = self.size, self.state(u)[None]
        rows = self.space.coefficients(self.values(u) + self._nudges)
        fields, jacobian = np.empty((len(rows), 1, n)), np.empty((1, n * n))
        for row, field in zip(rows, fields, strict=True):
            evaluate(self._field, row, state, field)
        evaluate(self._jacobian, rows[0], state, jacobian)
        slopes = np.empty((n, len(u)))
        slopes[:, :n] = jacobian.reshape(n, n) * self.scale
        slopes[:, n:] = (fields[1:, 0] - fields[0]).T / _NUDGE
        return fields[0, 0], slopes

    def jacobians(self, points: Floats) -> Floats:
        """By the unscaled state, at each of `points`; shape (count, n, n)."""
        return self._each(self._jacobian, points, self.size**2).reshape(-1, self.size, self.size)

    def activity(self, points: Floats) -> Floats:
        return self._each(self._activity, points, self.size)

    def margin(self, u: Floats) -> float:
        """Negative outside the parameters' ranges, far out in state space, or at a negative state
        of a family that lists only x ≥ 0."""
        entries = u.tolist()
        state, shares = entries[: self.size], entries[self.size :]
        floor = min(state) + 1e-9 if self.positive else 1.0
        return float(min(*shares, 1 - max(shares), 50 - max(map(abs, state)), floor))

    def _each(self, address: int, points: Floats, width: int) -> Floats:
        out, rows = np.empty((len(points), 1, width)), self.space.coefficients(self.values(points))
        for row, state, each in zip(rows, self.state(points)[:, None], out, strict=True):
            evaluate(address, row, state, each)
        return out[:, 0]
