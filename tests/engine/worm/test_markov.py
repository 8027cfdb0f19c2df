import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from engine.networks.ethogram import Ethogram
from engine.worm import markov
from engine.worm.markov import JUMPS, ROBERTS, WEIGHTS, fit_weights, run_chain, switch_rates
from engine.worm.operators import state_operator
from engine.worm.states import F, R, X, Y

PUBLISHED = np.array([each.default for each in WEIGHTS])
weights = st.tuples(*(st.floats(each.low, each.high) for each in WEIGHTS)).map(np.array)


def test_the_published_weights_give_the_published_rates_roughly():
    measured = [0.182, 0.007, 1.115, 1.201, 0.025, 0.490, 4.575, 0.411]
    assert switch_rates(PUBLISHED)[JUMPS] == pytest.approx(measured, rel=0.03, abs=0.005)


def test_a_run_has_the_chains_own_dwells_branching_and_occupancy():
    rates = switch_rates(PUBLISHED)
    run = run_chain(rates, 200_000, seed=3)
    seen, leaving = run.statistics(), rates.sum(axis=1)
    assert np.all(np.abs(seen.mean - 1 / leaving) < 3.5 * seen.error)
    assert seen.branching == pytest.approx(rates / leaving[:, None], abs=0.01)
    occupancy = linalg.expm(1000 * (rates - np.diag(leaving)))[0]
    assert seen.time_share == pytest.approx(occupancy, rel=0.03)
    assert markov.stationary(rates) == pytest.approx(occupancy)
    for state in range(4):
        dwells = run.dwells.durations[run.dwells.nodes == state]
        assert stats.kstest(dwells * leaving[state], "expon").pvalue > 0.001


def test_the_operator_of_a_run_has_the_generators_spectrum():
    rates = switch_rates(PUBLISHED)
    exact = np.linalg.eigvals(linalg.expm(0.05 * (rates - np.diag(rates.sum(axis=1)))))
    found = state_operator(run_chain(rates, 30_000), 0.05).eigenvalues
    assert found == pytest.approx(np.sort(exact)[::-1], abs=0.01)


@given(weights, st.integers(0, 99))
def test_one_cluster_switches_at_a_time_and_a_longer_run_extends_a_shorter(weights, seed):
    short, long = (run_chain(switch_rates(weights), span, seed) for span in (20, 200))
    assert np.all(np.abs(np.diff(markov.CLUSTERS[long.states], axis=0)).sum(axis=1) == 1)
    assert np.array_equal(short.times, long.times[long.times < 20])
    assert (short.end, long.end) == (20, 200)


def test_a_run_stops_at_the_limit_on_jumps_and_says_where(monkeypatch):
    monkeypatch.setattr(markov, "MOST_JUMPS", 500)
    run = run_chain(switch_rates(PUBLISHED), 1e6)
    assert len(run.states) == 500
    assert run.times[-1] < run.end < 2000


def test_weights_are_recovered_from_the_dwells_that_they_give():
    true = np.array([0.2, 1.5, 0.6, 1.0, -3.0, -1.5])
    rates = switch_rates(true)
    leaving = rates.sum(axis=1)
    assert fit_weights(1 / leaving, rates / leaving[:, None]) == pytest.approx(true, abs=0.03)


def test_statistics_by_hand_leave_out_the_first_and_last_dwell():
    times, states = np.array([0.0, 9, 10, 12, 15, 19]), np.array([F, X, F, X, R, Y])
    seen = Ethogram(times, states, 99.0).statistics()
    assert seen.visits.tolist() == [1, 2, 1, 0]
    assert seen.mean == pytest.approx([2, 2, 4, np.nan], nan_ok=True)
    assert (seen.error[X], seen.cv[X]) == pytest.approx((1, 2**0.5 / 2))
    assert seen.branching[X].tolist() == [0.5, 0, 0.5, 0]
    assert ROBERTS.branching[X, F] == pytest.approx(0.48, abs=0.005)
