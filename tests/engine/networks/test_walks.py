import functools
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metascope
from engine.errors import InputError
from engine.networks.fitting import first_guess, fit_graph
from engine.networks.graph import parse_graph
from engine.networks.mechanisms import FOLD, MECHANISMS
from engine.networks.operator import network_operator
from engine.networks.runs import walk_network, watch
from engine.networks.saving import network_document, network_equations
from engine.worm.presets import presets
from tests.engine.networks.samples import WORM, long_enough, misses, random_graph

FORK = parse_graph("A>B,B>C:0.7,B>A,C>A", "A:2,B:1,C:1")


@functools.cache
def fitted(model):
    return fit_graph(FORK, model)


def holds_the_bounds(network, visits):
    walk = walk_network(network, long_enough(network.graph, visits), seed=7)
    dwell, share, least = misses(network.graph, walk)
    assert walk.off_graph <= 0.001
    assert (dwell < 0.08, share < 6, least > 0) == (True, True, True), (dwell, share)
    return walk.statistics()


def test_the_fold_is_that_of_a_lone_cell():
    y = np.linspace(0.2, 0.45, 200_001)
    assert pytest.approx(np.max(y - 1 / (1 + np.exp(10 - 20 * y))), abs=1e-10) == FOLD


@pytest.mark.parametrize("model", MECHANISMS)
def test_a_fit_walks_its_graph_and_is_what_it_claims(model):
    holds_the_bounds(fitted(model), 3000)
    assert set(fitted(model).holds_by) == {MECHANISMS[model].holds_by}


@pytest.mark.slow
@pytest.mark.parametrize("model", MECHANISMS)
@pytest.mark.parametrize("size", [5, 8])
def test_random_graphs_at_the_step_and_at_half_of_it(model, size):
    network = fit_graph(random_graph(size, seed=size), model)
    for step in (network.step, network.step / 2):
        holds_the_bounds(replace(network, step=step), 2500)


@pytest.mark.slow
@pytest.mark.parametrize("model", MECHANISMS)
def test_the_worm_steps_back_at_the_step_and_at_half_of_it(model):
    network = presets("graph")[model]
    for step in (network.step, network.step / 2):
        seen = holds_the_bounds(replace(network, step=step), 2500)
        assert seen.branching[1, 0] == pytest.approx(0.48, abs=0.04)


@pytest.mark.parametrize("model", ["glv-heteroclinic", "ctrnn-ghost"])
def test_the_kernel_is_heuns_method_on_the_full_weights(model):
    network = replace(first_guess(random_graph(5, 1), model), noise=0.0)
    system, steps = network.system, 3000
    run = watch(network, (steps - 0.5) * network.step * network.tau, 0, samples=steps)
    x, plain = system.start, []
    for _ in range(steps):
        plain.append(system.activity(x))
        x = x + network.step / 2 * (
            system.field(x) + system.field(x + network.step * system.field(x))
        )
    assert len(run.ethogram.states) > (1 if "glv" in model else 2)  # saddles soon stall it
    assert run.activity == pytest.approx(np.array(plain), abs=1e-5)


def test_dwells_hold_under_the_general_integrator_with_fresh_normal_numbers():
    network = fitted("glv-excitable")
    run = metascope.simulate(network.system, 3e5, noise=network.sigmas, seed=3)
    own = run.holders < 3
    states, times = run.holders[own], run.switch_times[own] * network.tau
    first = np.flatnonzero(np.diff(states)) + 1
    means = [np.diff(times[first])[states[first][:-1] == k].mean() for k in range(3)]
    assert means == pytest.approx(FORK.dwells, rel=0.08)


@pytest.mark.parametrize(("model", "closed"), [("glv-heteroclinic", -0.5), ("ctrnn-excitable", 3)])
def test_closing_one_exit_moves_the_traffic_and_closing_all_stops_it(model, closed):
    seen = walk_network(fitted(model).varied(distance=closed, exit="B>C"), 2000).statistics()
    assert seen.branching[1, 2] < 0.45
    stuck = walk_network(fitted(model).varied(0.1, closed), 1e6)
    assert stuck.statistics().visits.sum() == 0
    assert set(fitted(model).varied(distance=closed).holds_by) == {"stable"}


def test_short_runs_do_not_undercount_long_dwells():
    network = first_guess(WORM, "glv-heteroclinic")
    whole = walk_network(network, 12_000).statistics()
    parts = [walk_network(network, 60, seed).bouts for seed in range(60)]
    pooled = np.concatenate([each.durations[each.states == 0] for each in parts])
    assert pooled.mean() == pytest.approx(whole.mean[0], rel=0.03)


def test_the_operator_has_an_arm_for_each_state_and_needs_noise():
    found = network_operator(fitted("glv-excitable"))
    assert (found.geometry, found.nodes.tolist()) == ("arms", [0, 1, 2])
    assert network_operator(fitted("glv-excitable").varied(0)).cause == "no noise"


@pytest.mark.parametrize("model", MECHANISMS)
def test_the_equations_and_the_file_are_the_same_network(model, tmp_path):
    network = first_guess(WORM, model)
    typed = metascope.parse_model(network_equations(network))
    states = np.random.default_rng(0).uniform(0, 0.8, (5, len(network.weights)))
    assert typed.system().field(states) == pytest.approx(network.system.field(states), abs=1e-12)
    metascope.save_network(network, tmp_path / "n.json")
    assert metascope.load_network(tmp_path / "n.json") == network


@pytest.mark.parametrize(
    "change",
    [{"version": 2}, {"edges": []}, {"step": 0}, {"mechanism": "x"}, {"dwells": 3}, {"noise": "a"}],
)
def test_a_damaged_file_is_refused(change, tmp_path):
    saved = network_document(first_guess(FORK, "ctrnn-ghost")) | change
    (tmp_path / "n.json").write_text(json.dumps(saved))
    with pytest.raises(InputError):
        metascope.load_network(tmp_path / "n.json")


@pytest.mark.parametrize(
    ("graph", "dwells", "cause"),
    [
        ("A>B,B>C,B>A", "", "“C” is a dead end"),
        ("A>B,B>A,lone", "", "“lone” is a dead end"),
        ("A>B,B>B", "", "“B” has an arrow to itself"),
        ("A>B:0.5,A>C:0.3,B>A,C>A", "", "leave “A” sum to 0.8"),
        ("A>B:1,A>C,B>A,C>A", "", "from “A” is left with a share under"),
        ("A>B,B>A", "A:500,B:1", "“A” is to last 500 times as long as “B”"),
        ("A>B,B>A", "Q:1", "no state “Q”"),
        ("A>B,B>A", "A:nan", "dwell of “A”"),
        ("A>B,A>B", "", "given twice"),
        (">".join("abcdefghijklm"), "", "“m” is one state too many"),
    ],
)
def test_a_bad_graph_is_refused_by_the_states_name(graph, dwells, cause):
    with pytest.raises(InputError, match=cause):
        metascope.design_network(graph, dwells)


def test_a_part_that_is_never_entered_again_is_named():
    assert "back to A" in parse_graph("A>B,B>C,C>B").check().notes[0]
    assert FORK.notes == ()


@given(st.text("AB c>:,.05%→-", max_size=25), st.text("AB:,15", max_size=8))
def test_any_text_is_a_graph_that_reads_back_or_is_refused(arrows, dwells):
    try:
        graph = parse_graph("A>B,B>A," + arrows, dwells).check()
    except InputError:
        return
    again = parse_graph(*graph.texts)
    assert set(again.edge_names) == set(graph.edge_names)
