"""The continuous mechanisms, and what makes each the mechanism that it claims to be."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array, Floats
from engine.checks import Named
from engine.dynamics.cycles import solve_cycle
from engine.dynamics.portrait import Portrait, analyse
from engine.models.base import System
from engine.worm.locomotion import ctrnn_fold, ctrnn_ring, glv_ring, two_clusters
from engine.worm.markov import CLUSTERS
from engine.worm.states import STATES

_NEAR = 0.25
"""A point belongs to a state if each activity is this close to the state's 0 or 1."""


@dataclass(frozen=True)
class Mechanism:
    build: Callable[[Array], System]
    noise: float
    """σ, with time in units of the time constant."""
    holds_by: str
    """What holds each state when the noise is off: a "saddle", a "stable" point or a "ghost"."""
    parameter: Callable[[Floats], Floats] | None = None
    """For a ring: a node's parameter at each depth. Depth 0 is the briefest state that is still
    clearly of this kind, and each unit of depth makes it last very roughly twice as long."""

    @property
    def is_ring(self) -> bool:
        return self.parameter is not None


MECHANISMS = {
    "glv-heteroclinic": Mechanism(glv_ring, 1e-4, "saddle", lambda depth: 0.6 * 0.5**depth),
    "glv-excitable": Mechanism(glv_ring, 0.07, "stable", lambda depth: -0.08 - 0.04 * depth),
    "ctrnn-ghost": Mechanism(
        ctrnn_ring, 5e-5, "ghost", lambda depth: ctrnn_fold() + 0.02 * 0.25**depth
    ),
    "ctrnn-excitable": Mechanism(
        ctrnn_ring, 0.06, "stable", lambda depth: ctrnn_fold() - 0.015 - 0.012 * depth
    ),
    "two-cluster": Mechanism(two_clusters, 0.15, "stable"),
}
MECHANISMS = Named("mechanism", MECHANISMS)
MODELS = ("markov", *MECHANISMS)


@dataclass(frozen=True)
class Network:
    """A mechanism with its parameters filled in."""

    model: str
    parameters: tuple[float, ...]
    tau: float
    """The time constant, in seconds."""
    noise: float

    @property
    def mechanism(self) -> Mechanism:
        return MECHANISMS[self.model]

    @property
    def system(self) -> System:
        """With time in units of `tau`."""
        return self.mechanism.build(np.array(self.parameters))


@dataclass(frozen=True)
class Skeleton:
    """A network without noise."""

    portrait: Portrait
    holds_by: tuple[str, ...]
    """For each state: the kind of its equilibrium, or else "ghost", or else "nothing"."""
    confirmed: bool
    """Whether that is what the mechanism claims."""


def examine(network: Network) -> Skeleton:
    """Find what holds each state of `network` from the flow alone, whatever the design meant."""
    system, claim = network.system, network.mechanism.holds_by
    portrait = _with_slow_cycle(system, analyse(system))
    patterns = np.eye(4) if network.mechanism.is_ring else CLUSTERS
    found = [(str(each.kind), system.activity(each.state)) for each in portrait.equilibria]
    found.sort(key=lambda each: each[0] != "stable")
    found += [("ghost", activity) for activity in system.ghost_activity(portrait.ghosts)]
    holds_by = tuple(
        next((kind for kind, at in found if np.abs(at - pattern).max() < _NEAR), "nothing")
        for pattern in patterns
    )
    regime = {"saddle": "heteroclinic", "stable": "multistable", "ghost": "cycle"}[claim]
    confirmed = portrait.regime.startswith(regime) and holds_by == (claim,) * len(STATES)
    return Skeleton(portrait, holds_by, confirmed)


def _with_slow_cycle(system: System, portrait: Portrait) -> Portrait:
    """Very near a fold, the quick survey takes a ghost for a state of rest. Look more finely."""
    if portrait.regime != "single":
        return portrait
    cycle = solve_cycle(system, system.start)
    return replace(portrait, regime="cycle+single", cycles=(cycle,)) if cycle else portrait
