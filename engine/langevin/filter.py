"""A Gaussian filter for the phase as a tracker sees it, with the derivatives of its errors.

Its state is a mean (p, w) of phase in cycles and velocity, and their covariance (a, b, c). The
force and the noise are averaged over the velocity's spread at three nodes. Lane 0 is the filter
itself, and lane j the same with coefficient j − 1 raised by `NUDGE`, to first order in F and ln σ.
"""

import math

import numpy as np

from engine.arrays import Array
from engine.compiling import jit_fast, jit_inline

NUDGE = 1e-6
NOISE_ORDERS = (2, 1)
_FIRST_SPREAD = 0.1
"""Of the velocity, where the filter starts: a variance in (cycles/s)²."""
_WIDEST = 0.25
"""The nodes' reach, as a share of the range of ω: about that of ω's own spread. Wider nodes meet
the large σ at the ends, which keeps them wide, and the likelihood then has cliffs."""


@jit_inline
def _series(x: float, powers: Array, slopes: Array) -> None:
    """Legendre's polynomials and their slopes, held level beyond ±1."""
    inside, x = 1.0 if abs(x) < 1 else 0.0, min(max(x, -1.0), 1.0)
    powers[0], powers[1], slopes[0], slopes[1] = 1.0, x, 0.0, inside
    for k in range(2, len(powers)):
        powers[k] = ((2 * k - 1) * x * powers[k - 1] - (k - 1) * powers[k - 2]) / k
        slopes[k] = slopes[k - 2] + (2 * k - 1) * powers[k - 1] * inside


@jit_fast
def innovations(
    phase: Array,
    weight: Array,
    theta: Array,
    terms: Array,
    forces: int,
    low: float,
    high: float,
    interval: float,
    parts: int,
    errors: Array,
    variances: Array,
) -> None:
    """Fill `errors` and `variances` (frames, lanes) for `phase` in cycles, NaN in gaps.

    `theta` holds so many `forces` coefficients of F, then those of ln σ, and last ln r. Each row of
    `terms` is a coefficient's power and wave. The jitter's variance is r times a frame's `weight`.
    """
    lanes, count, h = errors.shape[1], len(terms), interval / parts
    state, at = np.zeros((5, lanes)), np.empty((2, 3, lanes))
    p, w, a, b, c = state[0], state[1], state[2], state[3], state[4]
    powers, slopes = (
        np.empty(max(terms[:, 0].max() + 1, 2)),
        np.empty(max(terms[:, 0].max() + 1, 2)),
    )
    waves, turns = np.ones(terms[:, 1].max() + 2), np.zeros(terms[:, 1].max() + 2)
    basis, jitter, spread = (
        np.zeros(count + 2),
        np.full(lanes, math.exp(theta[-1])),
        np.empty(lanes),
    )
    jitter[-1] *= math.exp(NUDGE) if lanes > 1 else 1.0
    seen, scale = 0, 2 / (high - low)
    for frame in range(len(phase)):
        errors[frame, :], variances[frame, :] = np.nan, 1.0
        seen = seen + 1 if phase[frame] == phase[frame] else 0
        if seen < 2:
            continue
        if seen == 2:
            turn = phase[frame] - phase[frame - 1]
            for j in range(lanes):
                p[j], w[j] = phase[frame], (turn - round(turn)) / interval
                a[j], b[j], c[j] = jitter[j] * weight[frame], 0.0, _FIRST_SPREAD
            continue
        for _ in range(parts):
            middle = p[0] + h * w[0] / 2
            cos, sin = math.cos(2 * math.pi * middle), math.sin(2 * math.pi * middle)
            for m in range(1, len(waves) - 1, 2):
                before = (waves[m - 2], waves[m - 1]) if m > 1 else (1.0, 0.0)
                waves[m], waves[m + 1] = (
                    before[0] * cos - before[1] * sin,
                    before[1] * cos + before[0] * sin,
                )
                turns[m], turns[m + 1] = (
                    -math.pi * (m + 1) * waves[m + 1],
                    math.pi * (m + 1) * waves[m],
                )
            for j in range(lanes):
                spread[j] = min(math.sqrt(3 * max(c[j], 1e-12)), _WIDEST * (high - low))
            for node in range(3):
                here = w[0] + (node - 1) * spread[0]
                _series((here - low) * scale - 1, powers, slopes)
                for part in range(2):
                    first, last = (0, forces) if part == 0 else (forces, count)
                    value = along = around = 0.0
                    basis[:] = 0.0
                    for k in range(first, last):
                        power, wave = terms[k, 0], terms[k, 1]
                        basis[k + 1] = powers[power] * waves[wave]
                        value += theta[k] * basis[k + 1]
                        along += theta[k] * slopes[power] * waves[wave] * scale
                        around += theta[k] * powers[power] * turns[wave]
                    value = math.exp(2 * min(value, 3.0)) if part else value
                    gain = 2 * value if part else 1.0
                    for j in range(lanes):
                        moved = along * (w[j] + (node - 1) * spread[j] - here)
                        moved += around * (p[j] + h * w[j] / 2 - middle) + NUDGE * basis[j]
                        at[part, node, j] = value + gain * moved
            for j in range(lanes):
                f = (4 * at[0, 1, j] + at[0, 0, j] + at[0, 2, j]) / 6
                q = (4 * at[1, 1, j] + at[1, 0, j] + at[1, 2, j]) / 6
                z = min(max(h * (at[0, 2, j] - at[0, 0, j]) / (2 * spread[j]), -1.2), 1.2)
                u = 1 + z / 2 + z * z / 6
                grown, reach = 1 + z * u, h * u
                p[j] += h * w[j] + f * h * h * (1 + z / 3) / 2
                w[j] += f * reach
                a[j] += 2 * reach * b[j] + reach * reach * c[j] + q * h**3 * (1 + 0.75 * z) / 3
                b[j] = grown * (b[j] + reach * c[j]) + q * reach * reach / 2
                c[j] = grown * grown * c[j] + q * h * (1 + z + 2 * z * z / 3)
        observed = phase[frame] - round(phase[frame] - p[0])
        for j in range(lanes):
            blur = jitter[j] * weight[frame]
            total, error = a[j] + blur, observed - p[j]
            errors[frame, j], variances[frame, j] = error, total
            p[j] += a[j] * error / total - (observed - phase[frame])
            # Unbounded, a slip of the phase can leave w a whole turn a frame too fast, for good.
            w[j] = min(max(w[j] + b[j] * error / total, low), high)
            c[j] -= b[j] * b[j] / total
            a[j] *= blur / total
            b[j] *= blur / total
