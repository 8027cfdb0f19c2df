"""Runs, portraits, operators and basins of a typed model at one setting."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.dynamics.basins import BasinSlice, basin_slice
from engine.dynamics.continuation.curves import bifurcation_curves
from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.integrate import Trajectory
from engine.dynamics.phase_plane import manifolds
from engine.dynamics.planes import Plane, Subspace
from engine.dynamics.portrait import Portrait, skeleton
from engine.dynamics.sweep import sweep_along
from engine.dynamics.transfer import Transfer
from engine.equations.framing import box_for
from engine.equations.gallery import gallery
from engine.equations.influence import influences
from engine.equations.model import parse_model, remade
from engine.equations.operator import operator_of
from engine.equations.report import portrait_of, run_of
from engine.parameters import Values
from engine.progress import Progress, quiet
from service.equations.fields import Setting
from service.jobs import background

_FRAME_BUDGET = 1.2e7
"""Calls of a ring's field for a run on the page: under a second."""
_CELLS = 81


def _key(setting: Setting) -> tuple[str, tuple[float, ...] | None, tuple[Any, ...]]:
    values = tuple(setting.model.setting(setting.given).items())
    return setting.query["text"], setting.query.get("start"), values


def portrait(setting: Setting) -> Portrait:
    return _portrait(*_key(setting))


@functools.lru_cache(maxsize=24)
def _portrait(text: str, start: tuple[float, ...] | None, values: tuple[Any, ...]) -> Portrait:
    model = remade(text, start)
    return portrait_of(model, model.at(dict(values)))


def trajectory(
    setting: Setting, start: tuple[float, ...] | None = None, seed: int | None = None
) -> Trajectory:
    """From another `start`, it has a tenth of the budget."""
    query, system = (
        setting.query,
        setting.written.starting(start).at(setting.given) if start else setting.system,
    )
    budget = _FRAME_BUDGET / (10 if start and seed is None else 1)
    samples = 2001 if system.size < 3 or system.size > 12 else 6001
    return run_of(
        system,
        setting.duration,
        query["noise"],
        query["seed"] if seed is None else seed,
        budget,
        samples,
    )


def operator(setting: Setting, rough: bool = False) -> Transfer:
    query, effort = setting.query, 0.3 if rough else 1.0
    own = query["noise"], query["lag"], query["seed"], effort
    return operator_of(setting.written, setting.system, portrait(setting), *own)


def basins(setting: Setting, axes: tuple[int, int], rough: bool = False) -> BasinSlice:
    if rough:
        return _basins(*_key(setting), axes, quiet, cells=27)
    return background(_basins, *_key(setting), axes, quick=True)


def _basins(
    text: str,
    start: tuple[float, ...] | None,
    values: tuple[Any, ...],
    axes: tuple[int, int],
    progress: Progress,
    cells: int = _CELLS,
) -> BasinSlice:
    """In the plane of two variables, through the start."""
    system = remade(text, start).at(dict(values))
    (inner, units), at = system.reduced, list(axes)
    found = skeleton(inner)
    cells = max(9, int(cells / max(1, inner.family.cost * inner.size / 8) ** 0.5))
    low, high = box_for(parse_model(text), found.scaled(units), system.start[None])[:, at]
    x, y = np.linspace(low + 1.3e-3 * (high - low), high, cells).T

    def states_at(points: Floats) -> Floats:
        states = np.tile(inner.start, (len(points), 1))
        states[:, at] = points / units.state[at]
        return states

    return basin_slice(inner, found, states_at, x, y, progress, 6 if cells > 30 else 2)


def influence(setting: Setting) -> Mapping[str, float]:
    return background(
        _influence, setting.query["text"], setting.given, setting.duration, quick=True
    )


def _influence(
    text: str, values: Values, duration: float, progress: Progress
) -> Mapping[str, float]:
    return influences(parse_model(text), values, duration / 4, progress)


def warm_up() -> None:
    """Call every kernel that the page needs."""
    for title in ("Saddle-node", "Driven pendulum", "Rössler"):
        model = parse_model(gallery()[title])
        system, name = model.system(), model.axes[0]
        found = portrait_of(model, system)
        bifurcation_diagram(model, {}, name, coarse=True)
        for noise in (0.0, 0.1):
            run_of(system, 1.0, noise, 0, 1e4)
        operator_of(model, system, found, 0.1, None, 0, effort=0.05)
        if system.size == 2:
            manifolds(system, found)
            bifurcation_curves(Plane.of(model, {}), coarse=True)
            _basins(model.text, None, (), (0, 1), quiet, cells=3)
    sweep_along(Subspace.along(model, {}, name), 0, samples=1)
