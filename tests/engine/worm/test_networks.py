import json
from dataclasses import replace

import numpy as np
import pytest

from engine.errors import InputError
from engine.worm import runs
from engine.worm.clusters import escape_log_rates
from engine.worm.fitting import fit_network
from engine.worm.judging import judge
from engine.worm.locomotion import ctrnn_fold, glv_ring
from engine.worm.markov import JUMPS, ROBERTS
from engine.worm.mechanisms import MECHANISMS, Network, examine
from engine.worm.presets import PRESETS, presets
from engine.worm.runs import run_network, watch_network
from engine.worm.states import F, X

RINGS = [name for name, each in MECHANISMS.items() if each.is_ring]
MEANS = np.array([3.0, 1.0, 2.0, 1.2])


def plain_lap(network, copies=1500):
    """Mean dwells by Euler–Maruyama in NumPy at a quarter of the step, from the documented
    equations. A node takes over at an activity well above the rest, which needs no other rule."""
    own, rng, glv = np.array(network.parameters), np.random.default_rng(5), "glv" in network.model
    dt, x = network.system.step / 4, np.tile(network.system.start, (copies, 1))
    switches, stage, rows, time = np.zeros((copies, 6)), np.zeros(copies, int), np.arange(copies), 0
    while len(rows):
        level = x**2 if glv else 1 / (1 + np.exp(-20 * (x - 0.5)))
        before = np.roll(level, 1, axis=1)
        others = level.sum(axis=1, keepdims=True) - level - before
        if glv:
            drift = x * (1 - level - (1 - np.roll(own, 1)) * before - 2 * others)
        else:
            drift = -x + level + np.roll(own, 1) * before - 0.7 * others
        x = x + dt * drift + network.noise * dt**0.5 * rng.standard_normal(x.shape)
        time += dt
        moved = rows[level[np.arange(len(rows)), (stage[rows] + 1) % 4] > 0.75 * level.sum(axis=1)]
        switches[moved, stage[moved]] = time
        stage[moved] += 1
        x, rows = x[stage[rows] < 6], rows[stage[rows] < 6]
    return np.roll(np.diff(switches[:, 1:]).mean(axis=0), 2) * network.tau


def test_the_fold_is_where_ashwin_and_postlethwaite_put_it():
    assert ctrnn_fold() == pytest.approx(0.30288, abs=1e-5)


def test_a_glv_nodes_parameter_is_its_eigenvalue_towards_the_next():
    exits = np.array([0.1, -0.2, 0.3, 0.4])
    for node, jacobian in enumerate(glv_ring(exits).jacobian(np.eye(4))):
        assert np.roll(np.diag(jacobian), -node) == pytest.approx([-2, exits[node], -1, -1])


@pytest.mark.parametrize("model", RINGS)
@pytest.mark.slow
def test_a_fit_holds_under_an_independent_integrator(model):
    network = fit_network(model, MEANS, ROBERTS.branching, visits=4000)
    assert examine(network).confirmed
    assert plain_lap(network) == pytest.approx(MEANS, rel=0.09)


@pytest.mark.parametrize("model", MECHANISMS)
def test_a_preset_is_in_its_regime_and_near_the_measured_means(model):
    network = presets()[model]
    assert examine(network).confirmed
    seen = run_network(network, 8000, seed=11).statistics()
    assert np.all(np.abs(seen.mean - ROBERTS.mean) < ROBERTS.error + 2 * seen.error)
    judgement = judge(seen, ROBERTS)
    assert judgement.spread == ("pass" if network.mechanism.holds_by == "stable" else "fail")
    assert judgement.returns == ("fail" if model in RINGS else "pass")


def test_the_presets_file_says_what_made_it():
    saved = json.loads(PRESETS.read_text())
    assert saved["version"] == 1
    assert list(saved["targets"].values()) == ROBERTS.mean.tolist()
    assert list(saved["networks"]) == list(MECHANISMS)


