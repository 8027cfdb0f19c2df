"""What a model's equations keep to: angles, signs and conserved sums."""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from engine.arrays import Floats
from engine.equations.compiling.calculus import derivatives
from engine.equations.compiling.graph import STATE
from engine.equations.compiling.kernels import Code, Law, Structure
from engine.equations.compiling.rules import Rules

_MOST_FLAGGED = 62
"""Variables. Kernels get a bit for each."""
_MOST_FOR_LAWS = 120


def structure_of(code: Code, values: Floats, start: Floats, sizes: Floats) -> Structure:
    """`values` are the parameters and the time, and `sizes` are the variables' usual ones."""
    rules, n, rng = code.rules, len(start), np.random.default_rng(0)
    count = min(n, _MOST_FOR_LAWS) + 24
    states = (
        sizes[:, None] * rng.uniform(0.05, 1.2, (n, count)) * np.where(start < 0, -1, 1)[:, None]
    )
    varied = np.where(values, values, 0.3)[:, None] * rng.uniform(0.7, 1.3, (len(values), count))
    reset = {i for each in rules.events for i in each.changes}
    free = [i for i in range(n) if i not in reset and n <= _MOST_FLAGGED]
    periods = _periods(rules, states, varied, free)
    lawful = not (rules.events or rules.forced or code.jumps) and n <= _MOST_FOR_LAWS
    laws = _laws(_at(rules, rules.rates, states, varied) / sizes[:, None], sizes) if lawful else []
    plain = [i for i in free if not periods[i]]
    return Structure(
        periods, _kept_signs(rules, plain), laws, _positive(rules, states, values, start, plain)
    )


def _at(rules: Rules, tops: Sequence[int], states: Floats, values: Floats) -> Floats:
    found = rules.graph.evaluated(tops, state=states, parameter=values, time=values[-1:])
    return np.array([np.broadcast_to(each, states.shape[1]) for each in found])


def _periods(rules: Rules, states: Floats, values: Floats, free: list[int]) -> Floats:
    """An angle enters sines or remainders with a fixed factor, and nothing changes in a turn."""
    g, periods = rules.graph.copy(), np.zeros(len(states))
    waves = [
        g.nodes[k]
        for k in g.under(rules.tops, STATE)
        if g.nodes[k][0] in ("sin", "cos", "tan", "fmod")
    ]
    inputs = [g.input("state", i) for i in free]
    for wave, slopes in zip(
        waves, derivatives(g, [each[1] for each in waves], inputs), strict=True
    ):
        turn = g.value(wave[2]) if wave[0] == "fmod" else 2 * np.pi
        for k, slope in slopes.items():
            if turn and (factor := g.value(slope)):
                periods[free[k]] = max(periods[free[k]], abs(turn / factor))
    here = _at(rules, rules.tops, states, values) if periods.any() else states
    for i in np.flatnonzero(periods):
        moved = states.copy()
        moved[i] += periods[i] if periods[i] < 1e60 else np.nan
        with np.errstate(invalid="ignore"):
            gaps = np.abs(_at(rules, rules.tops, moved, values) - here).max(axis=1)
        periods[i] = periods[i] if np.all(gaps <= 1e-9 * np.abs(here).max(axis=1)) else 0.0
    return periods


def _kept_signs(rules: Rules, free: list[int]) -> list[int]:
    """Variables whose rate is 0 at 0, and can turn from decay to growth as the others move: a
    population that falls to 1e-40 and comes back."""
    g, kept = rules.graph.copy(), []
    for i in free if len(rules.rates) > 1 else ():
        own = g.input("state", i)
        if g.substituted([rules.rates[i]], {own: g.zero}) == [g.zero]:
            slope = derivatives(g, [rules.rates[i]], [own])[0].get(0, g.zero)
            kept += [i] * bool(g.reads[g.substituted([slope], {own: g.zero})[0]] & STATE)
    return kept


def _positive(
    rules: Rules, states: Floats, values: Floats, start: Floats, free: list[int]
) -> list[int]:
    """The largest set of variables that none can leave the positive side from."""
    kept, flips = (
        [i for i in free if start[i] >= 0],
        np.random.default_rng(1).choice([-1, 1], states.shape),
    )
    while True:
        signed = np.where(
            np.isin(np.arange(len(states)), kept)[:, None], states, 2 * states * flips
        )
        edges = np.concatenate(
            [signed * (np.arange(len(states)) != i)[:, None] for i in kept] or [signed], axis=1
        )
        rates = _at(rules, rules.rates, edges, values).reshape(len(states), -1, states.shape[1])
        still = [i for k, i in enumerate(kept) if not (rates[i, k] < 0).any()]
        if still == kept:
            return kept
        kept = still


def _laws(rates: Floats, sizes: Floats) -> list[Law]:
    """Fixed weights under which `rates` (variables, samples) add up to 0 in every sample."""
    rates = rates[:, np.isfinite(rates).all(axis=0)].T
    n, typical = len(sizes), np.abs(rates).max(axis=0, initial=0)
    if len(rates) < n + 8 or not typical.any():
        return []
    rates = rates / np.where(typical, typical, 1)
    rates /= np.abs(rates).max(axis=1, keepdims=True).clip(1e-300)
    _, spectrum, directions = np.linalg.svd(rates, full_matrices=False)
    null = directions[spectrum < 1e-12 * spectrum[0]]
    if not len(null):
        return []
    null = np.where(np.abs(null) < 1e-10, 0, null) / np.where(typical, typical, 1)
    null = np.linalg.qr(null.T)[0].T
    # Among large variables the later are preferred, which models tend to leave passive.
    pivots = scipy.linalg.qr(null * np.linspace(1, 3, n), pivoting=True)[2][: len(null)]
    rows = np.linalg.solve(null[:, pivots], null)
    weights = np.where(np.abs(rows) < 1e-9, 0, rows) * sizes[pivots, None] / sizes
    exact = np.array([[float(f"{each:.11g}") for each in row] for row in weights])
    return [Law(row, int(pivot)) for row, pivot in zip(exact, pivots, strict=True)]
