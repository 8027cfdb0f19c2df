"""Many noisy runs side by side, quickly enough for every frame of a drag."""

import functools

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import jit, jit_fast
from engine.dynamics.equilibria import FAR
from engine.dynamics.heun import heun_step, heun_workspace
from engine.dynamics.linear import assign
from engine.models.base import Model, System
from engine.models.calls import ACTIVITY, LANES, WIENERS, call, call_block

RUNS = LANES

_BANK = 2**18
"""Normal numbers drawn once. Each step of each variable reads them from an offset of its own, since
drawing afresh would take five times as long as the steps do."""
_MOST_TRIES = 30_000
"""Of shorter steps, in one run of a stiff model."""
_FINEST = 3e-5
"""A spread of activity, relative to its size, below which float32's rounding shows."""


def run_ensemble(
    system: System,
    starts: Floats,
    noise: float | Array,
    stride: int,
    samples: int,
    *,
    skipped: int = 0,
    seed: int = 0,
    exact: bool = False,
) -> Floats:
    """The activity of `RUNS` stochastic Heun runs, every `stride` steps after `skipped` samples.

    Returns shape (samples, n, runs), without any that blew up. `starts` (count, n) are repeated as
    need be. A family with a block function runs in float32, unless `exact` or the runs stay too
    close together for that.
    """
    n, family = system.size, system.family
    x = np.resize(starts, (RUNS, n))
    kick = np.full(n, noise) * np.sqrt(system.step)
    offsets = _offsets(seed, (skipped + samples) * stride, n + family.calls[WIENERS])
    out = np.empty((samples, n, RUNS), np.float32)
    rest = kick, system.step, _bank(), offsets, stride
    if family.block and not exact:
        lanes = np.repeat(system.coefficients.astype(np.float32)[:, None], RUNS, axis=1)
        _together(family.block_address, lanes, np.ascontiguousarray(x.T, np.float32), *rest, out)
        if np.ptp(out[-1], axis=1).max() > _FINEST * np.abs(out[-1]).max():
            return out
    wide = np.empty(out.shape)
    _in_turn(family.calls, system.coefficients, x, *rest, wide)
    turn = 2 * np.pi
    wide[:, family.angles] -= turn * np.rint(wide[:, family.angles] / turn)
    return np.ascontiguousarray(wide[..., (np.abs(wide[-1]) < FAR).all(axis=0)])


def even_starts(model: Model, seed: int) -> Floats:
    """Spread starts, each with its variables in every rotation, so that no node is favoured."""
    drawn = model.spread_starts(np.random.default_rng(seed), RUNS)
    n = drawn.shape[1]
    return np.stack([np.roll(drawn, k, axis=1) for k in range(n)], axis=1).reshape(-1, n)[:RUNS]


@functools.cache
def _bank() -> Floats:
    drawn = np.random.default_rng(0).standard_normal(_BANK + RUNS)
    return np.asarray((drawn - drawn.mean()) / drawn.std(), np.float32)


@functools.lru_cache(maxsize=8)
def _offsets(seed: int, steps: int, n: int) -> Array:
    return np.random.default_rng(seed).integers(_BANK, size=(steps, n), dtype=np.uint32)


@jit_fast
def _together(
    block: int,
    p: Array,
    x: Array,
    kick: Array,
    step: float,
    bank: Array,
    offsets: Array,
    stride: int,
    out: Array,
) -> None:
    n, dt, half = len(x), np.float32(step), np.float32(step / 2)
    before, after, levels = np.empty_like(x), np.empty_like(x), np.empty_like(x)
    skipped = len(offsets) // stride - len(out)
    for done in range(len(offsets)):
        call_block(block, n, x, p, before, levels)
        if done % stride == 0 and done // stride >= skipped:
            row = out[done // stride - skipped]
            for i in range(n):
                for k in range(LANES):
                    row[i, k] = levels[i, k]
        for i in range(n):
            size, normals = np.float32(kick[i]), bank[offsets[done, i] :]
            for k in range(LANES):
                x[i, k] += dt * before[i, k] + size * normals[k]
        call_block(block, n, x, p, after, levels)
        for i in range(n):
            for k in range(LANES):
                x[i, k] += half * (after[i, k] - before[i, k])


@jit
def _in_turn(
    eq: tuple[int, ...],
    p: Array,
    starts: Array,
    kick: Array,
    dt: float,
    bank: Array,
    offsets: Array,
    stride: int,
    out: Array,
) -> None:
    n, skipped = starts.shape[1], len(offsets) // stride - len(out)
    x, normals, levels = np.empty(n), np.empty(offsets.shape[1]), np.empty(n)
    work, extra = heun_workspace(eq, n)
    for k in range(len(starts)):
        assign(x, starts[k])
        tries = 0
        for done in range(len(offsets)):
            if done % stride == 0 and done // stride >= skipped:
                if eq[ACTIVITY]:
                    call(eq[ACTIVITY], n, x, p, levels)
                for i in range(n):
                    level = levels[i] if eq[ACTIVITY] else x[i]
                    out[done // stride - skipped, i, k] = level if tries < _MOST_TRIES else np.nan
            for i in range(len(normals)):
                normals[i] = bank[offsets[done, i] + k]
            if tries < _MOST_TRIES:
                tries += heun_step(eq, p, x, kick, normals, dt, work, extra) - 1
