"""A model's field over state and parameters together, and the curves in it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from engine.arrays import Floats
from engine.dynamics.continuation import arclength
from engine.dynamics.continuation.arclength import BRANCH, EQUILIBRIUM, HOPF, Setting
from engine.dynamics.planes import Subspace, coefficients_at
from engine.models.base import System, extent
from engine.models.calls import ACTIVITY, JACOBIAN


@dataclass(frozen=True, eq=False)
class Flow:
    """A point u is the reduced state over `scale`, and ends with each parameter's share."""

    middle: System
    table: Floats
    axes: int

    @classmethod
    def of(cls, space: Subspace) -> "Flow":
        return cls(space.reduced[0], space.table, len(space.axes))

    def line(self, axis: int, share: float) -> "Flow":
        """Of a plane: along `axis`, with the other parameter held at `share`."""
        table = np.asarray(chebyshev.chebval(2 * share - 1, np.moveaxis(self.table, 1 - axis, 0)))
        return Flow(self.middle, np.ascontiguousarray(table[:, None]), 1)

    @property
    def size(self) -> int:
        return self.middle.size

    @property
    def scale(self) -> float:
        return extent(self.middle)

    def setting(self, kind: int) -> Setting:
        return kind, self.middle.family.calls, self.table, self.size, self.scale

    def point(self, state: Floats, shares: Floats | float) -> Floats:
        return np.append(state / self.scale, shares)

    def state(self, u: Floats) -> Floats:
        return u[..., : self.size] * self.scale

    def system(self, u: Floats | float) -> System:
        """At the shares that `u` ends with. It has the seeds and starts of the middle."""
        shares = np.atleast_1d(u)
        return replace(self.middle, coefficients=self.coefficients(shares[-self.axes], shares[-1]))

    def coefficients(self, first: float, second: float) -> Floats:
        row = np.empty(self.table.shape[2])
        coefficients_at(self.table, first, second, row)
        return row

    def jacobians(self, points: Floats) -> Floats:
        """By the unscaled state, at each of `points`; shape (count, n, n)."""
        found = self._each(JACOBIAN, points, self.size**2)
        return np.nan_to_num(found, copy=False).reshape(-1, self.size, self.size)

    def activity(self, points: Floats) -> Floats | None:
        """None for a family whose activity is its state."""
        return (
            self._each(ACTIVITY, points, self.size) if self.middle.family.calls[ACTIVITY] else None
        )

    def _each(self, which: int, points: Floats, width: int) -> Floats:
        out, setting = np.empty((len(points), width)), self.setting(self.axes - 1)
        arclength.evaluate_along(setting, which, np.ascontiguousarray(points), out)
        return out


class Tracer:
    """Solves for points of one kind of curve, near the point `near`."""

    def __init__(self, flow: Flow, kind: int, near: Floats, across: Floats | None = None) -> None:
        """`across` is a direction of the two shares that crosses a curve of branch points."""
        self.flow, self.setting, n = flow, flow.setting(kind), flow.size
        size = n * (n - 1) // 2 if kind == HOPF else n
        self.borders = np.zeros((3, max(size, 2)))
        if kind != EQUILIBRIUM:
            matrix = np.empty((size, size))
            arclength.critical_matrix(kind, flow.jacobians(near[None])[0], matrix)
            left, _, right = np.linalg.svd(matrix)
            self.borders[0, :size], self.borders[1, :size] = left[:, -1], right[-1]
        if kind == BRANCH:
            self.borders[2, :2] = across

    def slopes(self, u: Floats) -> Floats:
        residual, matrix = np.empty(len(u)), np.empty((len(u), len(u)))
        arclength.linearised(self.setting, u, self.borders, residual, matrix)
        return np.nan_to_num(matrix[:-1])

    def correct(self, guess: Floats, normal: Floats) -> tuple[Floats, Floats] | None:
        """The solution in the plane through `guess` across `normal`, and the unit tangent there."""
        u, tangent = np.array(guess), np.empty(len(guess))
        found = arclength.correct(self.setting, self.borders, u, np.array(normal), tangent)
        return (u, tangent) if found else None

    def between(self, a: Floats, b: Floats, share: float) -> Floats:
        """The point of the curve at `share` of the way along the chord from `a` to `b`."""
        guess = a + share * (b - a)
        return (self.correct(guess, b - a) or (guess,))[0]

    def trace(self, near: Floats) -> Floats:
        """The curve through `near`, both ways; shape (points, len(near))."""
        _, sizes, directions = np.linalg.svd(self.slopes(near))
        free = directions[np.append(sizes, 0.0) < 1e-7 * min(sizes[0] or 1.0, 1.0)]
        # Where the null space is degenerate, go the way that moves the last unknown most.
        tangent = free[0] if len(free) == 1 or not free[:, -1].any() else free[:, -1] @ free
        tangent = tangent / np.linalg.norm(tangent)
        if (found := self.correct(near, tangent)) is None:
            return near[None]
        ahead, closed = arclength.walk(self.setting, self.borders.copy(), found[0], tangent)
        if closed:
            return ahead.copy()
        back = arclength.walk(self.setting, self.borders.copy(), found[0], -tangent)[0]
        return np.concatenate([back[:0:-1], ahead])

    def apart(self, a: Floats, b: Floats) -> float:
        return arclength.apart(self.setting, a, b)
