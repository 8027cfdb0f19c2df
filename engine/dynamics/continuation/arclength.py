"""Pseudo-arclength continuation of a curve F(u) = 0, with one more unknown than equations."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.linalg.lapack import dgesv

from engine.arrays import Floats

Problem: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
"""From u, shape (m + 1,), to F(u) and its Jacobian, shapes (m,) and (m, m + 1)."""
Margin: TypeAlias = Callable[[Floats], float]
"""How far inside the region of interest u lies; negative outside it."""

_LONGEST, _SHORTEST = 0.025, 1e-6
_STRAIGHT = np.cos(0.15)
"""A step may turn by this much at most, which keeps it from hopping onto a crossing branch."""
_MOST_STEPS = 1500


def correct(problem: Problem, guess: Floats, normal: Floats) -> tuple[Floats, Floats] | None:
    """The solution in the plane through `guess` across `normal`, and the unit tangent there."""
    u, size = guess, len(guess)
    matrix, sides = np.empty((size, size)), np.zeros((size, 2))
    matrix[-1], sides[-1, 1] = normal, 1.0
    for _ in range(8):
        residual, matrix[:-1] = problem(u)
        sides[:-1, 0] = residual
        *_, solution, singular = dgesv(matrix, sides)
        solved = residual @ residual < 1e-22
        if singular:  # on a degenerate branch the prediction can still be exact
            return (u, normal) if solved else None
        if solved:
            tangent = solution[:, 1]
            return u, tangent / np.sqrt(tangent @ tangent)
        if not solution[:, 0] @ solution[:, 0] < 0.01:
            return None
        u = u - solution[:, 0]
    return None


def trace(problem: Problem, start: Floats, margin: Margin) -> Floats:
    """The curve through `start`, both ways until it leaves the region, closes or cannot go on.

    Unknowns should be scaled to about 1. Returns shape (points, m + 1).
    """
    _, sizes, directions = np.linalg.svd(problem(start)[1])
    free = directions[np.append(sizes, 0.0) < 1e-7]
    # Where the null space is degenerate, go the way that moves the last unknown most.
    tangent = free[0] if len(free) == 1 or not free[:, -1].any() else free[:, -1] @ free
    tangent = tangent / np.linalg.norm(tangent)
    ahead = _walk(problem, start, tangent, margin)
    if len(ahead) > 1 and ahead[-1] is start:
        return np.array(ahead)
    return np.array(_walk(problem, start, -tangent, margin)[:0:-1] + ahead)


def between(problem: Problem, a: Floats, b: Floats, share: float) -> Floats:
    """The point of the curve at `share` of the way along the chord from `a` to `b`."""
    guess = a + share * (b - a)
    found = correct(problem, guess, (b - a) / np.linalg.norm(b - a))
    return guess if found is None else found[0]


def _walk(problem: Problem, start: Floats, tangent: Floats, margin: Margin) -> list[Floats]:
    points, step = [start], _LONGEST / 4
    while step > _SHORTEST and len(points) < _MOST_STEPS:
        here = points[-1]
        guess = here + step * tangent
        found = correct(problem, guess, tangent)
        if found is None or found[1] @ tangent < _STRAIGHT or _apart(found[0], guess) > 0.2 * step:
            step /= 2
            continue
        u, turned = found
        if margin(u) < 0:
            return [*points, _on_edge(problem, here, u, margin)]
        if len(points) > 3 and _apart(here, start) + _apart(start, u) < 1.01 * _apart(here, u):
            return [*points, start]
        points.append(u)
        step = min(step * (1.6 if turned @ tangent > 0.997 else 1.0), _LONGEST)
        tangent = turned
    return points


def _on_edge(problem: Problem, a: Floats, b: Floats, margin: Margin) -> Floats:
    inside, outside = 0.0, 1.0
    for _ in range(24):  # along the chord, which needs no solving
        share = (inside + outside) / 2
        inside, outside = (share, outside) if margin(a + share * (b - a)) >= 0 else (inside, share)
    return between(problem, a, b, inside)


def _apart(a: Floats, b: Floats) -> float:
    return float(((a - b) @ (a - b)) ** 0.5)
