"""The implicit Radau IIA method of order 5, for stiff stretches.

Hairer & Wanner, Solving Ordinary Differential Equations II, section IV.8. It uses the workspace of
`dop853`, and leaves its collocation cubic in the same dense form.
"""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit
from engine.dynamics.dop853 import DENSE, TRIAL, error_scale
from engine.dynamics.linear import factorise, substitute
from engine.models.calls import FIELD, JACOBIAN, call

_ROOT = np.sqrt(6)
_NODES = np.array([(4 - _ROOT) / 10, (4 + _ROOT) / 10, 1.0])
_POWERS = _NODES[:, None] ** np.arange(3)
_A = (_POWERS * _NODES[:, None] / np.arange(1, 4)) @ np.linalg.inv(_POWERS)
_values, _vectors = np.linalg.eig(np.linalg.inv(_A))
_order = np.argsort(np.abs(_values.imag) - 1e-3 * _values.imag)  # the real one, then the upper
_RATES, _INTO = _values[_order], np.ascontiguousarray(np.linalg.inv(_vectors[:, _order]))
_BACK = np.ascontiguousarray(_vectors[:, _order][:, :2] * [1, 2])
_ERROR = np.array([-13 - 7 * _ROOT, -13 + 7 * _ROOT, -1]) / 3
_DENSE_FORM = np.linalg.inv(
    np.column_stack([_NODES, _NODES * (1 - _NODES), _NODES**2 * (1 - _NODES)])
)


@jit
def attempt_stiff(
    eq: tuple[int, ...], p: Array, y: Array, h: float, tolerance: float, work: Array
) -> tuple[float, float]:
    """As `dop853.attempt`. The error is infinite if Newton's method does not converge."""
    n = len(y)
    jacobian, systems = np.empty((n, n)), np.empty((2, n, n), np.complex128)
    pivots, sides = np.empty((2, n), np.intp), np.empty((2, n), np.complex128)
    stages, slopes, trial = np.zeros((3, n)), np.empty((3, n)), work[TRIAL]
    call(eq[JACOBIAN], n, y, p, jacobian)
    for k in range(2):
        for i in range(n):
            for j in range(n):
                systems[k, i, j] = (_RATES[k] / h if i == j else 0.0) - jacobian[i, j]
        if not factorise(systems[k], pivots[k]):
            return np.inf, np.inf
    # The estimate is of order 3, so that much more is allowed of it.
    allowed, last = 0.1 * tolerance ** (2 / 3), np.inf
    for iteration in range(9):
        for s in range(3):
            for i in range(n):
                trial[i] = y[i] + stages[s, i]
            call(eq[FIELD], n, trial, p, slopes[s])
        for k in range(2):
            for i in range(n):
                sides[k, i] = 0.0
                for s in range(3):
                    sides[k, i] += _INTO[k, s] * (slopes[s, i] - _RATES[k] / h * stages[s, i])
            substitute(systems[k], pivots[k], sides[k])
        change = 0.0
        for s in range(3):
            for i in range(n):
                step = (_BACK[s, 0] * sides[0, i] + _BACK[s, 1] * sides[1, i]).real
                stages[s, i] += step
                change += (step / error_scale(eq, y, i)) ** 2
        change = np.sqrt(change / n)
        if change < tolerance:
            break
        if not change < last or iteration == 8:
            return np.inf, np.inf
        last = change
    for i in range(n):
        trial[i] = y[i] + stages[2, i]
        sides[0, i] = work[0, i]
        for row in range(7):
            work[DENSE + row, i] = 0.0
        for s in range(3):
            sides[0, i] += _ERROR[s] * stages[s, i] / h
            for row in range(3):
                work[DENSE + row, i] += _DENSE_FORM[row, s] * stages[s, i]
    substitute(systems[0], pivots[0], sides[0])
    error = 0.0
    for i in range(n):
        error += (sides[0, i].real / (allowed * error_scale(eq, y, i))) ** 2
    return np.sqrt(error / n), h * _radius(jacobian)


@jit
def _radius(matrix: Array) -> float:
    """Roughly the largest modulus of an eigenvalue, by the power method."""
    n, growth = len(matrix), 1.0
    vector, image = np.ones(n), np.empty(n)
    for turn in range(6):
        length = 1e-300
        for i in range(n):
            image[i] = 0.0
            for j in range(n):
                image[i] += matrix[i, j] * vector[j] * (1.0 if turn else np.sin(1.0 + j))
            length += abs(image[i])
        for i in range(n):
            vector[i] = image[i] / length
        growth *= length**0.25 if turn >= 2 else 1.0
    return growth
