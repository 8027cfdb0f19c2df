"""From a sequence of clusters to slow modes, basins, arms and a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Complexes, Floats, Ints
from engine.checks import known, positive
from engine.errors import InputError
from engine.operators.basins import find_basins, hub_and_arms, valid_basin_counts
from engine.operators.operator import Operator
from engine.slowmodes import criteria
from engine.slowmodes.criteria import Criterion, Verdict, judge
from engine.slowmodes.rare import RARE, mode_shares
from engine.slowmodes.rhythms import swinging, turning
from engine.slowmodes.states import States
from engine.slowmodes.timescales import Counts, implied_timescale, lag_frames, operator_at

MOST_BASINS = 8
_ABOVE_CHANCE = 1.3
_MEMORIES = 100
"""Data must last this many lags, and this many periods of the lowest band."""
_RELAXATIONS = 5
"""They must also last this many of the slowest timescale."""


@dataclass(frozen=True, kw_only=True)
class Modes:
    """Arrays have a row a cluster. One outside the operator has π = 0 and sits at the hub."""

    lag: float
    eigenvalues: Complexes
    """λ1 = 1 first, by falling modulus."""
    points: Floats
    """φ2, φ3, … as real columns with Σ π φ² = 1: at least three, and one fewer than the basins."""
    stationary: Floats
    memberships: Floats
    crispness: float
    participation: Floats
    criteria: Mapping[str, Criterion]
    verdict: Verdict
    reason: str
    """The verdict in a plain sentence."""
    net_flux: float
    """½ Σ |π_i T_ij − π_j T_ji|: 0 for a reversible chain, and at most 1."""
    counts: Counts = "plain"
    chance: float = 0.0
    """The |λ2| of shuffled data."""
    guarded: int = 0
    """Rarely visited clusters whose memory was removed."""

    @property
    def basins(self) -> int:
        return int(self.memberships.shape[1])

    @property
    def basin(self) -> Ints:
        """Each cluster's largest membership."""
        return np.asarray(self.memberships.argmax(axis=1), np.int8)

    @property
    def timescales(self) -> Floats:
        return implied_timescale(self.eigenvalues[1:], self.lag)

    @property
    def hub_and_arms(self) -> tuple[Floats, Floats]:
        return hub_and_arms(self.points, self.stationary, self.memberships)


def find_modes(
    states: States, lag: float, basins: int | None = None, counts: Counts = "guarded"
) -> Modes:
    """The operator of `states` at a `lag` in seconds, its basins by G-PCCA (Reuter et al. 2018),
    and a verdict.

    Without `basins`, the widest gap in the spectrum sets their number. A number that would part a
    complex pair gives way to the next that does not; `reason` says so. `counts` is "plain", as
    published, or "guarded" against rarely visited clusters.
    """
    if basins is not None and basins not in range(2, MOST_BASINS + 1):
        raise InputError(f"basins must be a whole number from 2 to {MOST_BASINS}, not {basins}.")
    known(counts, ("guarded", "plain"), "kind of counts")
    positive("lag", lag)
    frames = lag_frames(states, lag)
    lag = frames / states.rate
    operator, guarded = operator_at(states, frames, counts)
    if len(operator.kept) < 4:
        raise InputError(
            f"Fewer than 4 clusters are revisited at a lag of {lag:g} s, too few for "
            "an operator. The data are too short or too uniform."
        )
    chance = criteria.chance_modulus(states.sequences, states.clusters, frames)
    # Slower than chance makes it, and than the wavelets' own memory.
    slow = max(min(_ABOVE_CHANCE * chance, (1 + chance) / 2), np.exp(-lag / states.window))
    swings = swinging(operator, states.labels, frames)
    lasting = (np.abs(operator.eigenvalues) > slow) & ~swings & ~turning(operator.eigenvalues)
    if counts == "guarded":
        lasting &= mode_shares(operator) >= RARE
    count = _basin_count(operator, lasting, basins)
    found = find_basins(operator, count)

    # Clusters lie in order along the data's widest axis. Signs and basins follow that order, so
    # that neither the picture nor its colours flip from one setting to the next.
    weights, rank = operator.stationary, operator.kept[:, None].astype(float)
    chi = found.memberships[:, np.argsort(hub_and_arms(rank, weights, found.memberships)[1][:, 0])]
    points = np.zeros((states.clusters, max(3, count - 1)))
    points[operator.kept] = operator.real_modes(points.shape[1])
    points *= np.where((weights * rank[:, 0]) @ points[operator.kept] < 0, -1, 1)
    stationary, memberships = np.zeros(states.clusters), np.tile(weights @ chi, (len(points), 1))
    stationary[operator.kept], memberships[operator.kept] = weights, chi

    moduli = np.abs(operator.eigenvalues).clip(1e-12)
    ratios = criteria.participation(operator.eigenvectors[:, 1 : points.shape[1] + 1])
    gain = criteria.held_out_gain(states, memberships.argmax(axis=1).astype(np.int8), count, frames)
    tests = {
        "gap": judge("gap", moduli[count - 1] / moduli[count], moduli[count - 1] > slow),
        "participation": judge("participation", ratios[: count - 1].min()),
        "alignment": judge("alignment", criteria.alignment(points, stationary, memberships)),
        "prediction": judge("prediction", gain, moduli[1] > slow),
    }
    verdict, reason = _verdict(states, operator, lag, count, tests, slow, bool(swings[1]))
    if basins and basins != count:
        why = "would part a complex pair" if basins < len(moduli) else "needs more clusters"
        reason += f" (M = {basins} {why}.)"
    return Modes(
        lag=lag,
        eigenvalues=operator.eigenvalues,
        points=points,
        stationary=stationary,
        memberships=memberships,
        crispness=found.crispness,
        participation=ratios,
        criteria=tests,
        verdict=verdict,
        reason=reason,
        net_flux=net_flux(weights[:, None] * operator.matrix),
        counts=counts,
        chance=chance,
        guarded=guarded,
    )


