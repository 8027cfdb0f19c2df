"""Systems whose bifurcations are known in closed form."""

import numpy as np

from engine.models.base import Family, Model, System, grid_seeds
from engine.parameters import Number


def model(field, jacobian, size, levels, start, pack=None, **ranges):
    family = Family(field, jacobian)
    parameters = tuple(
        Number(name, name, "", low=low, high=high, default=default)
        for name, (low, high, default) in ranges.items()
    )

    def build(values):
        p = [values[name] for name in ranges]
        coefficients = np.array(pack(*p) if pack else p, float)
        return System(family, coefficients, np.array(start, float), grid_seeds(levels, size))

    names = tuple("xyz"[:size])
    return Model("textbook", "", parameters, build, names, axes=(*ranges, "")[:2])


def _cubic(n, x, p, out):
    out[0] = p[0] + p[1] * x[0] + p[2] * x[0] * x[0] + p[3] * x[0] * x[0] * x[0]


def _cubic_slope(n, x, p, out):
    out[0] = p[1] + 2 * p[2] * x[0] + 3 * p[3] * x[0] * x[0]


def cubic(pack, **ranges):
    """dx/dt = p0 + p1 x + p2 x² + p3 x³."""
    return model(_cubic, _cubic_slope, 1, (-1.5, -0.4, 0.3, 1.5), [0.3], pack, **ranges)


FOLD = cubic(lambda mu: [mu, 0, -1, 0], mu=(-1, 1, 0.5))
PITCHFORK = cubic(lambda mu: [0, mu, 0, -1], mu=(-1, 1, 0.5))
TRANSCRITICAL = cubic(lambda mu: [0, mu, -1, 0], mu=(-1, 1, 0.5))
IMPERFECT = cubic(lambda mu: [0.05, mu, 0, -1], mu=(-1, 1, 0.5))
ISOLA = cubic(lambda mu: [0.25 - mu**2, 0, -1, 0], mu=(-1, 1, 0))
CUSP = cubic(lambda a, b: [a, b, 0, -1], a=(-1, 1, 0), b=(-1, 1, 0.5))
DECAY = cubic(lambda rate: [0, -rate, 0, 0], rate=(0, 2, 1))


def _bautin(n, x, p, out):
    r2 = x[0] * x[0] + x[1] * x[1]
    growth = p[0] + p[1] * r2 + p[2] * r2 * r2
    out[0], out[1] = growth * x[0] - x[1], growth * x[1] + x[0]


def _bautin_jacobian(n, x, p, out):
    r2 = x[0] * x[0] + x[1] * x[1]
    growth, slope = p[0] + p[1] * r2 + p[2] * r2 * r2, 2 * (p[1] + 2 * p[2] * r2)
    out[0], out[1] = growth + slope * x[0] * x[0], slope * x[0] * x[1] - 1
    out[2], out[3] = slope * x[0] * x[1] + 1, growth + slope * x[1] * x[1]


def rotating(cubic, quintic):
    """dr/dt = r (μ + cubic r² + quintic r⁴), dθ/dt = 1."""
    pack = lambda mu: [mu, cubic, quintic]  # noqa: E731
    return model(_bautin, _bautin_jacobian, 2, (-1, 0.1, 1), [1, 0.1], pack, mu=(-1, 1, 0.5))


HOPF, BAUTIN = rotating(-1, 0), rotating(1, -1)


def _brusselator(n, x, p, out):
    out[0] = p[0] - (p[1] + 1) * x[0] + x[0] * x[0] * x[1]
    out[1] = p[1] * x[0] - x[0] * x[0] * x[1]


def _brusselator_jacobian(n, x, p, out):
    out[0], out[1] = 2 * x[0] * x[1] - p[1] - 1, x[0] * x[0]
    out[2], out[3] = p[1] - 2 * x[0] * x[1], -x[0] * x[0]


BRUSSELATOR = model(
    _brusselator, _brusselator_jacobian, 2, (0.5, 2, 4), [1, 1], a=(0.5, 2, 1), b=(0.5, 5, 3)
)
