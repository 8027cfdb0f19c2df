"""Continuous-time recurrent neural networks, and the three-node ring of Pak & Beer.

    τ_i dy_i/dt = −y_i + Σ_j w_ij s(k (y_j − θ)) + u_i,    activity s(k (y − θ))

with s(y) = 1 / (1 + e^−y).
"""

import numpy as np

from engine.arrays import Array, Floats
from engine.compiling import jit_inline
from engine.models.base import Family, Model, Preset, System, grid_seeds
from engine.models.calls import LANES
from engine.parameters import Number, Values

_LOG2_E = np.log2(np.e)
_C0, _C1, _C2, _C3, _C4 = (
    np.polynomial.Chebyshev.interpolate(np.exp2, 4, (-0.5, 0.5))
    .convert(kind=np.polynomial.Polynomial)
    .coef.astype(np.float32)
)


def ctrnn_coefficients(
    weights: Array,
    *,
    gain: float = 1.0,
    threshold: float = 0.0,
    inputs: Array | float = 0.0,
    tau: Array | float = 1.0,
) -> Floats:
    """Pack k, θ, 1/τ, u and w for `CTRNN_FAMILY`; `weights[i, j]` is from j onto i."""
    n = len(weights)
    p = np.empty(2 + 2 * n + n * n)
    p[0], p[1] = gain, threshold
    p[2 : 2 + n], p[2 + n : 2 + 2 * n], p[2 + 2 * n :] = 1 / tau, inputs, weights.ravel()
    return p


def _field(n: int, y: Array, p: Array, out: Array) -> None:
    for i in range(n):
        out[i] = p[2 + n + i] - y[i]
    for j in range(n):
        s = 1.0 / (1.0 + np.exp(p[0] * (p[1] - y[j])))
        for i in range(n):
            out[i] += p[2 + 2 * n + i * n + j] * s
    for i in range(n):
        out[i] *= p[2 + i]


def _jacobian(n: int, y: Array, p: Array, out: Array) -> None:
    for j in range(n):
        s = 1.0 / (1.0 + np.exp(p[0] * (p[1] - y[j])))
        for i in range(n):
            out[i * n + j] = p[2 + i] * p[2 + 2 * n + i * n + j] * p[0] * s * (1.0 - s)
        out[j * n + j] -= p[2 + j]


def _activity(n: int, y: Array, p: Array, out: Array) -> None:
    for i in range(n):
        out[i] = 1.0 / (1.0 + np.exp(p[0] * (p[1] - y[i])))


def _state_of(activity: Floats, p: Floats) -> Floats:
    inside = np.clip(activity, 1e-9, 1 - 1e-9)
    return np.asarray(p[1] + np.log(inside / (1 - inside)) / p[0])


@jit_inline
def _quick_sigmoid(y: np.float32) -> np.float32:
    """s(y) in float32 with no branch and no call, within 1e-5 of itself even far into the tail.

    e^−y is 2^whole · 2^rest: the first factor is written straight into a float's exponent, and the
    second is a polynomial. The tail matters: the weakest activities decide whether one is dominant.
    """
    power = min(max(y * np.float32(-_LOG2_E), np.float32(-60)), np.float32(60))
    whole = np.rint(power)
    rest = power - whole
    curve = (((_C4 * rest + _C3) * rest + _C2) * rest + _C1) * rest + _C0
    scale = np.int32((np.int32(whole) + 127) << 23).view(np.float32)
    return np.float32(np.float32(1) / (np.float32(1) + scale * curve))


@jit_inline
def _lanes(n: int, y: Array, p: Array, out: Array, activity: Array) -> None:
    for i in range(n):
        for k in range(LANES):
            activity[i * LANES + k] = _quick_sigmoid(p[k] * (y[i * LANES + k] - p[LANES + k]))
    for i in range(n):
        for k in range(LANES):
            drive = p[(2 + n + i) * LANES + k] - y[i * LANES + k]
            for j in range(n):
                drive += p[(2 + 2 * n + i * n + j) * LANES + k] * activity[j * LANES + k]
            out[i * LANES + k] = drive * p[(2 + i) * LANES + k]


def _block(n: int, y: Array, p: Array, out: Array, activity: Array) -> None:
    if n == 3:  # a constant size unrolls the inner loop, and then the lanes vectorise
        _lanes(3, y, p, out, activity)
    else:
        _lanes(n, y, p, out, activity)


CTRNN_FAMILY = Family(
    _field, _jacobian, _activity, state_of=_state_of, block=_block, one_cycle=True
)

_START = np.array([0.0, -3.0, -6.0])
_SEEDS = grid_seeds((-7.0, -2.0, 0.0, 3.0), 3)
_SLOW = {"ws": 5.0, "wp": -2.7, "duration": 500, "along": "wn"}
_BY_THE_SNIC = {"along": "wp", "wp_range": (-3.2, -2.2)}


def _ring(values: Values) -> System:
    s, p, n = values["ws"], values["wp"], values["wn"]
    weights = np.array([[s, n, p], [p, s, n], [n, p, s]])
    return System(CTRNN_FAMILY, ctrnn_coefficients(weights), _START, _SEEDS)


CTRNN = Model(
    name="ctrnn",
    title="CTRNN ring",
    parameters=(
        Number("ws", "wₛ", "Self-excitation", low=0, high=6, default=1.0, step=0.05),
        Number("wp", "wₚ", "From the previous node", low=-20, high=0, default=-5.0, step=0.05),
        Number("wn", "wₙ", "From the next node", low=-20, high=0, default=-14.0, step=0.05),
    ),
    build=_ring,
    state_names=("forward", "pause", "reverse"),
    random_starts=lambda rng, count: rng.normal(0.5, 1.0, (count, 3)),
    noise=0.1,
    axes=("wp", "wn"),
    presets={
        "ghost": Preset("Ghost", {**_SLOW, "wn": -15.0, "noise": 0.03}),
        "excitable": Preset("Excitable", {**_SLOW, "wn": -13.0, "noise": 0.25}),
        "snic": Preset(
            "SNIC", {**_SLOW, "ws": 4.0, "wp": -2.8, "wn": -14.0, "noise": 0.03, **_BY_THE_SNIC}
        ),
        "smooth": Preset(
            "Smooth cycle",
            {"ws": 1.0, "wp": -5.0, "wn": -14.0, "noise": 0.1, "duration": 200, "along": "wp"},
        ),
    },
    opens_on="ghost",
    equations="dyᵢ/dt = −yᵢ + {ws} s(yᵢ) + {wp} s(yᵢ₋₁)\n+ {wn} s(yᵢ₊₁) + {noise} ξᵢ",
    source="""# The CTRNN ring
y1' = -y1 + ws*s(y1) + wp*s(y3) + wn*s(y2)
y2' = -y2 + ws*s(y2) + wp*s(y1) + wn*s(y3)
y3' = -y3 + ws*s(y3) + wp*s(y2) + wn*s(y1)
s(y) = 1/(1 + exp(-y))
init y1=0, y2=-3, y3=-6
par wp=-5, wn=-14, ws=1
# wp in [-20, 0], wn in [-20, 0], ws in [0, 6]
""",
    has_ghosts=True,
    activity_label="activity s(y)",
    citation="Pak & Beer, Comparison of metastability frameworks in C. elegans locomotion",
    summary="Three neurons go round a limit cycle, and linger by the ghosts of equilibria that "
    "have vanished.",
)
