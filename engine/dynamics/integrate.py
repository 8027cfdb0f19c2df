"""Runs of dx = f(x) dt + σ dW, with additive Itô noise or none."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.checks import positive, within
from engine.compiling import any_int, jit
from engine.dynamics.dop853 import advance, begin, interpolate, prepare_dense
from engine.dynamics.dwells import Dwells, contend, dominant, new_log
from engine.dynamics.heun import heun_step
from engine.errors import InputError
from engine.models.base import System
from engine.models.calls import call


@dataclass(frozen=True)
class Trajectory:
    """A run at evenly spaced times. Switches are found at the solver's own, finer, resolution."""

    times: Floats
    states: Floats
    """Shape (samples, n)."""
    activity: Floats
    switch_times: Floats
    """When each of `holders` took the state."""
    holders: Ints
    log_states: Floats | None = None
    """log |x| where the run used log coordinates; it stays finite after x has underflowed."""

    @property
    def dwells(self) -> Dwells:
        return Dwells.between(self.switch_times, self.holders)


def simulate(
    system: System,
    duration: float,
    *,
    noise: float | Array = 0.0,
    seed: int | np.random.SeedSequence = 0,
    start: Array | tuple[float, ...] | None = None,
    samples: int = 2001,
    tolerance: float = 1e-9,
) -> Trajectory:
    """Run `system` for `duration` from `start` (n,), and keep at most `samples` states.

    Returns `times` (samples,), `states` and `activity` (samples, n), and `dwells`.

    Without `noise`: adaptive DOP853 (Hairer, Nørsett & Wanner 1993) to `tolerance`, in log
    coordinates if the family has them. With noise (one σ, or one a variable): the stochastic Heun
    method at `system.step`, of strong order 1 and weak order 2. The noise path depends on `seed`
    and the step alone, so a curve deforms smoothly as parameters move, and a longer run extends a
    shorter one. A noisy run ends on the first sample at or after `duration`.
    """
    within("noise", noise, 0)
    if np.ndim(noise) and np.shape(noise) != (system.size,):
        raise InputError(f"noise must be one number, or {system.size}.")
    if not isinstance(seed, np.random.SeedSequence):
        within("seed", seed, 0, whole=True)
    positive("tolerance", tolerance)
    x = np.array(system.start if start is None else start, dtype=float)
    if x.shape != (system.size,) or not np.isfinite(x).all():
        raise InputError(f"The start must be {system.size} finite numbers.")
    if not 0 < duration < math.inf or samples < 2:
        raise InputError("A run needs a positive duration and at least 2 samples.")
    field, _, activity, log_field = system.family.addresses
    p, log_states = system.coefficients, None
    sigma = np.full(system.size, noise, dtype=float)
    if sigma.any():
        steps = math.ceil(duration / system.step - 1e-9)
        stride = math.ceil(steps / (samples - 1))
        times = np.arange(math.ceil(steps / stride) + 1) * (stride * system.step)
        states = np.full((len(times), system.size), np.nan)
        rng = np.random.default_rng(seed)
        switches = _heun(field, activity, p, x, sigma, system.step, stride, rng, states)
    else:
        times = np.arange(samples) * (duration / (samples - 1))
        states = np.full((samples, system.size), np.nan)
        if log_field:
            with np.errstate(divide="ignore"):
                log_x, log_states = np.log(np.abs(x)), states
            switches = _adaptive(log_field, activity, True, p, log_x, times, tolerance, states)
            states = np.copysign(np.exp(log_states), x)
        else:
            switches = _adaptive(field, activity, False, p, x, times, tolerance, states)
    if not np.isfinite(states[-1]).all():
        raise InputError("The run blew up. Start nearer the origin, or lower the noise.")
    switch_times, holders = switches[0::2], switches[1::2].astype(np.intp)
    return Trajectory(times, states, system.activity(states), switch_times, holders, log_states)


@jit
def _leader(activity: int, logarithmic: bool, p: Array, y: Array, scratch: Array) -> int:
    for i in range(len(y)):
        scratch[0, i] = np.exp(y[i]) if logarithmic else y[i]
    call(activity, len(y), scratch[0], p, scratch[1])
    return dominant(scratch[1])


@jit
def _adaptive(
    field: int,
    activity: int,
    logarithmic: bool,
    p: Array,
    y: Array,
    times: Array,
    tolerance: float,
    out: Array,
) -> Array:
    n, none = len(y), any_int(0)
    work, scratch, inside = begin(field, none, n, p, y), np.empty((2, n)), np.empty(n)
    log, contest = new_log()
    _leader(activity, logarithmic, p, y, scratch)
    log = contend(log, contest, scratch[1], 0.0)
    t, h, sample = 0.0, 0.01, 0
    while sample < len(times):
        taken, h = advance(field, none, n, p, y, h, tolerance, work)
        if taken == 0.0:
            break
        leader = _leader(activity, logarithmic, p, y, scratch)
        switched = leader >= 0 and leader != contest[1] and leader != contest[2]
        if switched or times[sample] <= t + taken:
            prepare_dense(field, none, n, p, y, taken, work)
        while sample < len(times) and times[sample] <= t + taken:
            interpolate(work, (times[sample] - t) / taken, out[sample])
            sample += 1
        early, late = 0.0, 1.0
        if switched:
            for _ in range(30):
                middle = 0.5 * (early + late)
                interpolate(work, middle, inside)
                if _leader(activity, logarithmic, p, inside, scratch) == leader:
                    late = middle
                else:
                    early = middle
            _leader(activity, logarithmic, p, y, scratch)
        if not switched or t + late * taken <= times[-1]:
            log = contend(log, contest, scratch[1], t + late * taken)
        t += taken
    return log[: int(contest[0])]


@jit
def _heun(
    field: int,
    activity: int,
    p: Array,
    x: Array,
    sigma: Array,
    dt: float,
    stride: int,
    rng: np.random.Generator,
    out: Array,
) -> Array:
    n, root_dt = len(x), np.sqrt(dt)
    work, kicks, levels = np.empty((3, n)), np.empty(n), np.empty(n)
    log, contest = new_log()
    step = 0
    for sample in range(len(out)):
        for i in range(n):
            out[sample, i] = x[i]
        for _ in range(stride if sample + 1 < len(out) else 0):
            call(activity, n, x, p, levels)
            if contest[2] >= 0 or dominant(levels) != contest[1]:
                log = contend(log, contest, levels, step * dt)
            for i in range(n):
                kicks[i] = sigma[i] * root_dt * rng.standard_normal()
            heun_step(field, p, x, kicks, dt, work)
            step += 1
    return log[: int(contest[0])]
