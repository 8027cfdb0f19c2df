"""Which attractors a system has, in one kernel that serves both single frames and whole charts."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from engine.arrays import Array
from engine.compiling import any_int, jit
from engine.dynamics.equilibria import MARGINAL, search
from engine.dynamics.linear import assign, distance, eigen, nearest, norm
from engine.dynamics.lyapunov import chaotic_rate
from engine.dynamics.orbits import follow
from engine.dynamics.returns import STEPS_A_LOOP, lies_on, recurrence, shoot, to_fastest
from engine.models.base import System
from engine.models.calls import ANGLES, EVENTS, JACOBIAN, JUMPS, LOG_FIELD, ONE_CYCLE, PRICE, call

Regime: TypeAlias = Literal[
    "single",
    "multistable",
    "cycle",
    "cycle+single",
    "cycle+multistable",
    "heteroclinic",
    "neutral",
    "unresolved",
    "chaos",
    "chaos+single",
    "chaos+multistable",
    "chaos+cycle",
    "escape",
]
REGIMES: tuple[Regime, ...] = get_args(Regime)
_SINGLE, _CYCLE, _HETEROCLINIC, _NEUTRAL, _UNRESOLVED, _CHAOS, _CHAOS_CYCLE, _ESCAPE = map(
    REGIMES.index,
    ("single", "cycle", "heteroclinic", "neutral", "unresolved", "chaos", "chaos+cycle", "escape"),
)

# Columns of `linearise`'s summary of each equilibrium.
_TOP, _GROWING, _MARGINAL_COUNT = range(3)
LOOPS, MEASURE, STATE = range(3)
"""Columns of `survey`'s attractors. A cycle has its loops and period; chaos has 0 and its rate."""
_AT_REST, _FOUND, _LOST, _CLOSED, _GONE, _KNOWN = range(6)
"""What became of an orbit. `_CLOSED` is a closed orbit that neither attracts nor repels."""
_MOST_ATTRACTORS = 8
_BUDGET = 400_000
"""Steps times variables, after which no further orbit is tried: a quarter of a second or so."""
_REMOTE = 200
"""An orbit that is this far out and still growing has escaped."""
CONTINUUM = 6
"""So many equilibria with a zero eigenvalue are taken for a line of them."""


@jit
def linearise(jacobian: int, p: Array, states: Array) -> tuple[Array, Array]:
    """For each equilibrium: its top real part, how many are not negative and how many are zero;
    and a real unit vector along its least stable direction."""
    count, n = states.shape
    summary, exits, matrix = np.zeros((count, 3)), np.empty((count, n)), np.empty((n, n))
    for row in range(count):
        call(jacobian, n, states[row], p, matrix)
        values, vectors = eigen(matrix)
        top = 0
        for k in range(n):
            top = k if values[k].real > values[top].real else top
            summary[row, _GROWING] += values[k].real >= -MARGINAL
            summary[row, _MARGINAL_COUNT] += abs(values[k].real) <= MARGINAL
        summary[row, _TOP] = values[top].real
        for i in range(n):  # rounding must not push an exit off an invariant plane
            exits[row, i] = vectors[i, top].real if abs(vectors[i, top].real) > 1e-12 else 0.0
        length = norm(exits[row])
        for i in range(n):
            exits[row, i] /= length
    return summary, exits


@jit
def _saddles_loop(
    eq: tuple[int, ...], p: Array, states: Array, summary: Array, exits: Array
) -> bool:
    """Whether the one-dimensional unstable manifolds of several saddles join up into a loop."""
    count, n = states.shape
    leads_to, x, no_path = np.empty(count, np.intp), np.empty(n), np.empty((0, n))
    for row in range(count):
        leads_to[row] = -1
        for side in (0.05, -0.05):
            if summary[row, _GROWING] != 1 or leads_to[row] >= 0 or n == 1 or count == 1:
                break
            for i in range(n):
                x[i] = states[row, i] + side * exits[row, i]
            # Beside a pitchfork, leaving and arriving are very slow: hence the many steps, and
            # the wider radius for an orbit that is still closing in after them.
            slow = summary[row, _TOP] < 0.02 or summary[row, _MARGINAL_COUNT] > 0
            steps = any_int(30000 if slow and eq[LOG_FIELD] else 1500 if eq[LOG_FIELD] else 300)
            target = follow(eq, p, x, states, 1e-5, steps, no_path)[0]
            if target == -1 and eq[LOG_FIELD]:
                target, gap = nearest(states, x, eq[ANGLES])
                follow(eq, p, x, states, 1e-5, any_int(200), no_path)
                if not distance(states[target], x, eq[ANGLES]) < gap < 0.04:
                    target = -1
            if target >= 0 and not eq[ONE_CYCLE]:  # a cycle may pass as close, but it leaves again
                for _ in range(40):
                    follow(eq, p, x, states[:0], 1e-5, any_int(30), no_path)
                    target = target if distance(states[target], x, eq[ANGLES]) < 1e-4 else -1
                    if target < 0:
                        break
            leads_to[row] = target if target != row else -1
    for row in range(count):
        at = row
        for _ in range(count):
            at = leads_to[at] if at >= 0 else at
        if at >= 0:
            return True
    return False


