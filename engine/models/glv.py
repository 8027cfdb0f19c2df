"""Generalised Lotka–Volterra networks, and the three-node ring of Pak & Beer.

dx_i/dt = x_i (a_i − Σ_j ρ_ij x_j²),    activity x²
"""

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import jit_inline
from engine.models.base import Family, Model, Preset, System, grid_seeds
from engine.models.calls import LANES
from engine.parameters import Number, Values


def glv_coefficients(growth: Array, competition: Array) -> Floats:
    """Pack a (n,) and ρ (n, n) for `GLV_FAMILY`."""
    return np.concatenate([growth, np.ravel(competition)], dtype=float)


def _field(n: int, x: Array, p: Array, out: Array) -> None:
    for i in range(n):
        pressure = 0.0 * x[0]
        for j in range(n):
            pressure += p[n + i * n + j] * x[j] * x[j]
        out[i] = x[i] * (p[i] - pressure)


def _jacobian(n: int, x: Array, p: Array, out: Array) -> None:
    for i in range(n):
        pressure = 0.0 * x[0]
        for j in range(n):
            pressure += p[n + i * n + j] * x[j] * x[j]
            out[i * n + j] = -2.0 * p[n + i * n + j] * x[i] * x[j]
        out[i * n + i] += p[i] - pressure


def _activity(n: int, x: Array, p: Array, out: Array) -> None:
    for i in range(n):
        out[i] = x[i] * x[i]


def _log_field(n: int, log_x: Array, p: Array, out: Array) -> None:
    for i in range(n):
        out[i] = p[i]
    for j in range(n):
        activity = np.exp(2.0 * log_x[j])
        for i in range(n):
            out[i] -= p[n + i * n + j] * activity


@jit_inline
def _lanes(n: int, x: Array, p: Array, out: Array, activity: Array) -> None:
    for k in range(n * LANES):
        activity[k] = x[k] * x[k]
    for i in range(n):
        for k in range(LANES):
            growth = p[i * LANES + k]
            for j in range(n):
                growth -= p[(n + i * n + j) * LANES + k] * activity[j * LANES + k]
            out[i * LANES + k] = x[i * LANES + k] * growth


def _block(n: int, x: Array, p: Array, out: Array, activity: Array) -> None:
    if n == 3:  # a constant size unrolls the inner loop, and then the lanes vectorise
        _lanes(3, x, p, out, activity)
    else:
        _lanes(n, x, p, out, activity)


GLV_FAMILY = Family(
    _field,
    _jacobian,
    _activity,
    log_field=_log_field,
    state_of=lambda activity, p: np.sqrt(activity),
    block=_block,
    one_cycle=True,
)

_START = np.sqrt([0.5, 0.3, 0.2])
_SEEDS = grid_seeds((0.0, 1.0, 0.55), 3)


def _ring(values: Values) -> System:
    a, b = values["alpha"], values["beta"]
    competition = np.array([[1, a, b], [b, 1, a], [a, b, 1]])
    return System(GLV_FAMILY, glv_coefficients(np.ones(3), competition), _START, _SEEDS)


GLV = Model(
    name="glv",
    title="GLV ring",
    parameters=(
        Number("alpha", "α", "From the next node", low=0, high=3, default=2.1),
        Number("beta", "β", "From the previous node", low=0, high=3, default=0.8),
    ),
    build=_ring,
    state_names=("forward", "pause", "reverse"),
    random_starts=lambda rng, count: np.sqrt(rng.random((count, 3))),
    noise=1e-4,
    axes=("alpha", "beta"),
    along="beta",
    presets={
        name: Preset(name.capitalize(), {"alpha": a, "beta": b, "noise": noise, "duration": time})
        for name, (a, b, noise, time) in {
            "heteroclinic": (2.1, 0.8, 1e-4, 200),
            "excitable": (1.7, 1.1, 0.07, 1000),
            "coexistence": (0.5, 0.6, 1e-4, 200),
        }.items()
    },
    equations="dxᵢ/dt = xᵢ (1 − xᵢ² − {alpha} xᵢ₊₁²\n− {beta} xᵢ₋₁²) + {noise} ξᵢ",
    source="""# The GLV ring. Each equilibrium has copies of either sign.
x1' = x1*(1 - x1^2 - alpha*x2^2 - beta*x3^2)
x2' = x2*(1 - x2^2 - alpha*x3^2 - beta*x1^2)
x3' = x3*(1 - x3^2 - alpha*x1^2 - beta*x2^2)
init x1=0.7071067812, x2=0.5477225575, x3=0.4472135955
par beta=0.8, alpha=2.1
# beta in [0, 3], alpha in [0, 3]
""",
    activity_label="activity x²",
    citation="Pak & Beer, Comparison of metastability frameworks in C. elegans locomotion",
    summary="Three competing nodes pass the state from saddle to saddle. Drag β across 1, and the "
    "saddles turn into traps.",
)
