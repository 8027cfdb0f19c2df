"""Runs of dx = f(x) dt + σ dW, with additive Itô noise or none."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.checks import positive, within
from engine.compiling import jit
from engine.dynamics.dwells import Dwells, contend, dominant, new_log
from engine.dynamics.heun import heun_step, heun_workspace
from engine.dynamics.linear import assign, norm
from engine.dynamics.stepper import COST, LONGEST, SLID, advance, begin, interpolate
from engine.errors import InputError
from engine.models.base import System
from engine.models.calls import ACTIVITY, JACOBIAN, JUMPS, LOG_FIELD, WIENERS, call

BUDGET = 2e8
"""Calls of a ring's field that one run may take: some ten seconds."""
_HUGE = 1e140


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
    ending: Literal["time", "blow-up", "budget"] = "time"
    """Why it ends where it does."""
    slid: bool = False
    """It chattered along a jump in the field, where it is only approximate."""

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
    budget: float | None = None,
) -> Trajectory:
    """Run `system` for `duration` from `start` (n,), and keep at most `samples` states.

    Returns `times` (samples,), `states` and `activity` (samples, n), and `dwells`.

    Without `noise`: adaptive DOP853 (Hairer, Nørsett & Wanner 1993) to `tolerance`, in log
    coordinates if the family has them. With noise (one σ, or one a variable): the stochastic Heun
    method at `system.step`, of strong order 1 and weak order 2. The noise path depends on `seed`
    and the step alone, so a curve deforms smoothly as parameters move, and a longer run extends a
    shorter one. A noisy run ends on the first sample at or after `duration`.

    A stiff stretch without noise is taken by Radau IIA. A run that blows up or takes too long is an
    error, unless it has a `budget` of calls of the field: then it ends early, and `ending` says
    why.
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
    inner, units = system.family.for_runs(replace(system, start=x))
    sigma = np.zeros(inner.size)
    sigma[: system.size] = noise * math.sqrt(units.time) / units.state[: system.size]
    run = run_reduced(
        inner,
        duration / units.time,
        noise=sigma,
        seed=seed,
        samples=samples,
        tolerance=tolerance,
        budget=budget or BUDGET,
    )
    if run.ending != "time" and budget is None:
        blew = "The run blew up. Start nearer the origin, or lower the noise."
        raise InputError(blew if run.ending == "blow-up" else "The run takes too many steps.")
    if inner.family.calls[ACTIVITY]:
        return run
    states = (run.states * units.state)[:, : system.size]
    return replace(run, times=run.times * units.time, states=states, activity=states)


def run_reduced(
    system: System,
    duration: float,
    *,
    noise: Array | None = None,
    seed: int | np.random.SeedSequence = 0,
    start: Array | None = None,
    samples: int = 2001,
    tolerance: float = 1e-9,
    budget: float = BUDGET,
) -> Trajectory:
    """As `simulate` with a budget, for a reduced system."""
    eq, p, log_states = system.family.calls, system.coefficients, None
    x, most = np.array(system.start if start is None else start, float), budget / system.family.cost
    if noise is not None and (noise.any() or eq[WIENERS]):
        steps = math.ceil(duration / system.step - 1e-9)
        stride = math.ceil(steps / (samples - 1))
        times = np.arange(math.ceil(steps / stride) + 1) * (stride * system.step)
        states, rng = np.empty((len(times), system.size)), np.random.default_rng(seed)
        kick, slid = noise * math.sqrt(system.step), False
        switches, filled, spent = _heun(eq, p, x, kick, system.step, stride, rng, most, states)
    else:
        times = np.arange(samples) * (duration / (samples - 1))
        states, logarithmic = np.empty((samples, system.size)), bool(eq[LOG_FIELD])
        # From a start right on a jump, the field there decides which way it goes.
        y = x + 1e-13 * np.nan_to_num(system.field(x), posinf=0, neginf=0) if eq[JUMPS] else x
        longest = system.longest_step or np.inf
        if logarithmic:
            with np.errstate(divide="ignore"):
                y, eq = np.log(np.abs(x)), (eq[LOG_FIELD], 0, *eq[JACOBIAN + 1 :])
        limits = tolerance, longest, most / 12
        switches, filled, spent, slid = _adaptive(eq, logarithmic, p, y, times, *limits, states)
        if logarithmic:
            log_states, states = states[:filled], np.copysign(np.exp(states[:filled]), x)
    ending: Literal["time", "blow-up", "budget"] = "budget" if spent else "blow-up"
    ending, states = "time" if filled == len(times) else ending, states[:filled]
    run = times[:filled], states, system.activity(states), switches[0::2]
    return Trajectory(*run, switches[1::2].astype(np.intp), log_states, ending, slid)


@jit
def _leader(eq: tuple[int, ...], logarithmic: bool, p: Array, y: Array, scratch: Array) -> int:
    """The dominant node, leaving the activity in the second row of `scratch`."""
    if not eq[ACTIVITY]:
        return -1
    for i in range(len(y)):
        scratch[0, i] = np.exp(y[i]) if logarithmic else y[i]
    call(eq[ACTIVITY], len(y), scratch[0], p, scratch[1])
    return dominant(scratch[1])


@jit
def _adaptive(
    eq: tuple[int, ...],
    logarithmic: bool,
    p: Array,
    y: Array,
    times: Array,
    tolerance: float,
    longest: float,
    most: float,
    out: Array,
) -> tuple[Array, int, bool, bool]:
    """Returns the switches, the rows of `out` filled, and whether it ran out of steps, or slid."""
    n = len(y)
    (work, dials), scratch, inside = begin(eq, n, p, y), np.zeros((2, n)), np.empty(n)
    longest = min(dials[LONGEST], longest)
    log, contest = new_log()
    _leader(eq, logarithmic, p, y, scratch)
    log = contend(log, contest, scratch[1], 0.0)
    assign(out[0], y)
    t, sample = 0.0, 1
    while sample < len(times) and dials[COST] < most:
        dials[LONGEST] = min(longest, times[-1] * (1 + 1e-12) - t + 1e-13)
        taken = advance(eq, n, p, y, tolerance, work, dials)
        if taken == 0.0 or not (logarithmic or norm(y) < _HUGE):
            break
        while sample < len(times) and times[sample] <= t + taken:
            interpolate(eq, n, p, y, work, dials, (times[sample] - t) / taken, out[sample])
            sample += 1
        leader, early, late = _leader(eq, logarithmic, p, y, scratch), 0.0, 1.0
        switched = leader >= 0 and leader != contest[1] and leader != contest[2]
        if switched:
            for _ in range(30):
                middle = 0.5 * (early + late)
                interpolate(eq, n, p, y, work, dials, middle, inside)
                if _leader(eq, logarithmic, p, inside, scratch) == leader:
                    late = middle
                else:
                    early = middle
            _leader(eq, logarithmic, p, y, scratch)
        if eq[ACTIVITY] and (not switched or t + late * taken <= times[-1]):
            log = contend(log, contest, scratch[1], t + late * taken)
        t += taken
    return log[: int(contest[0])], sample, dials[COST] >= most, dials[SLID] > 0


@jit
def _heun(
    eq: tuple[int, ...],
    p: Array,
    x: Array,
    kick: Array,
    dt: float,
    stride: int,
    rng: np.random.Generator,
    most: float,
    out: Array,
) -> tuple[Array, int, bool]:
    n, step, calls = len(x), 0, 0
    (work, extra), normals, levels = heun_workspace(eq, n), np.empty(n + eq[WIENERS]), np.empty(n)
    log, contest = new_log()
    for sample in range(len(out)):
        if not norm(x) < _HUGE:
            return log[: int(contest[0])], sample, False
        assign(out[sample], x)
        for _ in range(stride if sample + 1 < len(out) else 0):
            if eq[ACTIVITY]:
                call(eq[ACTIVITY], n, x, p, levels)
                if contest[2] >= 0 or dominant(levels) != contest[1]:
                    log = contend(log, contest, levels, step * dt)
            for i in range(len(normals)):
                normals[i] = rng.standard_normal()
            calls += 2 * heun_step(eq, p, x, kick, normals, dt, work, extra)
            step += 1
            if calls > most:
                return log[: int(contest[0])], sample + 1, True
    return log[: int(contest[0])], len(out), False