@jit
def _as_cycle(
    eq: tuple[int, ...], p: Array, x: Array, loops: int, steps: int, sinks: Array, entry: Array
) -> int:
    """Whether a stable cycle of `loops` returns passes by `x`; if so, it is put in `entry`."""
    n, trial = len(x), entry[STATE:]
    slopes = np.empty((n, n))
    assign(trial, x)
    for tolerance in (1e-7, 1e-11):
        period = shoot(
            eq, p, trial, loops, tolerance, steps * (1 if tolerance > 1e-9 else 10), slopes
        )
        if period <= 0:
            resting = period < 0 and nearest(sinks, trial, eq[ANGLES])[1] < 5e-3
            return _AT_REST if resting else _LOST
        top = np.abs(eigen(slopes)[0]).max()
        if abs(top - 1) > 2e-3:
            break
    # The least multiple that closes: a cycle of one loop is one of two loops as well.
    fewer = recurrence(eq, p, trial) if loops > 1 and top < 1 else loops
    if 0 < fewer < loops:
        loops, period = fewer, shoot(eq, p, trial, fewer, 1e-7, steps, slopes)
    entry[LOOPS], entry[MEASURE] = loops, period
    margin = 1e-4 if eq[EVENTS] or eq[JUMPS] else 1e-7
    return _FOUND if top < 1 - margin and period > 0 else _CLOSED if top < 1 + 1e-4 else _LOST