def test_without_noise_the_mechanisms_part_ways():
    def dwells(model):
        return run_network(replace(presets()[model], noise=0.0), 600).dwells

    assert len(dwells("glv-excitable").nodes) == len(dwells("ctrnn-excitable").nodes) == 0
    assert len(dwells("two-cluster").nodes) == 0
    ghost, saddle = dwells("ctrnn-ghost"), dwells("glv-heteroclinic")
    assert ghost.durations[ghost.nodes == F] == pytest.approx(ROBERTS.mean[F], rel=0.03)
    assert saddle.durations.max() > 10 * ROBERTS.mean[F]


def test_a_network_outside_its_regime_is_not_confirmed():
    traps = presets()["ctrnn-excitable"].parameters
    assert not examine(replace(presets()["ctrnn-ghost"], parameters=traps)).confirmed
    mixed = examine(Network("glv-heteroclinic", (0.1, -0.1, 0.1, 0.1), 1.0, 0.0))
    assert (mixed.confirmed, mixed.holds_by) == (False, ("saddle", "stable", "saddle", "saddle"))


def test_a_very_slow_ghost_cycle_is_still_found():
    drives = ctrnn_fold() + np.array([1e-6, 0.02, 0.02, 1e-5])
    assert examine(Network("ctrnn-ghost", tuple(drives), 1.0, 0.0)).confirmed


def test_the_two_cluster_theory_holds_for_clusters_that_ignore_each_other():
    network = Network("two-cluster", (0.17, 0.15, 0.68, 0.68, 0, 0), 1.0, 0.15)
    seen = run_network(network, 400_000).statistics()
    rates = (seen.branching / seen.mean[:, None])[JUMPS] * network.tau
    theory = np.exp(escape_log_rates(np.array(network.parameters), network.noise))
    assert rates == pytest.approx(theory, rel=0.2)


def test_the_two_clusters_follow_the_branching_that_they_are_given():
    branching = ROBERTS.branching.copy()
    branching[X] = 0.2, 0, 0.8, 0  # within reach of six weights, as 0.8 is not with these means
    network = fit_network("two-cluster", MEANS, branching, visits=4000)
    seen = run_network(network, 25_000).statistics()
    assert seen.mean == pytest.approx(MEANS, rel=0.1)
    assert seen.branching[X, F] == pytest.approx(0.2, abs=0.06)


@pytest.mark.parametrize("model", ["glv-excitable", "two-cluster"])
def test_what_is_drawn_is_the_start_of_what_is_counted_across_pieces(model, monkeypatch):
    monkeypatch.setattr(runs, "_PIECE", 7001)
    shown, path = watch_network(presets()[model], 60, seed=2)
    counted = run_network(presets()[model], 200, seed=2)
    assert len(shown.times) > 10
    assert shown.times == pytest.approx(counted.times[: len(shown.times)])
    assert np.ptp(np.diff(path.times[:-1])) < 1e-9
    assert path.times[-1] == shown.end == pytest.approx(60, abs=0.01)


def test_a_run_stops_at_the_limit_on_switches_and_says_where(monkeypatch):
    monkeypatch.setattr(runs, "MOST_JUMPS", 50)
    run = run_network(presets()["ctrnn-ghost"], 1e6)
    assert run.times[-1] < run.end < 1000


def test_a_fit_is_repeatable_and_scales_with_the_unit_of_time():
    one, other = (
        fit_network("glv-heteroclinic", scale * MEANS, ROBERTS.branching, visits=400)
        for scale in (1, 64)
    )
    assert other.parameters == pytest.approx(one.parameters)
    assert other.tau == pytest.approx(64 * one.tau)


def test_a_fit_can_be_stopped():
    def stop(share, message="", partial=None):
        if share > 0.1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        fit_network("ctrnn-ghost", MEANS, ROBERTS.branching, progress=stop)


@pytest.mark.parametrize(
    ("means", "cause"), [([500, 1, 1, 1], "500 times"), ([1, np.nan, 1, 1], "dwell of X")]
)
def test_targets_out_of_reach_are_refused(means, cause):
    with pytest.raises(InputError, match=cause):
        fit_network("glv-excitable", means, ROBERTS.branching)