def net_flux(flows: Floats) -> float:
    """The share of all flows (or counts) i → j that no flow j → i balances."""
    return float(np.abs(flows - flows.T).sum() / 2 / flows.sum())


def _basin_count(operator: Operator, lasting: Bools, wanted: int | None) -> int:
    """Ratios after noise or a rhythm can be large too, so only `lasting` modes make basins."""
    moduli, valid = np.abs(operator.eigenvalues).clip(1e-12), valid_basin_counts(operator)
    if not valid:
        raise InputError("This operator has too few modes to be split into basins.")
    if wanted:
        return next((count for count in valid if count >= wanted), valid[-1])
    choices = [count for count in valid if lasting[1:count].all()] or valid[:1]
    return max(choices, key=lambda count: moduli[count - 1] / moduli[count])


def _verdict(
    states: States,
    operator: Operator,
    lag: float,
    count: int,
    tests: Mapping[str, Criterion],
    slow: float,
    swings: bool,
) -> tuple[Verdict, str]:
    second = operator.eigenvalues[1]
    timescale = float(implied_timescale(second, lag))
    needed = _MEMORIES * max(lag, states.window)
    if len(states.animals) == 1:  # between animals, a difference that never relaxes is real
        needed = max(needed, _RELAXATIONS * min(timescale, states.duration))
    if states.duration < needed:
        return "too short", (
            f"{_seconds(states.duration)} of data cannot show slow modes reliably; with these "
            f"settings that takes at least {_seconds(needed)}."
        )
    if abs(second) <= slow:
        return "no slow modes", (
            f"The slowest mode fades in {_seconds(timescale)}, as it would from chance or from "
            "the lowest band's own memory."
        )
    if swings or turning(operator.eigenvalues)[1]:
        # Once it swings within the lag, the eigenvalue's angle may have lost whole turns.
        period = 4 * lag if swings else 2 * np.pi * lag / abs(np.angle(second))
        pace = f"{'under ' if swings else ''}{_seconds(period)}"
        return "cyclic", f"The slowest mode turns once in {pace}: a rhythm, not a set of basins."
    if failed := [name for name, test in tests.items() if test.passed is False]:
        fail = "criterion fails" if len(failed) == 1 else "criteria fail"
        return "doubtful", f"With {count} basins, the {' and '.join(failed)} {fail}."
    return "slow modes", (
        f"{count} basins pass all four criteria; the slowest mode lasts {_seconds(timescale)}."
    )


def _seconds(value: float) -> str:
    return f"{value:,.0f} s" if value >= 100 else f"{value:.3g} s"