@jit
def _settle(
    eq: tuple[int, ...], p: Array, x: Array, sinks: Array, found: Array, chaos_known: bool
) -> tuple[int, int]:
    """What becomes of the orbit from `x`, and about how many steps it took to tell. A new attractor
    goes in the last row of `found`."""
    n, tame, cost, entry = len(x), eq[ONE_CYCLE], 0, found[-1]
    no_path, may_wander = np.empty((0, n)), (n > 2 or eq[EVENTS] > 0) and not tame
    for stage, steps in enumerate((60, 200, 1000, 3000)):
        if stage == 3 and (tame or chaos_known):
            break
        steps = 30 if len(found) > 1 and not stage else steps  # enough to tell a known cycle
        before, patience = (
            norm(x),
            any_int(STEPS_A_LOOP if tame or stage > 1 else max(6 * steps, 360)),
        )
        target = follow(eq, p, x, sinks, 5e-3, any_int(steps), no_path)[0]
        if target != -1 or (stage and norm(x) > max(_REMOTE, 1.2 * before)):
            return _AT_REST if target >= 0 else _GONE, cost + steps // 2
        cost += 2 * steps
        if n == 1 and not (eq[ANGLES] or eq[EVENTS]):
            continue
        for other in found[:-1]:
            if other[LOOPS] and lies_on(eq, p, x, other[STATE:], int(other[LOOPS]), patience):
                return _KNOWN, cost
        if not tame:
            to_fastest(eq, p, x, any_int(steps // 2 if stage < 2 else 300))
        fate = _as_cycle(eq, p, x, any_int(1), patience, sinks, entry) if stage < 3 else _LOST
        loops = recurrence(eq, p, x) if fate == _LOST and stage > 1 and may_wander else 0
        if loops > 1 or (loops and stage == 3):
            fate, cost = _as_cycle(eq, p, x, loops, patience, sinks, entry), cost + 200 * loops
        if fate != _LOST:
            return fate, cost
    if not may_wander or chaos_known:
        return _LOST, cost
    rate = chaotic_rate(eq, p, x, any_int(12000))
    cost += 25000
    # Chaos can be a long way round to something simpler.
    target = follow(eq, p, x, sinks, 5e-3, any_int(60), no_path)[0]
    if target != -1 or norm(x) > _REMOTE:
        return _AT_REST if target >= 0 else _GONE, cost
    loops = recurrence(eq, p, x)
    if loops and _as_cycle(eq, p, x, loops, any_int(STEPS_A_LOOP), sinks, entry) == _FOUND:
        return _FOUND, cost
    entry[LOOPS], entry[MEASURE] = 0, rate
    assign(entry[STATE:], x)
    return _FOUND if rate > 0 else _LOST, cost


@jit
def _is_new(eq: tuple[int, ...], p: Array, found: Array, entry: Array) -> bool:
    for other in found:
        alike = abs(other[MEASURE] - entry[MEASURE]) < 1e-3 * entry[MEASURE] and other[LOOPS] > 0
        if alike and lies_on(
            eq, p, entry[STATE:], other[STATE:], int(other[LOOPS]), any_int(STEPS_A_LOOP)
        ):
            return False
    return True


@jit
def survey(
    eq: tuple[int, ...], p: Array, seeds: Array, starts: Array
) -> tuple[int, Array, Array, bool, int]:
    """The regime's index in `REGIMES`, the equilibria, the other attractors (see `LOOPS`), whether
    some orbit escaped, and about how many steps that took.

    Attractors are sought from `starts` and from beside every unstable equilibrium, so one that
    attracts none of those orbits is missed. Several chaotic ones count as one.
    """
    n = starts.shape[1]
    states = search(eq, p, seeds, any_int(64))
    summary, exits = linearise(eq[JACOBIAN], p, states)
    found, sinks = np.zeros((_MOST_ATTRACTORS + 1, STATE + n)), np.empty((len(states), n))
    stable = flat = 0
    neutral, cost = False, 3 * len(seeds)
    for row in range(len(states)):
        if summary[row, _GROWING] == 0:
            assign(sinks[stable], states[row])
            stable += 1
        elif summary[row, _GROWING] == summary[row, _MARGINAL_COUNT]:
            neutral |= summary[row, _GROWING] >= 2
            flat += 1
    if stable == 0 and ((neutral and eq[ONE_CYCLE]) or flat >= CONTINUUM):
        return _NEUTRAL, states, found[:0], False, cost
    looped = stable == 0 and not neutral and _saddles_loop(eq, p, states, summary, exits)
    if looped and eq[ONE_CYCLE]:
        return _HETEROCLINIC, states, found[:0], False, cost

    x, fates, count, chaos = np.empty(n), np.zeros(6, np.intp), 0, 0
    for k in range(len(starts) + 2 * len(states)):
        row, side = (k - len(starts)) // 2, 0.05 if (k - len(starts)) % 2 == 0 else -0.05
        if row >= 0 and (summary[row, _GROWING] == 0 or (side < 0 and summary[row, _GROWING] > 1)):
            continue
        inside = True
        for i in range(n):
            x[i] = starts[k, i] if row < 0 else states[row, i] + side * exits[row, i]
            inside &= x[i] > 0 or row < 0 or not eq[LOG_FIELD]
        if (
            not inside
            or fates[_LOST] + fates[_CLOSED] >= (2 if looped else 4 if chaos else 6)
            or cost * max(n, eq[PRICE]) > _BUDGET
        ):
            continue
        fate, spent = _settle(
            eq, p, x, sinks[:stable], found[: count + 1], chaos > 0 or looped or fates[_LOST] > 1
        )
        fates[fate], cost = fates[fate] + 1, cost + spent
        if fate == _FOUND and _is_new(eq, p, found[:count], found[count]):
            chaos, count = chaos + (found[count, LOOPS] == 0), count + 1
        if count == _MOST_ATTRACTORS or (count and eq[ONE_CYCLE]):
            break
    if chaos:
        regime = _CHAOS_CYCLE if count > chaos else _CHAOS + min(stable, 2)
    elif count:
        regime = _CYCLE + min(stable, 2)
    elif stable:
        regime = _SINGLE + (stable > 1)
    elif looped:
        regime = _HETEROCLINIC
    elif neutral or fates[_CLOSED] or (flat and not eq[ONE_CYCLE]):
        regime = _NEUTRAL
    else:
        regime = _ESCAPE if fates[_GONE] and not fates[_LOST] else _UNRESOLVED
    return regime, states, found[:count], fates[_GONE] > 0, cost


@jit
def survey_many(eq: tuple[int, ...], rows: Array, seeds: Array, starts: Array) -> tuple[Array, int]:
    """The regime's index for each row of coefficients, and the steps that they took."""
    regimes, cost = np.empty(len(rows), np.intp), 0
    for row in range(len(rows)):
        regimes[row], _, _, _, spent = survey(eq, rows[row], seeds, starts)
        cost += spent
    return regimes, cost


def repellers(system: System, states: Array, found: Array, escapes: bool) -> tuple[System, Array]:
    """The unstable cycles of a reduced system in the plane, given what `survey` found, as the
    attractors of the system run backwards, which comes first. Each parts two fates."""
    reverse = system.family.backwards(system) if system.size == 2 else None
    sinks = (
        np.linalg.eigvals(np.nan_to_num(system.jacobian(states))).real.max(axis=1) < 0
        if reverse
        else []
    )
    if reverse is None or len(found) + np.sum(sinks) + escapes < 2:
        return system, found[:0]
    on = found[:, STATE:]
    across = system.field(on)[:, ::-1] * [1, -1]
    across *= 0.02 / np.linalg.norm(across, axis=1, keepdims=True)
    starts = np.vstack([on + across, on - across])
    return reverse, survey(system.family.calls, reverse.coefficients, states, starts)[2]
