"""Basins on a plane through a circuit's states."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.circuit.command import CommandCircuit
from engine.circuit.published import COMMAND, PAIRS
from engine.dynamics.basins import BasinSlice, basin_slice
from engine.dynamics.equilibria import Equilibrium, describe
from engine.dynamics.portrait import Portrait
from engine.models.base import System
from engine.progress import Progress, quiet

_SPAN = (-0.5, 2.0)


@dataclass(frozen=True)
class CommandSlice:
    pairs: tuple[tuple[str, ...], ...]
    """Those that start at the value along each of the two axes. All others start at rest."""
    basins: BasinSlice
    """Its attractors are in the circuit's order."""


def plane_basins(
    system: System,
    equilibria: Sequence[Equilibrium],
    axes: Floats,
    grid: Floats,
    progress: Progress = quiet,
    halvings: int = 7,
) -> BasinSlice:
    """On the plane through rest that the two rows of `axes` span. Only fixed points are known as
    attractors, so the basin of a cycle comes out unresolved."""
    portrait = Portrait("unresolved", tuple(equilibria))
    return basin_slice(
        system, portrait, lambda points: points @ axes, grid, grid, progress, halvings
    )


def command_slice(
    circuit: CommandCircuit, across: str, up: str, cells: int = 91, progress: Progress = quiet
) -> CommandSlice:
    """`across` and `up` each name a pair or a section."""
    pairs = tuple(
        tuple(pair for pair in PAIRS if name in (pair, COMMAND.sections[pair]))
        for name in (across, up)
    )
    axes = np.array([COMMAND.counts.members(*each) & circuit.alive for each in pairs], float)
    stable = np.reshape([each.state for each in circuit.attractors], (-1, circuit.system.size))
    others = [each for each in circuit.fixed_points if each.kind != "stable"]
    equilibria = [*describe(circuit.system, stable), *others]
    grid = np.linspace(*_SPAN, cells)
    basins = plane_basins(circuit.system, equilibria, axes, grid, progress, cells // 12)
    return CommandSlice(pairs, basins)
