"""A network with one cell for each state and one hidden cell for each edge.

Relaying each edge leaves no two cells that excite each other and no shortcut beside a path, so one
layout serves every graph (after Ashwin & Postlethwaite 2016, 2021). Cells are states, then edges.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from engine.arrays import Floats
from engine.checks import known, within
from engine.models.base import System
from engine.models.ctrnn import CTRNN_FAMILY, ctrnn_coefficients
from engine.models.glv import GLV_FAMILY, glv_coefficients
from engine.networks.graph import Graph
from engine.networks.mechanisms import BIAS, FOLD, GAIN, MECHANISMS, THRESHOLD, Mechanism


@dataclass(frozen=True)
class GraphNetwork:
    graph: Graph
    model: str
    distances: tuple[float, ...]
    """Of each edge from its bifurcation: the GLV's eigenvalue, or the CTRNN's drive less `FOLD`."""
    noise: float
    """σ, with time in units of `tau`."""
    step: float
    tau: float
    """The time constant, in the unit of the dwells."""

    @classmethod
    def waiting(cls, graph: Graph, model: str, waits: Floats) -> "GraphNetwork":
        mechanism = MECHANISMS[model]
        distances = tuple(mechanism.distance(waits).tolist())
        tau = min(graph.dwells) / mechanism.shortest
        return cls(graph, model, distances, mechanism.noise, mechanism.step, tau)

    @property
    def mechanism(self) -> Mechanism:
        return MECHANISMS[self.model]

    @property
    def parameters(self) -> tuple[float, ...]:
        """Each edge's λ or w."""
        return tuple(each + (0 if self.mechanism.glv else FOLD) for each in self.distances)

    @property
    def sigmas(self) -> Floats:
        """Of each cell. A ghost's edges get the noise that keeps their source's CV near 0.2."""
        size = len(self.graph.states)
        factors = np.ones(size + len(self.distances))
        if self.mechanism.holds_by == "ghost":
            dwells = np.take(self.graph.dwells, self.graph.sources) / self.tau
            factors[size:] = 0.4 * (1.05 / (dwells - 3)) ** 1.5 / self.mechanism.noise
        return self.noise * factors

    def varied(
        self, noise_factor: float = 1, distance: float = 1, exit: str = ""
    ) -> "GraphNetwork":
        """With its noise multiplied, and the distance of the edge `exit`, or else of all."""
        within("noise_factor", noise_factor, 0, 10)
        within("distance", distance, -10, 10)
        names = self.graph.edge_names
        moved = [known(exit, names, "arrow")] if exit and distance != 1 else names
        distances = np.where(np.isin(names, moved), distance, 1) * self.distances
        return replace(self, noise=self.noise * noise_factor, distances=tuple(distances.tolist()))

    @cached_property
    def weights(self) -> Floats:
        """[a, b] is from b onto a: the GLV's competition, or the CTRNN's weight."""
        graph, size = self.graph, len(self.graph.states)
        hidden = size + np.arange(len(graph.edges))
        weights = np.full((hidden[-1] + 1,) * 2, 3.0 if self.mechanism.glv else 0.0)
        if self.mechanism.glv:
            weights[hidden, graph.sources] = np.subtract(1, self.parameters)
            weights[graph.targets, hidden] = 0
        else:  # edge cells do not feel each other, or rivals would hold each other off for good
            weights[:, :size] = -1
            weights[hidden, graph.sources] = self.parameters
            weights[graph.targets, hidden], weights[graph.sources, hidden] = 1, -1
        np.fill_diagonal(weights, 1)
        return weights

    @cached_property
    def starts(self) -> Floats:
        """One in each state, shape (states, cells)."""
        size, cells = len(self.graph.states), len(self.weights)
        if self.mechanism.glv:
            return np.eye(size, cells).clip(1e-4)  # a cell at 0 would never move without noise
        inputs = self.weights[:, :size].T.copy()
        inputs[self.graph.sources, np.arange(size, cells)] = 0.2
        return np.asarray(inputs + self._biases)

    @property
    def system(self) -> System:
        """The flow without noise, for any analysis. Time is in units of `tau`."""
        if self.mechanism.glv:
            family, p = GLV_FAMILY, glv_coefficients(np.ones(len(self.weights)), self.weights)
        else:
            shape = {"gain": GAIN, "threshold": THRESHOLD}
            family, p = CTRNN_FAMILY, ctrnn_coefficients(self.weights, inputs=self._biases, **shape)
        return System(family, p, self.starts[0], self.starts, step=self.step)

    @cached_property
    def holds_by(self) -> tuple[str, ...]:
        """For each state, from the flow: the kind of its equilibrium, or "ghost" if it has none."""
        system, found = self.system, []
        for state, start in enumerate(self.starts):
            start = start.round() if self.mechanism.glv else start
            rest = optimize.root(system.field, start, jac=system.jacobian, tol=1e-13).x
            near = system.activity(rest) - np.eye(system.size)[state]
            if np.abs(system.field(rest)).max() > 1e-11 or np.abs(near).max() > 0.25:
                found.append("ghost")
            else:
                top = np.linalg.eigvals(system.jacobian(rest)).real.max()
                found.append(
                    "nonhyperbolic" if abs(top) < 1e-6 else "saddle" if top > 0 else "stable"
                )
        return tuple(found)

    @property
    def _biases(self) -> Floats:
        return BIAS * (np.arange(len(self.weights)) < len(self.graph.states))
