"""The Dormand–Prince 8(5,3) stepper, with dense output of order 7.

Hairer, Nørsett & Wanner, Solving Ordinary Differential Equations I, section II.10. The tableau is
SciPy's. A state longer than n carries an n × n sensitivity matrix behind the n variables.
"""

import numpy as np
from scipy.integrate import DOP853

from engine.arrays import Array
from engine.compiling import any_int, jit, jit_inline
from engine.models.calls import FIELD, JACOBIAN, KEPT_SIGNS, call

_A = np.zeros((16, 16))
_A[:12, :12], _A[12, :12], _A[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_E3, _E5, _D = (np.ascontiguousarray(each) for each in (DOP853.E3, DOP853.E5, DOP853.D))

# Rows of the workspace: 16 stages (12 is the slope at the step's end), then these.
BEFORE, TRIAL, _MATRIX, DENSE = 16, 17, 18, 19
SLOPE, ROWS = 12, 26


@jit
def _stages(
    eq: tuple[int, ...], n: int, p: Array, work: Array, h: float, first: int, last: int
) -> None:
    """Evaluate stages `first` to `last`, leaving the last one's state in the trial row."""
    size = work.shape[1]
    trial, matrix = work[TRIAL], work[_MATRIX]
    for stage in range(first, last + 1):
        for i in range(size):
            total = 0.0
            for j in range(stage):
                total += _A[stage, j] * work[j, i]
            trial[i] = work[BEFORE, i] + h * total
        call(eq[FIELD], n, trial, p, work[stage])
        if size > n:
            call(eq[JACOBIAN], n, trial, p, matrix)
            for i in range(n):
                for j in range(n):
                    total = 0.0
                    for k in range(n):
                        total += matrix[i * n + k] * trial[n + k * n + j]
                    work[stage, n + i * n + j] = total


@jit
def take_slope(eq: tuple[int, ...], n: int, p: Array, y: Array, work: Array) -> None:
    """Put the slope at `y` in its row, as the end of a step does."""
    if len(y) == n:
        call(eq[FIELD], n, y, p, work[SLOPE])
        return
    for i in range(len(y)):
        work[BEFORE, i] = y[i]
    _stages(eq, n, p, work, 0.0, any_int(SLOPE), any_int(SLOPE))


@jit_inline
def error_scale(eq: tuple[int, ...], y: Array, i: int) -> float:
    """Errors in a variable that can never cross 0 are relative, however small it gets."""
    size: float = abs(y[i])
    return size + (1e-280 if i < 62 and eq[KEPT_SIGNS] >> i & 1 else 1.0)


@jit
def attempt(
    eq: tuple[int, ...], n: int, p: Array, y: Array, h: float, tolerance: float, work: Array
) -> tuple[float, float]:
    """Try a step from `y` into the trial row. Returns its error over `tolerance`, and h times the
    field's steepness, which reaches about 6 where stability and not accuracy limits the step."""
    _stages(eq, n, p, work, h, any_int(1), any_int(SLOPE))
    fifth = third = rise = run = 0.0
    for i in range(n):
        if np.isinf(y[i]):  # log 0: this variable stays on its invariant plane
            continue
        e5 = e3 = apart = 0.0
        for j in range(12):
            e5 += _E5[j] * work[j, i]
            e3 += _E3[j] * work[j, i]
            apart += (_A[12, j] - _A[11, j]) * work[j, i]
        scale = tolerance * error_scale(eq, y, i)
        fifth += (e5 / scale) ** 2
        third += (e3 / scale) ** 2
        rise += (work[SLOPE, i] - work[11, i]) ** 2
        run += apart**2
    error = h * fifth / np.sqrt((fifth + 0.01 * third) * n + 1e-300)
    return error + 0 * rise, np.sqrt(rise / (run + 1e-300))  # NaN at the step's end spoils it too


@jit
def fit_dense(eq: tuple[int, ...], n: int, p: Array, y: Array, h: float, work: Array) -> None:
    """Fit the polynomial through the step of size `h` that has just ended at `y`."""
    _stages(eq, n, p, work, h, any_int(13), any_int(15))
    for i in range(len(y)):
        change = 0.0 if np.isinf(y[i]) else y[i] - work[BEFORE, i]
        work[DENSE, i] = change
        work[DENSE + 1, i] = h * work[0, i] - change
        work[DENSE + 2, i] = 2 * change - h * (work[0, i] + work[SLOPE, i])
        for row in range(4):
            total = 0.0
            for j in range(16):
                total += _D[row, j] * work[j, i]
            work[DENSE + 3 + row, i] = h * total


@jit
def dense_value(work: Array, share: float, out: Array) -> None:
    """The state at `share` (0 to 1) of the step that `fit_dense` fitted."""
    for i in range(len(out)):
        value = 0.0
        for row in range(6, -1, -1):
            value = (value + work[DENSE + row, i]) * (share if row % 2 == 0 else 1.0 - share)
        out[i] = work[BEFORE, i] + value
