"""Finding the stable states of a circuit, and telling them apart."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Floats, Ints
from engine.dynamics.equilibria import Equilibrium
from engine.dynamics.orbits import destinations
from engine.models.base import System

_STEPS = 400
"""Of the adaptive solver, after which a run that has reached no attractor is unresolved."""


@dataclass(frozen=True)
class Attractor:
    name: str
    label: str
    """The name, with a number if several share it."""
    state: Floats
    eigenvalues: Complexes
    active: tuple[str, ...]
    """The neurons above threshold."""


def split_stable(
    fixed_points: Iterable[Equilibrium],
    neurons: Sequence[str],
    threshold: float,
    name_of: Callable[[Floats], str],
) -> list[Attractor]:
    """The stable ones among `fixed_points`, with the fewest active neurons first."""
    stable = [each for each in fixed_points if each.kind == "stable"]
    stable.sort(key=lambda each: ((on := each.state > threshold).sum(), (~on).tolist()))
    seen: Counter[str] = Counter()
    found = []
    for each in stable:
        name = name_of(each.state)
        seen[name] += 1
        label = name if seen[name] == 1 else f"{name} {seen[name]}"
        active = tuple(neurons[i] for i in np.flatnonzero(each.state > threshold).tolist())
        found.append(Attractor(name, label, each.state, each.eigenvalues, active))
    return found


def pattern_seeds(
    chemical: Floats,
    gap: Floats,
    patterns: Floats,
    threshold: float,
    inputs: Floats | float = 0.0,
    *,
    most: int,
) -> Floats:
    """Starts for Newton's method, from guesses at which neurons are off (0), on (1) or at
    threshold (½).

    With a steep sigmoid, a guess fixes the synaptic input, and the potentials follow from a linear
    equation. Returns those of the `most` guesses that they contradict least.
    """
    resistance = np.linalg.inv(np.diag(1 + gap.sum(axis=1)) - gap)
    above = (patterns @ chemical.T + inputs) @ resistance - threshold
    side = 2 * patterns - 1
    # A neuron at threshold may release anything from nothing to all, which leaves others room.
    room = 0.5 * (side == 0) @ np.abs(resistance @ chemical).T
    miss = np.where(side == 0, np.abs(above), -side * above) - room
    best = np.argsort(miss.max(axis=1) + 0.1 * room.max(axis=1), kind="stable")[:most]
    above, side = above[best], side[best]
    return np.asarray(threshold + side * np.maximum(side * above, 0.15))


def reached(system: System, starts: Floats, attractors: Sequence[Attractor]) -> Ints:
    """For each of `starts`, the index of the attractor that it flows to, or −1."""
    targets = np.array([each.state for each in attractors]).reshape(-1, system.size)
    starts = np.ascontiguousarray(starts, dtype=float)
    return destinations(system.family.calls, system.coefficients, starts, targets, _STEPS).clip(-1)
