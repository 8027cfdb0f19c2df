"""Four laws for the tail of a set of residence times, compared as by Clauset et al. (2009)."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

FEWEST = 30
"""Residences in the smallest tail that is fitted."""
LAWS = ("truncated_power_law", "power_law", "lognormal", "exponential")
_CUTS = 60
_MOST = 3000


@dataclass(frozen=True)
class Law:
    parameters: Mapping[str, float]
    survival: Floats
    """At the tail's `times`, as a share of all the residences."""
    log_likelihood: float
    vuong: float
    """The normalised log-likelihood ratio of the truncated power law to this one."""
    p: float
    """Vuong's; for the laws nested in the truncated power law, that of the likelihood ratio."""


@dataclass(frozen=True)
class Tail:
    start: float
    count: int
    times: Floats
    laws: Mapping[str, Law]


def fit_tail(durations: Floats) -> Tail | None:
    """Maximum-likelihood fits beyond the cut where a power law fits best; None if too few."""
    ordered = np.sort(durations)
    ordered = ordered[::-1][:: -(-len(ordered) // _MOST) or 1][::-1]
    start = _best_cut(ordered)
    if start is None:
        return None
    import powerlaw
    from scipy import special

    tail = ordered[ordered >= start] / start  # the optimiser does best on numbers near 1
    grid = np.geomspace(1, tail[-1], 60)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        fit = powerlaw.Fit(tail, xmin=1.0, verbose=0)
        fits = {name: getattr(fit, name) for name in LAWS}
        logs = {name: np.asarray(law.loglikelihoods(tail), float) for name, law in fits.items()}
        curves = {name: np.asarray(law.ccdf(grid), float) for name, law in fits.items()}
    truncated, power, lognormal, exponential = fits.values()
    parameters = [
        {"exponent": truncated.alpha, "cutoff": start / truncated.Lambda},
        {"exponent": power.alpha},
        {"mu": lognormal.mu + np.log(start), "sigma": lognormal.sigma},
        {"mean": start / exponential.Lambda},
    ]
    laws = {}
    for name, values in zip(LAWS, parameters, strict=True):
        gains = logs[LAWS[0]] - logs[name]
        ratio = gains.sum() / max(np.sqrt(len(tail)) * gains.std(), 1e-12)
        nested = name in ("power_law", "exponential")
        p = special.erfc(np.sqrt(max(gains.sum(), 0)) if nested else abs(ratio) / np.sqrt(2))
        likelihood = logs[name].sum() - len(tail) * np.log(start)
        survival = curves[name] * len(tail) / len(ordered)
        named = {key: float(value) for key, value in values.items()}
        laws[name] = Law(named, survival, float(likelihood), float(ratio), float(p))
    return Tail(start, int((durations >= start).sum()), grid * start, laws)


def _best_cut(ordered: Floats) -> float | None:
    """Where the Kolmogorov–Smirnov distance to a power law is least, of cuts that keep at least
    a fifth of the residences. Any short enough tail looks like a power law."""
    kept = max(FEWEST, len(ordered) // 5)
    if len(ordered) < kept:
        return None
    distances = {}
    for cut in np.unique(ordered[np.linspace(0, len(ordered) - kept, _CUTS).astype(int)]):
        logs = np.log(ordered[ordered >= cut] / cut)
        if len(np.unique(logs)) >= 5:
            fitted = -np.expm1(-logs / logs.mean())
            distances[float(cut)] = np.abs(fitted - (np.arange(len(logs)) + 0.5) / len(logs)).max()
    return min(distances, key=lambda cut: distances[cut], default=None)
