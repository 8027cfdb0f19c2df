import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.dynamics.ensemble import even_starts, run_ensemble
from engine.dynamics.integrate import simulate
from engine.dynamics.transfer import transfer_operator
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from engine.operators.chains import estimate_chain


def operator(model, noise, **values):
    return transfer_operator(model.system(values), even_starts(model, 0), noise, lag=2)


def test_three_basins_give_three_crisp_arms():
    found = operator(GLV, 0.15, alpha=1.5, beta=1.5)
    assert found.geometry == "arms"
    assert found.eigenvalues[:3] == pytest.approx([1, 0.986, 0.985], abs=0.003)
    assert found.nodes.tolist() == [0, 1, 2]
    assert found.occupancy @ found.memberships.max(axis=1) > 0.95
    directions = found.arms / np.linalg.norm(found.arms, axis=1, keepdims=True)
    assert directions[0] @ directions[1] == pytest.approx(-0.5, abs=0.15)
    for node in range(3):
        assert found.activity[found.memberships[:, node].argmax()].argmax() == node


def test_the_excitable_ring_circulates():
    found = operator(GLV, 0.07, alpha=1.7, beta=1.1)
    assert found.geometry == "arms"
    assert found.eigenvalues[1:3] == pytest.approx([0.966 + 0.02j, 0.966 - 0.02j], abs=0.005)


def test_a_limit_cycle_gives_a_ring_with_its_frequency():
    found = operator(CTRNN, 0.1)
    assert found.geometry == "ring"
    assert found.frequency == pytest.approx(2 * np.pi / 9.396056, rel=0.01)
    # The published 0.27 ± 0.94i turns 3% slower than the cycle does, as Euler steps would.
    assert found.eigenvalues[1] == pytest.approx(0.27 + 0.94j, abs=0.05)


def test_one_stable_state_gives_a_blob():
    found = operator(GLV, 0.1, alpha=0.5, beta=0.6)
    assert (found.geometry, found.cause) == ("none", "blob")

    def regression(noise):
        """The slowest mode, with no cells."""
        run = simulate(GLV.system(alpha=0.5, beta=0.6), 200_000, noise=noise, samples=100_001)
        centred = run.activity - run.activity.mean(axis=0)
        return np.abs(np.linalg.eigvals(np.linalg.lstsq(centred[:-1], centred[1:])[0])).max()

    # About 0.43 is the limit of weak noise. At 0.1, runs stray to where the flow is slower.
    assert regression(0.01) == pytest.approx(0.43, abs=0.015)
    assert abs(found.eigenvalues[1]) == pytest.approx(regression(0.1), abs=0.03)


@pytest.mark.parametrize(("noise", "cause"), [(0, "no noise"), (1e-4, "trapped")])
def test_too_little_noise_is_explained(noise, cause):
    found = operator(GLV, noise, alpha=1.7, beta=1.1)
    assert (found.geometry, found.cause) == ("none", cause)


def test_basins_that_never_mix_are_separate_tips_with_eigenvalues_of_one():
    found = operator(CTRNN, 0.03, ws=5, wp=-2.7, wn=-13)
    assert (found.cause, found.switches, found.nodes.tolist()) == ("trapped", 0, [0, 1, 2])
    assert found.eigenvalues[:3].tolist() == [1, 1, 1]
    assert len(np.unique(found.points.round(9), axis=0)) == 3
    assert np.hypot(*found.arms.T) == pytest.approx([np.sqrt(2)] * 3, abs=0.05)
    assert found.arms[:, 1].argmax() == 0


def test_a_drag_turns_a_ring_into_arms_and_the_arms_into_points():
    found = [operator(CTRNN, 0.03, ws=5, wp=-2.7, wn=wn) for wn in (-20, -15.5, -15, -13)]
    assert [each.geometry for each in found] == ["ring", "ring", "arms", "none"]


def test_runs_still_creeping_towards_one_state_are_no_basins():
    system = GLV.system(alpha=1, beta=0.999)
    found = transfer_operator(system, even_starts(GLV, 0), 1e-6, 2, attractors=1)
    assert (found.cause, len(found.nodes)) == ("unsettled", 0)


@given(st.sampled_from([GLV, CTRNN]), st.integers(0, 1000))
@settings(max_examples=8)
def test_float32_lanes_follow_the_plain_kernel(model, seed):
    rng = np.random.default_rng(seed)
    system = model.system({p.name: rng.uniform(p.low, p.high) for p in model.parameters})
    runs = (run_ensemble(system, even_starts(model, 0), 0.05, 10, 8, exact=e) for e in (0, 1))
    assert next(runs) == pytest.approx(next(runs), abs=2e-3)


@given(st.integers(0, 1000))
def test_the_chain_has_the_dense_spectrum(seed):
    rng = np.random.default_rng(seed)
    walk = rng.choice([-1, 0, 1, 2], (400, 30), p=[0.2, 0.3, 0.3, 0.2]).cumsum(axis=0)
    cells = (walk + rng.integers(40, size=30)) % 40
    cells[:, 15:] += 40  # half of the runs go round a second ring
    chain = estimate_chain(cells, 80, 2)
    counts = np.zeros((80, 80))
    np.add.at(counts, (cells[:-2], cells[2:]), 1)
    dense = np.sort(np.abs(np.linalg.eigvals(counts / counts.sum(axis=1)[:, None])))[::-1]
    assert chain.sets.tolist() == [0] * 40 + [1] * 40
    assert np.abs(chain.eigenvalues[:4]) == pytest.approx(dense[:4], abs=1e-3)
