from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from engine.dynamics.dwells import contend, new_log
from engine.dynamics.integrate import simulate
from engine.errors import InputError
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from tests.engine.textbook import DECAY, FOLD


def glv(t, x, alpha, beta):
    return x * (1 - x**2 - alpha * np.roll(x, -1) ** 2 - beta * np.roll(x, 1) ** 2)


def ctrnn(t, y, ws, wp, wn):
    s = 1 / (1 + np.exp(-y))
    return -y + ws * s + wp * np.roll(s, 1) + wn * np.roll(s, -1)


@pytest.mark.parametrize(("model", "field"), [(GLV, glv), (CTRNN, ctrnn)])
@given(data=st.data())
def test_runs_match_scipy(model, field, data):
    values = {p.name: data.draw(st.floats(p.low, p.high)) for p in model.parameters}
    system = model.system(values)
    run = simulate(system, 15, samples=31, tolerance=1e-11)
    exact = solve_ivp(
        field, (0, 15), system.start, "DOP853", run.times, args=tuple(values.values()),
        rtol=1e-12, atol=1e-30,
    )  # fmt: skip
    assert run.states == pytest.approx(exact.y.T, abs=1e-7)


@pytest.mark.parametrize("model", [GLV, CTRNN])
def test_jacobians_match_finite_differences(model):
    system = model.system()
    for state in np.random.default_rng(0).normal(size=(10, 3)):
        steps = 1e-6 * np.eye(3)
        slopes = (system.field(state + steps) - system.field(state - steps)).T / 2e-6
        assert system.jacobian(state) == pytest.approx(slopes, abs=1e-7)


def test_the_error_follows_the_tolerance():
    def error(tolerance):
        run = simulate(FOLD.system(mu=1), 3, start=[0.0], tolerance=tolerance)
        return np.abs(run.states[:, 0] - np.tanh(run.times)).max()

    assert error(1e-6) < 1e-4
    assert error(1e-9) < 1e-7
    assert error(1e-12) < 1e-10


def test_the_noisy_stepper_has_order_two_in_its_drift():
    def error(step):
        run = simulate(replace(FOLD.system(mu=1), step=step), 2, start=[0.0], noise=1e-300)
        return abs(run.states[-1, 0] - np.tanh(2))

    assert np.log2(error(0.05) / error(0.025)) == pytest.approx(2, abs=0.1)


def test_noise_gives_the_ornstein_uhlenbeck_variance():
    run = simulate(DECAY.system(rate=2), 100_000, noise=0.3, samples=100_001)
    assert run.states.var() == pytest.approx(0.3**2 / 4, rel=0.015)


def test_the_seed_fixes_the_noise_path_as_parameters_move():
    def run(wp, seed):
        return simulate(CTRNN.system(wp=wp), 30, noise=0.1, seed=seed).states

    assert np.array_equal(run(-5, 1), run(-5, 1))
    assert np.abs(run(-5, 1) - run(-5.001, 1)).max() < 0.02
    assert np.abs(run(-5, 1) - run(-5, 2)).max() > 0.2


def test_a_heteroclinic_cycle_slows_for_100000_time_units():
    run = simulate(GLV.system(alpha=1.4, beta=0.8), 100_000)
    durations = run.dwells.durations
    assert durations[:4] == pytest.approx([6.30, 7.36, 9.17, 12.78], abs=0.01)
    assert durations[-2:] == pytest.approx([14_823, 29_641], abs=1)
    assert np.all(np.diff(run.dwells.nodes) % 3 == 1)
    assert run.states.min() >= 0
    assert np.isfinite(run.log_states).all()


@pytest.mark.parametrize(
    ("alpha", "beta", "noise", "mean"),
    [
        (2.1, 0.8, 1e-2, 19.8),
        (2.1, 0.8, 1e-4, 43.0),
        (2.1, 0.8, 1e-6, 66.5),
        (2.1, 0.8, 1e-8, 89.1),
    ],
)
def test_mean_dwells_with_noise(alpha, beta, noise, mean):
    run = simulate(GLV.system(alpha=alpha, beta=beta), 1_000_000, noise=noise, samples=2)
    assert run.dwells.mean() == pytest.approx(mean, rel=0.02)


@pytest.mark.parametrize("step", [0.05, 0.025, 0.0125])
@pytest.mark.slow
def test_the_excitable_rings_mean_dwell_does_not_depend_on_the_step(step):
    system = replace(GLV.system(alpha=1.7, beta=1.1), step=step)
    assert simulate(system, 10**6, noise=0.07, samples=2).dwells.mean() == pytest.approx(96, abs=4)


@pytest.mark.parametrize(
    ("samples", "switches"),
    [
        ("A b A b B", [(0, 0), (3, 1)]),  # flicker is forgotten
        ("A b - b B", [(0, 0), (1, 1)]),  # counted from when it became the candidate
        ("A b c a", [(0, 0), (1, 1), (2, 2)]),  # a third node confirms it
        ("- a b", [(1, 0)]),
    ],
)
def test_the_dwell_rule(samples, switches):
    """A capital leads by 8 to 1, and a small letter by 5 to 2."""
    log, contest = new_log()
    for time, sign in enumerate(samples.split()):
        activity = np.full(3, 1.0 if sign.isupper() else 2.0)
        if sign != "-":
            activity["abc".index(sign.lower())] = 8.0 if sign.isupper() else 5.0
        log = contend(log, contest, activity, float(time))
    assert log[: int(contest[0])].reshape(-1, 2).tolist() == [list(each) for each in switches]


def test_the_excitable_ring_never_switches_at_weak_noise():
    run = simulate(GLV.system(alpha=1.7, beta=1.1), 20_000, noise=1e-4)
    assert run.switch_times.max() < 100


def test_a_start_on_an_invariant_plane_stays_there():
    run = simulate(GLV.system(), 500, start=(0.9, 0.1, 0))
    assert not run.states[:, 2].any()
    assert run.states[-1] == pytest.approx([0, 1, 0], abs=1e-8)


def test_bad_runs_are_refused():
    with pytest.raises(InputError, match="3 finite numbers"):
        simulate(GLV.system(), 10, start=(1, np.nan, 0))
    with pytest.raises(InputError, match="positive duration"):
        simulate(GLV.system(), 0)
    with pytest.raises(InputError, match="blew up"):
        simulate(FOLD.system(mu=-1), 100)
