"""Typed equations as a family that finds its own units, seeds and probes."""

import functools
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.equations.compiling.kernels import Code, Compiled, coefficients
from engine.equations.compiling.rules import Rules
from engine.equations.scales import Sizes, first_sizes, sizes, tidy
from engine.equations.structure import structure_of
from engine.models.base import System, Units

_SEED_RADII = (1.0, 0.3, 1.0, 3.0, 1.0, 0.03, 12.0, 2.0, 1.0, 100.0)
_PROBE_RADII = (1.0, 3.0, 0.3, 9.0)


class TypedFamily(Compiled):
    """In the text's own units. `values` are the default parameters and the time at the start."""

    def __init__(self, rules: Rules, values: Floats, start: Floats) -> None:
        super().__init__(code := Code(rules))
        self.sizes, self._began = first_sizes(Compiled(code), values, start), values[-1]
        self.found = found = structure_of(code, values, start, self.sizes.units.state)
        self._still = self._running = Compiled(code, found)
        if found.periods.any() or found.kept_signs:
            self.sizes = sizes(self._running, values, start, self.sizes)
        if found.laws:
            pivots = [law.pivot for law in found.laws]
            held = replace(found, kept_signs=[i for i in found.kept_signs if i not in pivots])
            self._still = Compiled(Code(rules, laws=found.laws), held)
        self._measured: dict[bytes, Sizes] = {}

    def system(self, values: Floats, start: Floats, step: float, longest: float | None) -> System:
        units = self.sizes.units
        p = coefficients(values, Units(np.ones(len(start))), np.zeros(len(self.found.laws)))
        return System(self, p, start, _seeds(len(start)) * units.state, step, longest)

    def reduced(self, system: System, *others: System) -> tuple[System, Units]:
        found, n = self.found, system.size
        units = replace(self._units(system, *others), laws=len(found.laws))
        start, totals = (
            system.start / units.state,
            [float(law.weights @ system.start) for law in found.laws],
        )
        seeds, probes = np.vstack([start, _seeds(n)]), _probes(n).copy()
        probes[:, found.positive] = np.abs(probes[:, found.positive])
        seeds[1::2, found.positive] = np.abs(seeds[1::2, found.positive])
        for law, total in zip(found.laws, totals, strict=True):
            for points in (seeds, probes):
                points[:, law.pivot] += (total - points * units.state @ law.weights) / units.state[
                    law.pivot
                ]
        probes = probes[(probes[:, found.positive] >= 0).all(axis=1)]
        p = coefficients(self._values(system), units, totals)
        return System(self._still, p, start, seeds, system.step / units.time, probes=probes), units

    def frozen(self, system: System) -> tuple[System, Units]:
        """Reduced for runs, in which nothing holds the conserved totals, but with time frozen."""
        units, longest = self._units(system), system.longest_step
        p, start = coefficients(self._values(system), units), system.start / units.state
        steps = system.step / units.time, longest and longest / units.time
        return System(self._running, p, start, start[None], *steps), units

    def for_runs(self, system: System) -> tuple[System, Units]:
        inner, units = self.frozen(system)
        if not self.code.rules.forced:
            return inner, units
        start = np.append(inner.start, self._began / units.time)
        clocked = replace(inner, family=self._clocked, start=start, seeds=start[None])
        return clocked, replace(units, state=np.append(units.state, units.time))

    @functools.cached_property
    def _clocked(self) -> Compiled:
        return Compiled(Code(self.code.rules, clock=True), self.found)

    def _values(self, system: System) -> Floats:
        return system.coefficients[: len(self.code.rules.defaults) + 1]

    def _units(self, *systems: System) -> Units:
        every = [self._sizes(each).units for each in systems]
        time = tidy(np.exp(np.mean(np.log([each.time for each in every]))))
        return Units(np.max([each.state for each in every], axis=0), float(time))

    def _sizes(self, system: System) -> Sizes:
        key = self._values(system).tobytes() + system.start.tobytes()
        if (found := self._measured.get(key)) is None:
            if len(self._measured) > 32:
                self._measured.clear()
            found = sizes(self._running, self._values(system), system.start, self.sizes)
            self._measured[key] = found
        return found


@functools.lru_cache(maxsize=32)
def _seeds(n: int) -> Floats:
    """Spread evenly at several radii. Some lie on axes and faces, where populations have roots."""
    count = 20 if n == 1 else 30 if n == 2 else 60 if n <= 6 else 30 if n <= 40 else 4
    points = _spread(n, count) * np.resize(_SEED_RADII, count)[:, None]
    faces = np.abs(_spread(n, count // 3 + 7)[7:]) * (_spread(n, count // 3 + 19)[19:] > 0)
    return np.vstack([np.zeros(n), points, faces if n > 1 else points[:0]])


@functools.lru_cache(maxsize=32)
def _probes(n: int) -> Floats:
    count = 2 if n == 1 or n > 40 else 6
    points = _spread(n, count + 3)[3:]
    radii = np.resize(_PROBE_RADII, count) / np.abs(points).max(axis=1)
    return np.asarray(points * radii[:, None])


def _spread(n: int, count: int) -> Floats:
    """Roberts' low-discrepancy sequence, from −1.3 to 1.3."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (n + 1))
    steps = ratio ** -np.arange(1.0, n + 1) if n <= 6 else np.sqrt(np.arange(2, n + 2) + 0.3) * 7
    return np.asarray(2.6 * ((0.5 + np.outer(np.arange(1, count + 1), steps)) % 1 - 0.5))
