"""The Dormand–Prince 8(5,3) stepper, with dense output of order 7.

Hairer, Nørsett & Wanner, Solving Ordinary Differential Equations I, section II.10. The tableau is
SciPy's. A state longer than n carries an n × n sensitivity matrix behind the n variables.
"""

import numpy as np
from scipy.integrate import DOP853

from engine.arrays import Array
from engine.compiling import any_int, jit
from engine.models.calls import call

_A = np.zeros((16, 16))
_A[:12, :12], _A[12, :12], _A[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_E3, _E5, _D = (np.ascontiguousarray(each) for each in (DOP853.E3, DOP853.E5, DOP853.D))

# Rows of the workspace: 16 stages (12 is the slope at the step's end), then these.
_BEFORE, _TRIAL, _JACOBIAN, _DENSE = 16, 17, 18, 19
_SLOPE = 12


@jit
def _stages(
    field: int, jacobian: int, n: int, p: Array, work: Array, h: float, first: int, last: int
) -> None:
    """Evaluate stages `first` to `last`, leaving the last one's state in the trial row."""
    size = work.shape[1]
    trial, matrix = work[_TRIAL], work[_JACOBIAN]
    for stage in range(first, last + 1):
        for i in range(size):
            total = 0.0
            for j in range(stage):
                total += _A[stage, j] * work[j, i]
            trial[i] = work[_BEFORE, i] + h * total
        call(field, n, trial, p, work[stage])
        if size > n:
            call(jacobian, n, trial, p, matrix)
            for i in range(n):
                for j in range(n):
                    total = 0.0
                    for k in range(n):
                        total += matrix[i * n + k] * trial[n + k * n + j]
                    work[stage, n + i * n + j] = total


@jit
def begin(field: int, jacobian: int, n: int, p: Array, y: Array) -> Array:
    """The workspace for a run from `y`."""
    work = np.zeros((_DENSE + 7, len(y)))
    for i in range(len(y)):
        work[_BEFORE, i] = y[i]
    _stages(field, jacobian, n, p, work, 0.0, any_int(_SLOPE), any_int(_SLOPE))
    return work


@jit
def advance(
    field: int, jacobian: int, n: int, p: Array, y: Array, h: float, tolerance: float, work: Array
) -> tuple[float, float]:
    """Move `y` by one accepted step of at most `h`. Returns it, and the next size to try.

    `tolerance` is relative and absolute, on the n variables. A step of 0 means that the solution
    has blown up.
    """
    for i in range(len(y)):
        work[_BEFORE, i], work[0, i] = y[i], work[_SLOPE, i]
    growth = 6.0
    while h > 1e-12:
        _stages(field, jacobian, n, p, work, h, any_int(1), any_int(_SLOPE))
        fifth = third = 0.0
        for i in range(n):
            if np.isinf(y[i]):  # log 0: this variable stays on its invariant plane
                continue
            e5 = e3 = 0.0
            for j in range(13):
                e5 += _E5[j] * work[j, i]
                e3 += _E3[j] * work[j, i]
            scale = tolerance * (1.0 + abs(y[i]))
            fifth += (e5 / scale) ** 2
            third += (e3 / scale) ** 2
        error = h * fifth / np.sqrt((fifth + 0.01 * third) * n + 1e-300)
        factor = 0.9 * (error + 1e-30) ** -0.125
        if error <= 1.0:
            for i in range(len(y)):
                y[i] = work[_TRIAL, i]
            return h, min(h * min(growth, factor), 1e4)
        h *= factor if factor > 0.2 else 0.2  # NaN shrinks the step too
        growth = 1.0
    return 0.0, 0.0


@jit
def prepare_dense(
    field: int, jacobian: int, n: int, p: Array, y: Array, h: float, work: Array
) -> None:
    """Fit the polynomial through the step of size `h` that has just ended at `y`."""
    _stages(field, jacobian, n, p, work, h, any_int(13), any_int(15))
    for i in range(len(y)):
        change = 0.0 if np.isinf(y[i]) else y[i] - work[_BEFORE, i]
        work[_DENSE, i] = change
        work[_DENSE + 1, i] = h * work[0, i] - change
        work[_DENSE + 2, i] = 2 * change - h * (work[0, i] + work[_SLOPE, i])
        for row in range(4):
            total = 0.0
            for j in range(16):
                total += _D[row, j] * work[j, i]
            work[_DENSE + 3 + row, i] = h * total


@jit
def interpolate(work: Array, share: float, out: Array) -> None:
    """The state at `share` (0 to 1) of the step that `prepare_dense` fitted."""
    for i in range(len(out)):
        value = 0.0
        for row in range(6, -1, -1):
            value = (value + work[_DENSE + row, i]) * (share if row % 2 == 0 else 1.0 - share)
        out[i] = work[_BEFORE, i] + value
