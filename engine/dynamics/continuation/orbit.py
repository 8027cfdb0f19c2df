"""One periodic orbit of a flow, and the steps that can be taken from it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.continuation import collocation, floquet, meshes
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.equilibria import newton

FINENESS = 1.6
"""Intervals for each unit of the mesh's error monitor. It gives periods to about 1e-6."""
POLISH = 2.5
"""Times as many for an orbit that is reported by itself, which gains three more digits."""
PERIOD, FIRST, SECOND = -3, -2, -1
"""Where an orbit's vector holds ln(period) and its shares."""


@dataclass
class Budget:
    """Work left, in intervals of a planar ring solved once: about 2 µs each."""

    left: float


@dataclass(frozen=True, eq=False)
class Orbit:
    flow: Flow
    mesh: Floats
    vector: Floats
    """See `collocation`."""
    turns: Floats
    """How far its end lies from its start: whole turns of any angles."""
    ways: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Once solved, the two directions along the solutions that `solved` describes."""
    stages: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))
    iterations: int = 0

    @classmethod
    def through(cls, flow: Flow, lap: Floats, period: float, shares: Floats | float) -> "Orbit":
        """A guess from the states `lap`, at even times with both ends."""
        from scipy.interpolate import CubicSpline

        turns = np.zeros(flow.size)
        angles = flow.middle.family.angles
        turns[angles] = 2 * np.pi * np.rint((lap[-1] - lap[0])[angles] / (2 * np.pi))
        times = np.linspace(0, 1, len(lap))
        moved = np.append(0, np.linalg.norm(np.diff(lap, axis=0), axis=1).cumsum())
        count = int(np.clip(30 * moved[-1] / np.ptp(lap, axis=0).max() / 3, 30, 300))
        mesh = np.interp(np.linspace(0, 2, count + 1), times + moved / moved[-1], times)
        nodes = CubicSpline(times, lap)(meshes.node_times(mesh)).ravel()
        return cls(flow, mesh, np.append(nodes, [np.log(period), *np.resize(shares, 2)]), turns)

    @property
    def nodes(self) -> Floats:
        return self.vector[:-3].reshape(-1, 5, self.flow.size)

    @property
    def period(self) -> float:
        return float(np.exp(self.vector[PERIOD]))

    @property
    def share(self) -> float:
        return float(self.vector[FIRST])

    @cached_property
    def coefficients(self) -> Floats:
        return self.flow.coefficients(self.vector[FIRST], self.vector[SECOND])

    @cached_property
    def velocity(self) -> Floats:
        return meshes.velocities(self.flow.middle.family.calls, self.coefficients, self.nodes)

    @cached_property
    def weights(self) -> Floats:
        return meshes.node_weights(self.mesh, self.flow.size, self.flow.scale)

    @cached_property
    def size(self) -> float:
        flat = self.vector[:-3].reshape(-1, self.flow.size).T.copy()
        return float((flat.max(axis=1) - flat.min(axis=1)).max())

    @cached_property
    def lopsided(self) -> float:
        """How far it is from itself half a period on. That falls to 0 where a cycle shrinks to a
        point, and where a doubled one merges with its parent."""
        return meshes.half_gap(self.mesh, self.nodes, self.turns) / (2 * self.flow.scale)

    @cached_property
    def transfers(self) -> Floats:
        return collocation.transfers(self.stages)

    @cached_property
    def multipliers(self) -> Complexes:
        """Across the orbit, by falling modulus."""
        lengths = (self.mesh[1:] - self.mesh[:-1]) * self.period
        eq = self.flow.middle.family.calls
        return floquet.multipliers(eq, self.coefficients, lengths, self.nodes, self.transfers)

    def unit(self, entry: int) -> Floats:
        direction = np.zeros(len(self.vector))
        direction[entry] = 1.0
        return direction

    def normalised(self, direction: Floats) -> Floats:
        return np.asarray(direction / np.sqrt(self.weights @ direction**2))

    def moved(self, change: Floats) -> "Orbit":
        return Orbit(self.flow, self.mesh, self.vector + change, self.turns)

    def refitted(self, *directions: Floats, finer: float = 1.0) -> tuple["Orbit", list[Floats]]:
        """On a mesh that suits it, and `directions` on that mesh too."""
        size, fineness = self.size + 1e-12, finer * FINENESS
        mesh = meshes.fitted_mesh(self.mesh, self.nodes, self.velocity, size, fineness)
        times, shape = meshes.node_times(mesh), self.nodes.shape
        vector, *others = (
            np.append(meshes.values_at(self.mesh, each[:-3].reshape(shape), times), each[-3:])
            for each in (self.vector, *directions)
        )
        return Orbit(self.flow, mesh, vector, self.turns), others

    def solved(
        self, across: Floats, held: Floats | None, budget: Budget, tolerance: float = 1e-5
    ) -> "Orbit | None":
        """The orbit that differs from this guess at right angles to `across` and to `held` (by
        default the second parameter), and is in phase with it. Its `ways` are the directions along
        the solutions that have a product of 1 with one of those, and of 0 with the other.

        Newton's method stops after a step below `tolerance`, which leaves an error of its square.
        """
        flow, vector, count = self.flow, self.vector.copy(), len(self.mesh) - 1
        constraints, family = np.zeros((3, len(vector))), flow.middle.family
        constraints[0, :-3], constraints[1] = self.velocity.ravel(), across
        constraints[2] = self.unit(SECOND) if held is None else held
        constraints *= self.weights
        constraints[0] /= np.abs(constraints[0]).max() + 1e-300
        out, stages = np.empty((3, len(vector))), np.empty((count, 4 * flow.size, flow.size + 4))
        last, scale = np.inf, min(self.size + 1e-12, flow.scale)
        for iteration in range(1, 9):
            budget.left -= 40 + count * (0.4 * family.cost + 0.06 * flow.size**3)
            problem = family.calls, flow.table, self.mesh, vector, self.turns, constraints
            if not collocation.newton_step(*problem, out, stages):
                return None
            vector += out[0]
            length = max(np.abs(out[0, :-3]).max() / scale, np.abs(out[0, -3:]).max())
            if length < tolerance:
                return Orbit(flow, self.mesh, vector, self.turns, out[1:], stages, iteration)
            if not length < min(2 * last, 2.0):
                return None
            last = length
        return None

    def settled(self, budget: Budget, entry: int = FIRST, finer: float = 1.0) -> "Orbit | None":
        """Solved with one `entry` held, on a mesh fitted to it."""
        orbit: Orbit | None = self
        for turn in range(2 * bool(self.iterations), 3):
            orbit = orbit and (orbit.refitted(finer=finer)[0] if turn else orbit)
            orbit = orbit and orbit.solved(orbit.unit(entry), None, budget, 1e-6)
        return orbit

    def doubled(self) -> tuple["Orbit", Floats]:
        """At a period doubling: the orbit taken twice, and the direction of the doubled branch."""
        n, monodromy = self.flow.size, np.eye(self.flow.size)
        for each in self.transfers:
            monodromy = each @ monodromy
        values, vectors = np.linalg.eig(monodromy)
        departure, parts = vectors[:, np.argmin(np.abs(values + 1))].real, []
        for each, stages in zip(self.transfers, self.stages, strict=True):
            parts += [departure, stages[:, :n] @ departure]
            departure = each @ departure
        mode, nodes = np.concatenate(parts), np.array([self.nodes, self.nodes + self.turns])
        scalars = self.vector[-3:] + np.array([np.log(2), 0, 0])
        mesh = np.append(self.mesh[:-1], 1 + self.mesh) / 2
        twice = Orbit(self.flow, mesh, np.append(nodes, scalars), 2 * self.turns)
        return twice, twice.normalised(np.concatenate([mode, -mode, np.zeros(3)]))

    def saddles(self, within: float) -> list[tuple[Floats, float]]:
        """Those that it passes within that share of its size, in order, each with that share."""
        n, system = self.flow.size, replace(self.flow.middle, coefficients=self.coefficients)
        states, speeds = self.nodes.reshape(-1, n), np.square(self.velocity).sum(axis=2).ravel()
        slow = (speeds <= np.roll(speeds, 1)) & (speeds <= np.roll(speeds, -1))
        dips = np.flatnonzero(slow & (speeds < 0.01 * speeds.max()))
        found: list[tuple[Floats, float]] = []
        for k in np.sort(dips[np.argsort(speeds[dips])[:8]]):
            root = states[k].copy()
            if not newton(*system.family.addresses[:2], self.coefficients, root):
                continue
            rates = np.linalg.eigvals(system.jacobian(root)).real
            gap = float(np.linalg.norm(root - states[k])) / self.size
            if gap < within and rates.min() < -1e-7 < 1e-7 < rates.max():
                same = [i for i, (x, _) in enumerate(found) if _alike(x, root, self.turns)]
                if same:
                    found[same[0]] = root, min(gap, found[same[0]][1])
                else:
                    found.append((root, gap))
        return found

    def lap(self, points: int) -> Floats:
        """So many states, spaced evenly along it and not in time."""
        states = np.vstack([self.nodes.reshape(-1, self.flow.size), self.nodes[0, 0] + self.turns])
        moved = np.append(0, np.abs(states[1:] - states[:-1]).sum(axis=1).cumsum())
        times = np.append(meshes.node_times(self.mesh), 1.0)
        even = np.interp(np.linspace(0, moved[-1], points), moved, times)
        return meshes.values_at(self.mesh, self.nodes, even)


def _alike(a: Floats, b: Floats, turns: Floats) -> bool:
    return bool(min(np.abs(np.abs(a - b) - each).max() for each in (0, np.abs(turns))) < 1e-5)
