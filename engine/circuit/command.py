"""The ten command neurons at one setting, and their attractors by name."""

import functools
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from engine.arrays import Bools, Floats
from engine.checks import known, within
from engine.circuit.attractors import Attractor, pattern_seeds, split_stable
from engine.circuit.model import GAIN, THRESHOLD, circuit_system
from engine.circuit.published import COMMAND, NEURONS, PAIRS, Condition
from engine.circuit.wiring import Wiring
from engine.dynamics.equilibria import Equilibrium, find_equilibria
from engine.models.base import Model, System, grid_seeds
from engine.parameters import Number, Values
from engine.saved import saved_json

WEIGHTS_FILE = Path(__file__).with_name("weights.json")
WEIGHTS_VERSION = 1
STATES = ("forward", "reverse", "rest", "other")

STRENGTH = Number("strength", "Synapses", "Strength", default=1.0, low=0, high=2)
GAP_SCALE = Number("gap_scale", "Gaps", "Junction strength", default=1.0, low=0, high=5)
THETA = Number("theta", "θ", "Threshold of release", default=THRESHOLD, low=0.05, high=1)
K = Number("k", "k", "Steepness of release", default=GAIN, low=1, high=50, step=0.5)
INPUT = Number("input", "Input u", "A steady current", default=0.0, low=-2, high=2)
PARAMETERS = (STRENGTH, GAP_SCALE, THETA, K, INPUT)

MEMBERS = {pair: COMMAND.counts.members(pair) for pair in PAIRS}
DRIVE = (1.0 * MEMBERS["AVB"] - MEMBERS["AVA"]) / 2
"""A state times this is how far AVB's potential exceeds AVA's."""
_REVERSING = COMMAND.reversing
_EVERY_PATTERN = grid_seeds((0, 1), len(NEURONS), most=2 ** len(NEURONS))
_PAIR_PATTERNS = grid_seeds((0, 0.5, 1), len(PAIRS)).repeat(2, axis=1)


@functools.cache
def fitted_wiring() -> Wiring:
    """The shipped weights, which `engine.circuit.fit` made."""
    return load_weights(WEIGHTS_FILE)


def load_weights(path: str | Path) -> Wiring:
    """The weights in the file at `path`, which `metascope fit-circuit` wrote.

    Its `chemical` and `gap` have shape (10, 10); `chemical[i, j]` is from j onto i. Give it to
    `CommandCircuit` as `wiring`.
    """
    with saved_json(path, "circuit weights", WEIGHTS_VERSION) as saved:
        chemical, gap = np.array(saved["chemical"], float), np.array(saved["gap"], float)
        return Wiring(tuple(saved["neurons"]), chemical.T, gap)


@dataclass(frozen=True, eq=False, kw_only=True)
class CommandCircuit:
    """The ten command neurons of Liu et al. (2022); by default intact, with the fitted weights.

    `wiring` holds the weights (10, 10), and `ablate` names pairs to remove. `strength` and
    `gap_scale` multiply the synapses and the gap junctions. `theta` and `k` are the threshold and
    steepness of release, and `input` is a steady current into the pair `input_to`. Each of its
    `attractors` has a `name` and a `state` (10,).
    """

    wiring: Wiring = field(default_factory=fitted_wiring)
    ablate: tuple[str, ...] = ()
    """Pairs, such as AVA."""
    strength: float = STRENGTH.default
    gap_scale: float = GAP_SCALE.default
    theta: float = THETA.default
    k: float = K.default
    input: float = INPUT.default
    input_to: str = "AVB"
    """A pair, or "all"."""

    def __post_init__(self) -> None:
        if isinstance(self.ablate, str):
            object.__setattr__(self, "ablate", (self.ablate,))
        for name in self.ablate:
            known(name, (*PAIRS, *NEURONS), "neuron")
        known(self.input_to, (*PAIRS, "all"), "pair")
        for each in PARAMETERS:
            within(each.name, getattr(self, each.name), -np.inf if each in (INPUT, THETA) else 0)

    @functools.cached_property
    def alive(self) -> Bools:
        return ~self.wiring.members(*self.ablate)

    @functools.cached_property
    def weights(self) -> Wiring:
        """As they act: scaled, and without those of ablated neurons."""
        return self.wiring.ablated(self.ablate).scaled(self.strength, self.gap_scale)

    @functools.cached_property
    def system(self) -> System:
        driven = self.alive if self.input_to == "all" else self.alive & MEMBERS[self.input_to]
        chemical, gap, inputs = self.weights.chemical, self.weights.gap, self.input * driven
        seeds = np.vstack([
            pattern_seeds(chemical, gap, _EVERY_PATTERN, self.theta, inputs, most=12),
            pattern_seeds(chemical, gap, _PAIR_PATTERNS, self.theta, inputs, most=48),
        ])  # fmt: skip
        return circuit_system(
            chemical, gap, seeds, gain=self.k, threshold=self.theta, inputs=inputs
        )

    @property
    def values(self) -> Values:
        return {each.name: getattr(self, each.name) for each in PARAMETERS}

    @property
    def model(self) -> Model:
        """This wiring and these ablations, at any setting of the numbers."""
        return Model(
            name="circuit",
            title="Command circuit",
            parameters=PARAMETERS,
            build=lambda values: replace(self, **values).system,
            state_names=NEURONS,
        )

    @functools.cached_property
    def fixed_points(self) -> tuple[Equilibrium, ...]:
        return find_equilibria(self.system)

    @functools.cached_property
    def attractors(self) -> tuple[Attractor, ...]:
        """The stable fixed points, in the order of `STATES`."""
        found = split_stable(self.fixed_points, NEURONS, self.theta, self.name_of)
        return tuple(sorted(found, key=lambda each: STATES.index(each.name)))

    def name_of(self, state: Floats) -> str:
        """Forward needs AVB on and the reverse section off; reverse needs AVA on and the forward
        section off. At rest no neuron is above threshold."""
        on = state > self.theta
        if not on.any():
            return "rest"
        if on[MEMBERS["AVB"]].all() and not on[_REVERSING].any():
            return "forward"
        if on[MEMBERS["AVA"]].all() and not on[~_REVERSING].any():
            return "reverse"
        return "other"

    def without(self, *pairs: str) -> "CommandCircuit":
        return replace(self, ablate=tuple(dict.fromkeys((*self.ablate, *pairs))))

    def under(self, condition: Condition) -> "CommandCircuit":
        """These weights and numbers in one condition of the paper's Table 1."""
        return replace(
            self,
            wiring=self.wiring.edited(condition.edits),
            ablate=condition.ablate,
            gap_scale=self.gap_scale * condition.gap_scale,
        )
