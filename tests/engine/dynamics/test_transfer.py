import numpy as np
import pytest

from engine.dynamics.integrate import simulate
from engine.dynamics.transfer import transfer_operator
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV


def operator(model, noise, **values):
    starts = model.spread_starts(np.random.default_rng(0), 60)
    return transfer_operator(model.system(values), starts, noise, lag=2)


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
