"""Operator, basins and the analyses that follow, on chains that can be solved by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.errors import InputError
from engine.operators.operator import count_transitions
from engine.slowmodes import animals, landscape, maps
from engine.slowmodes.memory import memory
from engine.slowmodes.modes import find_modes
from engine.slowmodes.rare import guarded_operator
from engine.slowmodes.resampling import information_by_basins, intervals
from engine.slowmodes.residences import markov_surrogate, residences
from engine.slowmodes.summary import summarise
from engine.slowmodes.tails import fit_tail
from engine.slowmodes.timescales import scan_lags
from tests.engine.slowmodes.samples import blocks, result_of, states_of


def entropy(p):
    return stats.entropy([p, 1 - p], base=2)


def test_two_blocks_give_their_eigenvalue_arms_and_information():
    modes = result_of(blocks()).modes
    assert (modes.verdict, modes.basins, modes.guarded) == ("slow modes", 2, 0)
    assert modes.eigenvalues[1] == pytest.approx(0.96, abs=0.003)
    assert modes.basin.tolist() == [0] * 20 + [1] * 20
    assert modes.hub_and_arms[0] == pytest.approx(0, abs=1e-9)
    assert modes.hub_and_arms[1][:, 0] == pytest.approx([-1, 1], abs=0.08)
    assert modes.criteria["participation"].value == pytest.approx(40, abs=0.5)
    assert modes.criteria["prediction"].value == pytest.approx(1 - entropy(0.02), abs=0.01)


def test_memberships_match_pygpcca_on_a_chain_that_circulates():
    from pygpcca import GPCCA

    sequence = blocks(3)
    modes, counts = result_of(sequence).modes, count_transitions([sequence], 60, 1)
    matrix = counts / counts.sum(axis=1, keepdims=True)
    reference = GPCCA(matrix, modes.stationary, method="brandts").optimize(3).memberships
    assert modes.eigenvalues[1] == pytest.approx(0.98 + 0.02 * np.exp(2j * np.pi / 3), abs=0.003)
    assert modes.memberships == pytest.approx(reference[:, reference[::20].argmax(1)], abs=0.02)
    parted = result_of(sequence, basins=2).modes
    assert (parted.basins, "M = 2 would part a complex pair" in parted.reason) == (3, True)


@settings(max_examples=10)
@given(st.integers(2, 4), st.integers(0, 1000))
def test_memberships_are_a_partition_of_unity(count, seed):
    modes = result_of(blocks(count, frames=8000, seed=seed)).modes
    assert modes.basins == count
    assert modes.memberships.min() > -1e-9
    assert modes.memberships.sum(axis=1) == pytest.approx(1)
    assert modes.stationary.sum() == pytest.approx(1)


def test_no_transition_is_counted_between_animals():
    counts = count_transitions([np.array([0, 0, 1]), np.array([2, 2, 2]), np.array([1])], 3, 2)
    assert counts.tolist() == [[0, 1, 0], [0, 0, 0], [0, 0, 1]]


def test_one_long_stay_in_a_rare_cluster_captures_plain_counts_only():
    sequence = blocks()
    sequence[30_000:30_300] = 40
    plain, guarded = (result_of(sequence, counts=each).modes for each in ("plain", "guarded"))
    assert plain.participation[0] < 1.1
    assert plain.verdict != "slow modes"
    assert (guarded.verdict, guarded.guarded) == ("slow modes", 1)
    assert guarded.eigenvalues[1] == pytest.approx(0.96, abs=0.01)


def test_animals_that_share_no_behaviour_are_both_kept():
    rng = np.random.default_rng(0)
    result = result_of(rng.integers(20, size=9000), 20 + rng.integers(20, size=5000))
    assert animals.occupancies(result).tolist() == [[1, 0], [0, 1]]


def test_verdicts_on_a_clock_on_chance_and_on_short_data():
    rng = np.random.default_rng(0)
    clock = np.cumsum(rng.normal(5, 1, 20_000)).astype(int) % 40
    assert result_of(clock).modes.verdict == "cyclic"
    assert result_of(rng.integers(40, size=20_000)).modes.verdict == "no slow modes"
    assert result_of(blocks(frames=90, size=4)).modes.verdict == "too short"


def test_a_rhythm_that_keeps_time_with_the_lag_makes_no_basins():
    phase = np.cumsum(np.random.default_rng(0).normal(2, 0.7, 200_000)).astype(int) % 20
    block = blocks(leave=0.001, frames=200_000, size=1)
    assert find_modes(states_of(phase), 10).verdict == "cyclic"
    modes = find_modes(states_of(20 * block + phase), 10)
    assert abs(np.angle(modes.eigenvalues[2])) < 0.01
    assert (modes.verdict, modes.basins) == ("slow modes", 2)


def test_implied_timescales_are_level_for_a_markov_chain():
    scan = scan_lags(states_of(blocks()))
    assert scan.implied[scan.lags <= 20, 0] == pytest.approx(-1 / np.log(0.96), rel=0.1)


def test_residences_are_geometric_and_the_surrogate_forgets_longer_memory():
    found = np.concatenate(residences(result_of(blocks()), smoothing=0))
    assert found.sum() == 60_000
    assert found.mean() == pytest.approx(50, rel=0.08)
    regular = result_of(np.arange(60_000) // 50 % 2 * 20 + blocks(1))
    assert set(np.concatenate(residences(regular, 0))) == {50}
    surrogate = np.concatenate(residences(markov_surrogate(regular), 0))
    assert (surrogate.mean(), surrogate.std()) == pytest.approx((50, 49.5), rel=0.1)


def test_memory_of_a_markov_chain_is_what_it_predicts():
    found = memory(result_of(blocks()))
    expected = [1 - entropy((1 - 0.96**lag) / 2) for lag in found.lags]
    assert found.information == pytest.approx(expected, abs=0.02)
    assert found.markov_information == pytest.approx(expected, abs=0.02)
    assert found.rates[found.lags < 25, 0] == pytest.approx(-np.log(0.96), rel=0.1)
    assert found.flux[0] == pytest.approx(found.reversible_flux[0], abs=0.015)


def test_a_one_way_chain_is_irreversible():
    found = memory(result_of(blocks(3, leave=0.2, size=3)))
    assert found.flux[0] == pytest.approx(0.2, abs=0.015)
    assert found.reversible_flux[0] < 0.05


def test_tails_recover_their_laws():
    rng = np.random.default_rng(0)
    pareto = fit_tail(3 * (1 + rng.pareto(1.5, 1500))).laws
    assert pareto["power_law"].parameters["exponent"] == pytest.approx(2.5, abs=0.15)
    assert pareto["exponential"].vuong > 2
    durations = rng.exponential(10, 1500)
    tail = fit_tail(durations)
    beyond = durations[durations >= tail.start]
    law = tail.laws["exponential"]
    assert law.parameters["mean"] == pytest.approx(beyond.mean() - tail.start, rel=0.01)
    expected = stats.expon.logpdf(beyond, tail.start, law.parameters["mean"]).sum()
    assert law.log_likelihood == pytest.approx(expected)
    assert tail.laws["power_law"].p < 0.001 < law.p
    assert fit_tail(durations[:20]) is None
    assert fit_tail(np.full(100, 3.0)) is None


def test_the_shape_tells_gaussian_from_laplace():
    rng = np.random.default_rng(0)
    assert landscape.fit_shape(rng.normal(size=5000)).exponent == pytest.approx(2, abs=0.15)
    assert landscape.fit_shape(rng.laplace(size=5000)).exponent == pytest.approx(1, abs=0.08)


def test_the_landscape_shows_a_well_that_deepens():
    rng = np.random.default_rng(0)
    share = np.linspace(0.2, 0.8, 6000)
    result = result_of(np.repeat(rng.random(6000) < share, 100) * 20 + blocks(1, frames=600_000))
    found = landscape.landscape(result, smoothing=30)
    expected = np.interp(found.times, np.arange(6000) * 100, np.log(share / (1 - share)))
    assert np.corrcoef(found.barriers[1] - found.barriers[0], expected)[0, 1] > 0.95


def test_each_animal_has_the_pooled_arms_and_each_basin_its_side_of_the_map():
    result = result_of(*(blocks(seed=seed, frames=20_000) for seed in range(3)))
    assert animals.arm_cosines(result).min() > 0.98
    found = maps.enrichment(result)
    assert np.nanmean(found.values[0][:, found.x < 15]) == pytest.approx(0.5, abs=0.03)
    assert np.nanmean(found.values[0][:, found.x > 25]) == pytest.approx(-0.5, abs=0.03)


def test_a_lag_beyond_the_data_is_refused():
    states = states_of(blocks(frames=1000))
    with pytest.raises(InputError, match="at most 500 s"):
        find_modes(states, 600)


def test_a_sticky_cluster_inside_a_small_basin_does_not_take_the_basin_with_it():
    """Their eigenvalues, 0.72 and 0.76, are close enough for the two modes to mix."""
    small = np.arange(41) >= 30
    weights = np.where(small, 0.06 / 10, 0.94 / 30) * (np.arange(41) < 40)
    within = (small[:, None] == small) * weights
    matrix = 0.76 * within / within.sum(axis=1, keepdims=True) + 0.24 * weights
    counts = 1e6 * weights[:, None] * matrix
    counts[40, 40] = 72
    counts[40, 30:40] = counts[30:40, 40] = 2.8
    operator, guarded = guarded_operator(counts)
    assert guarded == 1
    assert operator.eigenvalues[1] == pytest.approx(0.76, abs=0.002)


def test_parts_that_never_mix_get_no_timescale_and_none_is_dropped_silently():
    rng = np.random.default_rng(0)
    parts = rng.integers(20, size=9000), 20 + rng.integers(20, size=5000)
    found = summarise(result_of(*parts))
    assert (found["verdict"], found["timescales"][0]) == ("animals differ", None)
    assert found["timescale_interval"] == [None, None]
    plain = result_of(*parts, counts="plain")
    assert animals.occupancies(plain).sum(axis=1).tolist() == [1, 0]
    assert np.isnan(plain.memberships(1)).all()
    assert "36% of the frames never mix" in plain.modes.reason


@pytest.mark.parametrize("basins", [4, 8])
def test_no_basin_is_empty(basins):
    found = summarise(result_of(blocks(), basins=basins))
    assert min(each["clusters"] for each in found["basin_details"]) > 0
    assert found["verdict"] != "slow modes"


def test_a_criterion_that_fails_above_its_mark_says_why():
    clock = np.cumsum(np.random.default_rng(0).normal(5, 1, 20_000)).astype(int) % 40
    test = result_of(clock).modes.criteria["prediction"]
    assert (test.value > test.mark, test.passed, test.reason) == (
        True,
        False,
        "the slowest mode is a rhythm",
    )


def test_one_lasting_change_is_no_set_of_states():
    once = (np.arange(60_000) > 30_000) * 20 + blocks(1)
    assert result_of(once).modes.verdict == "drift"


def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    found = [intervals(result_of(blocks(frames=20_000, seed=seed)), 0) for seed in range(30)]
    for truth, ends in ((-1 / np.log(0.96), "timescale"), (0.5, "shares"), (50, "residences")):
        low, high = np.array([np.reshape(getattr(each, ends), (-1, 2))[0] for each in found]).T
        assert np.mean((low < truth) & (truth < high)) >= 0.8
        assert np.mean(high / low) < 1.5


def test_held_out_information_levels_off_at_the_true_number_of_basins():
    bits = information_by_basins(result_of(blocks(3)))
    assert bits[3][0] == pytest.approx(np.log2(3) - entropy(0.02), abs=0.02)
    assert max(each for each, _ in bits.values()) < bits[3][0] + 0.01
