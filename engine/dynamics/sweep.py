"""The orbit diagram and the largest Lyapunov exponent along a parameter."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import any_int, jit
from engine.dynamics.dop853 import SLOPE
from engine.dynamics.equilibria import FAR
from engine.dynamics.linear import norm
from engine.dynamics.lyapunov import stretching
from engine.dynamics.planes import Subspace
from engine.dynamics.stepper import advance, begin, interpolate
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

_PEAKS, _STEPS = 48, 4000


@dataclass(frozen=True)
class Sweep:
    values: Floats
    peaks: Floats
    """The last maxima of one variable at each value, or where it rests; NaN for none."""
    exponents: Floats
    """NaN where the run escaped."""
    chaotic: Array


def sweep_along(
    line: Subspace, variable: int, samples: int = 300, progress: Progress = quiet
) -> Sweep:
    """Each run begins at the model's start, so it shows one attractor of those that there are."""
    values = line.low[0] + line.span[0] * (np.arange(samples) + 0.5) / samples

    def measured(value: float) -> tuple[Floats, float, bool]:
        outer = line.system(value)
        system, units = outer.family.for_runs(outer)
        eq, p, x, peaks = (
            system.family.calls,
            system.coefficients,
            system.start.copy(),
            np.full(_PEAKS, np.nan),
        )
        steps = any_int(max(_STEPS / system.family.cost**0.5, 300))
        speed = _last_peaks(eq, p, x, variable, steps, peaks)
        if speed < 1e-7:
            peaks[:] = np.nan
            peaks[0], rates = x[variable], np.linalg.eigvals(np.nan_to_num(system.jacobian(x))).real
            return peaks * units.state[variable], rates.max() / units.time, False
        logs, times = stretching(eq, p, x, steps)[1:].T
        if not (
            np.isfinite(speed)
            and times.sum() > 0
            and np.abs(np.delete(x, [*system.family.angles, *range(outer.size, system.size)])).max(
                initial=0
            )
            < 200
        ):
            return peaks * np.nan, np.nan, False
        steady = logs.sum() > 6 and logs.reshape(3, -1).sum(axis=1).min() > 0.3
        return peaks * units.state[variable], logs.sum() / times.sum() / units.time, bool(steady)

    rows: list[tuple[Floats, float, bool]] = []
    for row in parallel_map(measured, values):
        progress(len(rows) / samples, "Following the attractor")
        rows.append(row)
    return Sweep(values, *map(np.array, zip(*rows, strict=True)))


@jit
def _last_peaks(eq: tuple[int, ...], p: Array, x: Array, i: int, steps: int, peaks: Array) -> float:
    """Of variable i, in the second half of a run. Returns the speed at its end; NaN if it
    escaped."""
    n, count, inside, heights = len(x), 0, np.empty(len(x)), np.empty(17)
    work, dials = begin(eq, n, p, x)
    for done in range(steps):
        rising = work[SLOPE, i] > 0
        if not advance(eq, n, p, x, 1e-8, work, dials) or not norm(x) < FAR:
            return np.nan
        if norm(work[SLOPE]) < 1e-7:
            break
        if 2 * done > steps and rising and work[SLOPE, i] <= 0:
            for k in range(len(heights)):
                interpolate(eq, n, p, x, work, dials, k / (len(heights) - 1), inside)
                heights[k] = inside[i]
            peaks[count % len(peaks)], count = heights.max(), count + 1
    return norm(work[SLOPE])
