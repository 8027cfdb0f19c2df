"""Which state a run is in and when, and the statistics of its dwells."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.dwells import Dwells

_SURVIVAL = np.r_[np.linspace(1, 0.1, 180, endpoint=False), np.geomspace(0.1, 1e-3, 30)]
"""The shares of dwells at which a distribution is kept."""


@dataclass(frozen=True)
class Ethogram:
    """Each of `states` lasts from its entry in `times` until the next, and the last until `end`."""

    times: Floats
    states: Ints
    end: float
    size: int = 4
    """How many states there are."""

    @classmethod
    def of(cls, times: Floats, states: Ints, end: float, size: int = 4) -> "Ethogram":
        """From observations that may repeat a state."""
        changed = np.diff(states, prepend=-1) != 0
        return cls(times[changed], states[changed], end, size)

    @property
    def dwells(self) -> Dwells:
        return Dwells.between(self.times, self.states)

    def at(self, times: Floats) -> Ints:
        return np.take(self.states, np.searchsorted(self.times, times, "right") - 1, mode="clip")

    def statistics(self) -> "Statistics":
        dwells = self.dwells
        return Statistics.of(dwells.nodes, dwells.durations, self.states[2:], self.end, self.size)


@dataclass(frozen=True)
class Statistics:
    """Each array's first axis is the state. What is unknown is NaN."""

    mean: Floats
    error: Floats
    """The standard error of the mean."""
    cv: Floats
    """Standard deviation over mean: 1 for a memoryless state, 0 for a clock."""
    visits: Ints
    branching: Floats
    """[i, j] is the share of visits to i that are followed by j."""
    survival: Floats
    """Shape (states, 2, points): times, and the share of dwells that last at least as long."""
    duration: float

    @classmethod
    def of(
        cls, states: Ints, durations: Floats, following: Ints, duration: float, size: int = 4
    ) -> "Statistics":
        """From whole dwells. `following` is the state after each, or −1 if that is unknown."""
        visits = np.bincount(states, minlength=size)
        mean, spread = np.full(size, np.nan), np.full(size, np.nan)
        survival = np.full((size, 2, len(_SURVIVAL)), np.nan)
        for state in np.flatnonzero(visits):
            longest_first = np.sort(durations[states == state])[::-1]
            mean[state] = longest_first.mean()
            spread[state] = longest_first.std(ddof=1) if visits[state] > 1 else np.nan
            ranks = np.ceil(_SURVIVAL * visits[state]).astype(int)
            survival[state] = longest_first[ranks - 1], ranks / visits[state]
        known = following >= 0
        pairs = size * states[known] + following[known]
        counts = np.bincount(pairs, minlength=size**2).reshape(size, size)
        with np.errstate(divide="ignore", invalid="ignore"):
            error, branching = spread / np.sqrt(visits), counts / counts.sum(axis=1, keepdims=True)
        return cls(mean, error, spread / mean, visits, branching, survival, duration)

    @classmethod
    def memoryless(cls, mean: Floats, error: Floats, branching: Floats) -> "Statistics":
        """Of a Markov chain, whose dwells are exponential."""
        survival = np.array([[-each * np.log(_SURVIVAL), _SURVIVAL] for each in mean])
        return cls(
            mean, error, np.ones(len(mean)), np.zeros(len(mean), int), branching, survival, np.nan
        )

    @property
    def time_share(self) -> Floats:
        spent = np.nan_to_num(self.mean) * self.visits
        return np.asarray(spent / spent.sum()) if spent.any() else np.full(len(spent), np.nan)
