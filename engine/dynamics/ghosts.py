"""Ghosts: the complex pair of roots that a fold leaves behind, where the flow still slows down."""

import numpy as np
from scipy.spatial.distance import pdist

from engine.arrays import Array, Bools, Complexes, Floats
from engine.compiling import any_int, jit
from engine.dynamics.equilibria import SAME, newton, softest
from engine.dynamics.linear import assign, nearest, norm, solve_in_place
from engine.models.base import System
from engine.models.calls import call


def find_ghosts(system: System) -> Complexes:
    """One root of each ghost pair, shape (count, n).

    The field has infinitely many complex roots. A ghost is the one nearest to a slow point: a
    local minimum of the speed |f| that is not an equilibrium.
    """
    family, p = system.family, system.coefficients
    field, jacobian = family.addresses[:2]
    ghosts: list[Complexes] = []
    for point in _slow_points(field, jacobian, p, system.seeds):
        if family.complex_addresses is None:
            break
        root, split = np.empty(system.size, complex), softest(jacobian, p, point)
        if _root_beside(*family.complex_addresses, p, point, split, root):
            root[family.angles] -= 2 * np.pi * np.rint(root[family.angles].real / (2 * np.pi))
            root = canonical(root)
            if all(np.abs(root - other).max() > SAME for other in ghosts):
                ghosts.append(root)
    return np.array(ghosts, complex).reshape(-1, system.size)


def slowing(system: System, ghosts: Complexes, lap: Floats) -> Bools:
    """Which ghosts slow the cycle through the states `lap`: it passes within 0.05 of its diameter
    of the ghost's real part, and is at least 10 times slower there than at its fastest."""
    speed, thinned = np.linalg.norm(system.field(lap), axis=1), lap[:: len(lap) // 100 + 1]
    gaps = np.linalg.norm(lap - ghosts.real[:, None], axis=2)
    close = gaps.min(axis=1, initial=np.inf) < 0.05 * pdist(thinned).max()
    return np.asarray(close & (10 * speed[gaps.argmin(axis=1)] <= speed.max()))


def canonical(root: Complexes) -> Complexes:
    """Of a conjugate pair, the one whose largest variable has a negative imaginary part."""
    return root.conj() if root[np.argmax(root.real)].imag > 0 else root


@jit
def _slow_points(field: int, jacobian: int, p: Array, seeds: Array) -> Array:
    """Local minima of the speed above zero, sought wherever Newton's method stalls."""
    found, count, x = np.empty((24, seeds.shape[1])), 0, np.empty(seeds.shape[1])
    for row in range(len(seeds)):
        assign(x, seeds[row])
        if count == len(found) or newton(field, jacobian, p, x):
            continue
        if _descend(field, jacobian, p, x) and nearest(found[:count], x, any_int(0))[1] > 0.2:
            assign(found[count], x)
            count += 1
    return found[:count]


@jit
def _descend(field: int, jacobian: int, p: Array, x: Array) -> bool:
    """Levenberg–Marquardt on |f|². True if `x` comes to rest at a speed above zero."""
    n = len(x)
    value, ahead, trial, step = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    slopes, matrix = np.empty((n, n)), np.empty((n, n))
    call(field, n, x, p, value)
    damping = 0.1
    for _ in range(60):
        call(jacobian, n, x, p, slopes)
        for i in range(n):
            step[i] = 0.0
            for j in range(n):
                step[i] += slopes[j, i] * value[j]
                matrix[i, j] = damping if i == j else 0.0
                for k in range(n):
                    matrix[i, j] += slopes[k, i] * slopes[k, j]
        if norm(value) < 1e-9:
            return False
        if norm(step) < 2e-3 * norm(value):
            return True
        solve_in_place(matrix, step)
        for i in range(n):
            trial[i] = x[i] - step[i]
        call(field, n, trial, p, ahead)
        if norm(ahead) < norm(value):
            assign(x, trial)
            assign(value, ahead)
            damping *= 0.4
        else:
            damping *= 3.0
    return False


@jit
def _root_beside(field: int, jacobian: int, p: Array, x: Array, split: Array, best: Array) -> bool:
    """Put in `best` the nearest complex root that lies more above `x` than beside it."""
    n = len(x)
    z, closest = np.empty(n, np.complex128), np.inf
    for reach in (0.01, 0.1, 0.5, 1.5, 3.0):
        for i in range(n):
            z[i] = x[i] + 1j * reach * split[i]
        if not newton(field, jacobian, p, z):
            continue
        aside = above = 0.0
        for i in range(n):
            aside += (z[i].real - x[i]) ** 2
            above += z[i].imag ** 2
        if aside < above and above > 1e-12 and aside + above < closest:
            closest = aside + above
            for i in range(n):
                best[i] = z[i]
    return closest < np.inf
