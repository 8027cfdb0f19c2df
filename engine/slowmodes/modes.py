"""From a sequence of clusters to slow modes, basins, arms and a verdict."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Complexes, Floats, Ints
from engine.checks import known, positive
from engine.errors import InputError
from engine.operators.basins import Basins, find_basins, hub_and_arms, valid_basin_counts
from engine.operators.operator import Operator
from engine.slowmodes import criteria
from engine.slowmodes.criteria import Criterion, Verdict, judge
from engine.slowmodes.rare import RARE, mode_shares
from engine.slowmodes.rhythms import swinging, turning
from engine.slowmodes.separation import Separation, score, separations
from engine.slowmodes.states import States
from engine.slowmodes.timescales import Counts, implied_timescale, lag_frames, operator_at
from engine.slowmodes.verdict import Findings, seconds, verdict_of

MOST_BASINS = 8
_ABOVE_CHANCE, _TRIES = 1.3, 4
_SETTLED = ("slow modes", "no slow modes", "cyclic", "too short")
_OUTSIDE = 0.01
"""If the operator leaves out more of the frames than this, they belong to no basin."""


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
    separations: tuple[Separation, ...] = ()
    outside: float = 0.0
    """The share of frames that the operator leaves out."""
    longest: float = np.inf
    """The longest unbroken stretch of data, in seconds."""

    @property
    def basins(self) -> int:
        return int(self.memberships.shape[1])

    @property
    def basin(self) -> Ints:
        """Each cluster's largest membership."""
        return np.asarray(self.memberships.argmax(axis=1), np.int8)

    @property
    def held_by(self) -> Ints:
        """As `basin`, but −1 for the clusters of a part that was left out."""
        return np.where((self.stationary > 0) | (self.outside <= _OUTSIDE), self.basin, np.int8(-1))

    @property
    def timescales(self) -> Floats:
        """Infinite where no stretch of the data is as long."""
        implied = implied_timescale(self.eigenvalues[1:], self.lag)
        return np.where(implied > self.longest, np.inf, implied)

    @property
    def hub_and_arms(self) -> tuple[Floats, Floats]:
        return hub_and_arms(self.points, self.stationary, self.memberships)


def find_modes(
    states: States, lag: float, basins: int | None = None, counts: Counts = "guarded"
) -> Modes:
    """The operator of `states` at a `lag` in seconds, its basins by G-PCCA (Reuter et al. 2018),
    and a verdict.

    Without `basins`, their number is at the widest gap in the spectrum that gives separate states.
    A number that would part a complex pair or leave a basin empty gives way; `reason` says so.
    `counts` is "plain", as published, or "guarded" against rarely visited clusters.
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
    tried: list[Modes] = []
    for count in _basin_counts(operator, lasting, basins):
        with suppress(*[InputError] * bool(tried)):
            found = find_basins(operator, count)
            if count == 2 or len(np.unique(found.memberships.argmax(axis=1))) == count:
                tried.append(_modes(states, operator, found, frames, slow, swings))
        if tried and (basins or len(tried) == _TRIES or tried[-1].verdict in _SETTLED):
            break
    tried = tried or [
        _modes(
            states,
            operator,
            find_basins(operator, valid_basin_counts(operator)[0]),
            frames,
            slow,
            swings,
        )
    ]
    modes = tried[-1] if tried[-1].verdict == "slow modes" else tried[0]
    if basins and basins != modes.basins:
        why = "would part a complex pair" if modes.basins > basins else "would leave a basin empty"
        modes = replace(modes, reason=f"{modes.reason} (M = {basins} {why}.)")
    return replace(modes, counts=counts, chance=chance, guarded=guarded)


def _modes(
    states: States, operator: Operator, found: Basins, frames: int, slow: float, swings: Bools
) -> Modes:
    # Clusters lie in order along the data's widest axis. Signs and basins follow that order, so
    # that neither the picture nor its colours flip from one setting to the next.
    count, lag = found.memberships.shape[1], frames / states.rate
    weights, rank = operator.stationary, operator.kept[:, None].astype(float)
    chi = found.memberships[:, np.argsort(hub_and_arms(rank, weights, found.memberships)[1][:, 0])]
    points, real = (
        np.zeros((states.clusters, max(3, count - 1))),
        operator.real_modes(max(3, count - 1)),
    )
    points[operator.kept] = real
    points *= np.where((weights * rank[:, 0]) @ real < 0, -1, 1)
    stationary, memberships = np.zeros(states.clusters), np.tile(weights @ chi, (len(points), 1))
    stationary[operator.kept], memberships[operator.kept] = weights, chi

    second, moduli = operator.eigenvalues[1], np.abs(operator.eigenvalues).clip(1e-12)
    period = ""
    if swings[1] or turning(operator.eigenvalues)[1]:
        # Once it swings within the lag, the eigenvalue's angle may have lost whole turns.
        period = (
            f"under {seconds(4 * lag)}"
            if swings[1]
            else seconds(2 * np.pi * lag / abs(np.angle(second)))
        )

    def objection(mode: int) -> str:
        return (
            "the modes are no slower than chance or the features"
            if moduli[mode] <= slow
            else "the slowest mode is a rhythm" * bool(period)
        )

    ratios = criteria.participation(operator.eigenvectors[:, 1 : points.shape[1] + 1])
    gains = criteria.held_out_gains(
        states, memberships.argmax(axis=1).astype(np.int8), count, frames
    )
    apart = separations(states, memberships, frames)
    spread = (
        min(criteria.MARKS["participation"], states.clusters / 4) if states.cluster_names else None
    )
    tests = {
        "gap": judge("gap", moduli[count - 1] / moduli[count], objection(count - 1)),
        "participation": judge("participation", ratios[: count - 1].min(), mark=spread),
        "alignment": judge("alignment", criteria.alignment(points, stationary, memberships)),
        "prediction": judge("prediction", gains.mean() if len(gains) else np.nan, objection(1)),
        "separation": judge("separation", score(apart), objection(1)),
    }
    along = (points[:, :1] - points[:, 0].min()) / (np.ptp(points[:, 0]) or 1)
    slowest = apart[0] if count == 2 else separations(states, along, frames)[0]
    outside = float(
        np.bincount(states.labels, minlength=len(points)) @ (stationary == 0) / len(states.labels)
    )
    timescale = float(implied_timescale(second, lag))
    findings = Findings(lag, timescale, moduli[1] > slow, period, outside, tests, apart, slowest)
    verdict, reason = verdict_of(states, findings)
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
        separations=apart,
        outside=outside,
        longest=max(piece.frames for piece in states.pieces) / states.rate,
    )


def net_flux(flows: Floats) -> float:
    """The share of all flows (or counts) i → j that no flow j → i balances."""
    return float(np.abs(flows - flows.T).sum() / 2 / flows.sum())


def _basin_counts(operator: Operator, lasting: Bools, wanted: int | None) -> list[int]:
    """The best first. Ratios after noise or a rhythm can be large too, so only `lasting` modes make
    basins."""
    moduli, valid = np.abs(operator.eigenvalues).clip(1e-12), valid_basin_counts(operator)
    if not valid:
        raise InputError("This operator has too few modes to be split into basins.")
    if wanted:
        most = next((count for count in valid if count >= wanted), valid[-1])
        return [count for count in reversed(valid) if count <= most]
    choices = [count for count in valid if lasting[1:count].all()] or valid[:1]
    widest, *rest = sorted(choices, key=lambda count: moduli[count] / moduli[count - 1])
    return [widest, *(count for count in rest if count < widest)]
