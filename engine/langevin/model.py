"""dφ = 2π ω dt, dω = F(ω, φ) dt + σ(ω, φ) dW, with F and σ held as tables."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiling import jit, jit_inline
from engine.langevin.motion import Motion, wrapped

ROWS, COLUMNS = 129, 64
PHASES = np.linspace(-np.pi, np.pi, COLUMNS + 1)
"""The last column of a table repeats the first."""


@dataclass(frozen=True)
class Langevin:
    """Stepped by Euler–Maruyama every `step` seconds; ω is reflected at the ends of `speeds`."""

    speeds: Floats
    """Evenly spaced values of ω, in cycles/s."""
    force: Floats
    """F in cycles/s², at each of `speeds` (rows) and `PHASES` (columns)."""
    noise: Floats
    """σ in cycles/s^(3/2), likewise."""
    step: float

    @classmethod
    def of(
        cls,
        force: Callable[[Floats, Floats], Floats],
        noise: Callable[[Floats, Floats], Floats],
        span: tuple[float, float],
        step: float,
    ) -> "Langevin":
        """From two functions of (ω, φ), for ω within `span`."""
        speeds = np.linspace(*span, ROWS)
        speed, phase = np.meshgrid(speeds, PHASES, indexing="ij")
        blank = np.zeros(speed.shape)
        return cls(speeds, blank + force(speed, phase), blank + noise(speed, phase), step)

    @property
    def span(self) -> tuple[float, float]:
        return float(self.speeds[0]), float(self.speeds[-1])

    def at(self, speed: Floats, phase: Floats) -> tuple[Floats, Floats]:
        """F and σ at any states; NaN gives NaN."""
        from scipy.interpolate import interpn

        states = np.stack([speed.clip(*self.span), wrapped(phase)], axis=-1)
        force, noise = (
            interpn((self.speeds, PHASES), table, states, bounds_error=False)
            for table in (self.force, self.noise)
        )
        return force, noise

    def simulate(
        self,
        duration: float,
        *,
        noise_scale: float = 1.0,
        seed: int | np.random.SeedSequence = 0,
        start: tuple[float, float] = (0.35, 0.0),
    ) -> Motion:
        """One run from `start` (ω, φ) with σ² times `noise_scale`. `seed` alone fixes the kicks."""
        kicks = np.random.default_rng(seed).standard_normal(round(duration / self.step) + 1)
        states = np.empty((2, len(kicks)))
        _run(*self._stepping(noise_scale), float(start[0]), float(start[1]), kicks, states)
        return Motion(states[1], states[0], self.step)

    def escape(
        self, starts: Floats, noise_scale: float, seed: np.random.SeedSequence, budget: int
    ) -> tuple[Floats, float]:
        """The seconds until ω < 0 from each of `starts` (count, 2) in turn, until `budget` steps
        are spent, and the seconds of the run that was then cut short."""
        steps = np.zeros(len(starts), np.int64)
        rng, starts = np.random.default_rng(seed), np.ascontiguousarray(starts, float)
        done = _escape(*self._stepping(noise_scale), starts, rng, budget, steps)
        times: Floats = steps * self.step
        return times[:done], float(times[done:].sum())

    def _stepping(self, noise_scale: float) -> tuple[Floats, float, float, float]:
        """The mean and the spread of one step at each node, the ends of ω, and the step."""
        spread = self.noise * math.sqrt(noise_scale * self.step)
        table = np.stack([self.force * self.step, spread], axis=-1)
        return table, *self.span, float(self.step)


@functools.cache
def illustrative() -> Langevin:
    """Made up to resemble a worm, and fitted to nothing.

    ω relaxes to the nearest of three gaits (forward, pause, backward), two postures hold a pause,
    and the noise is strongest in backward crawling and at one phase of the wave.
    """

    def force(speed: Floats, phase: Floats) -> Floats:
        ahead, behind = np.tanh((speed - 0.19) / 0.15), np.tanh((speed + 0.19) / 0.15)
        gait = 0.23 * (1 + ahead) - 0.19 * (1 - behind)
        return np.asarray(3.5 * (gait - speed) - 0.1 * np.sin(2 * phase))

    def noise(speed: Floats, phase: Floats) -> Floats:
        return 0.28 * (1 - 0.4 * speed) * (1 + 0.25 * np.cos(phase + 1))

    return Langevin.of(force, noise, (-0.9, 0.9), 1 / 32)


@jit_inline
def _advance(
    table: Floats, low: float, high: float, step: float, speed: float, phase: float, kick: float
) -> tuple[float, float]:
    rows, columns = table.shape[0] - 1, table.shape[1] - 1
    y, x = (speed - low) * (rows / (high - low)), (phase + math.pi) * (columns / (2 * math.pi))
    i, j = max(0, min(int(y), rows - 1)), max(0, min(int(x), columns - 1))
    y, x = y - i, x - j
    a = table[i, j, 0] + kick * table[i, j, 1]
    b = table[i, j + 1, 0] + kick * table[i, j + 1, 1]
    c = table[i + 1, j, 0] + kick * table[i + 1, j, 1]
    d = table[i + 1, j + 1, 0] + kick * table[i + 1, j + 1, 1]
    after = speed + (1 - y) * (a + x * (b - a)) + y * (c + x * (d - c))
    if after > high:
        after = max(2 * high - after, low)
    elif after < low:
        after = min(2 * low - after, high)
    # With the new ω the step is symplectic: it adds no energy to the rocking about a pause.
    phase += 2 * math.pi * step * after
    if abs(phase) > math.pi:
        phase -= 2 * math.pi * math.floor(phase / (2 * math.pi) + 0.5)
    return after, phase


@jit
def _run(
    table: Floats,
    low: float,
    high: float,
    step: float,
    speed: float,
    phase: float,
    kicks: Floats,
    states: Floats,
) -> None:
    speed = min(max(speed, low), high)
    for k in range(len(kicks)):
        states[0, k], states[1, k] = speed, phase
        speed, phase = _advance(table, low, high, step, speed, phase, kicks[k])


@jit
def _escape(
    table: Floats,
    low: float,
    high: float,
    step: float,
    starts: Floats,
    rng: np.random.Generator,
    budget: int,
    steps: Ints,
) -> int:
    for run in range(len(starts)):
        speed, phase = starts[run, 0], starts[run, 1]
        while speed >= 0:
            if budget == 0:
                return run
            speed, phase = _advance(table, low, high, step, speed, phase, rng.standard_normal())
            steps[run] += 1
            budget -= 1
    return len(starts)
