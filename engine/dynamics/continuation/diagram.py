"""The one-parameter bifurcation diagram."""

from dataclasses import dataclass

from engine.dynamics.continuation.branches import Branch, equilibrium_branches
from engine.dynamics.continuation.cycle_branches import CycleBranch, cycle_branches
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.ghost_branches import GhostBranch, ghost_branch
from engine.dynamics.continuation.points import Bifurcation
from engine.dynamics.planes import Subspace
from engine.models.base import Model
from engine.parameters import Number, Values
from engine.progress import Progress, portion, quiet


@dataclass(frozen=True)
class Diagram:
    parameter: Number
    branches: tuple[Branch, ...]
    points: tuple[Bifurcation, ...]
    cycles: tuple[CycleBranch, ...]
    ghosts: tuple[GhostBranch, ...]


def bifurcation_diagram(
    model: Model,
    values: Values,
    name: str,
    *,
    cycles: bool = True,
    ghosts: bool = True,
    coarse: bool = False,
    progress: Progress = quiet,
) -> Diagram:
    """The diagram of `model` along the parameter `name`, with the others held at `values`.

    Returns `branches` of equilibria and their special `points`, and unless told not to, branches of
    `cycles` and of `ghosts`. A `coarse` one looks for branches at fewer values.
    """
    flow = Flow(Subspace.along(model, values, name))
    branches, points = equilibrium_branches(flow, 5 if coarse else 24, portion(progress, 0.0, 0.6))
    orbits = []
    if cycles:
        orbits = cycle_branches(flow, points, 4 if coarse else 12, portion(progress, 0.6, 1.0))
    pairs = [ghost_branch(flow, each) for each in points if ghosts and each.kind == "fold"]
    return Diagram(flow.space.axes[0], tuple(branches), tuple(points), tuple(orbits), tuple(pairs))
