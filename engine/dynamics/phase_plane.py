"""The curves of a phase plane: nullclines, and the manifolds of saddles."""

import contourpy
import numpy as np

from engine.arrays import Floats
from engine.dynamics.orbits import follow
from engine.dynamics.portrait import Portrait
from engine.models.base import System

_GRID, _MOST_SADDLES = 72, 12


def nullclines(system: System, box: Floats) -> list[Floats]:
    """For each of two variables, where its rate is 0: points (count, 2), with NaN between
    curves."""
    x, y = np.linspace(box[0], box[1], _GRID).T
    rates, found = system.field(np.stack(np.meshgrid(x, y), axis=-1)), []
    for i, rate in enumerate(np.moveaxis(rates, -1, 0)):
        lines = contourpy.contour_generator(x, y, rate, line_type="ChunkCombinedNan").lines(0)
        points = np.asarray(lines[0][0] if lines[0][0] is not None else np.empty((0, 2)))
        # A rate changes sign at a pole or a jump too, but is not smaller there than close by.
        beside = np.abs(system.field(points + (box[1] - box[0]) / _GRID * _AROUND)[..., i])
        points[~(np.abs(system.field(points)[:, i]) <= 0.3 * beside.max(axis=0, initial=0))] = (
            np.nan
        )
        found.append(points)
    return found


_AROUND = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])[:, None]


def manifolds(system: System, portrait: Portrait) -> tuple[list[Floats], list[Floats]]:
    """The stable and the unstable halves of the saddles' manifolds, each in the flow's
    direction."""
    inner, units = system.reduced
    saddles = [each.state / units.state for each in portrait.equilibria if each.kind == "saddle"]
    ends = (
        np.reshape([each.state for each in portrait.equilibria if each.kind != "saddle"], (-1, 2))
        / units.state
    )
    halves: tuple[list[Floats], list[Floats]] = [], []
    for found, flow in zip(halves, (inner.family.backwards(inner), inner), strict=True):
        if flow is None:
            continue
        for saddle in saddles[:_MOST_SADDLES]:
            rates, vectors = np.linalg.eig(flow.jacobian(saddle))
            out = vectors[:, rates.real.argmax()].real
            for side in (1e-3, -1e-3):
                path, x = (
                    np.tile(saddle, (700, 1)),
                    saddle + side * np.where(np.abs(out) > 1e-12, out, 0),
                )
                filled = follow(flow.family.calls, flow.coefficients, x, ends, 2e-3, 130, path[1:])[
                    1
                ]
                found.append(path[: filled + 1][:: 1 if flow is inner else -1] * units.state)
    return halves
