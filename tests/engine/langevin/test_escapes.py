import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.errors import InputError
from engine.langevin.arrhenius import arrhenius
from engine.langevin.attractors import find_attractors
from engine.langevin.model import Langevin, illustrative
from engine.langevin.motion import Motion, join
from engine.langevin.paths import TIMES, aligned_paths, blurred, density
from engine.langevin.survival import (
    DELAYS,
    censored_mean,
    measured_survival,
    predicted_survival,
    reversal_frames,
)
from tests.engine.langevin import known

PULL, CRUISE, SIGMA = 2.0, 0.35, 0.3


def spring(step):
    """An Ornstein–Uhlenbeck process in ω."""
    return Langevin.of(lambda w, _: PULL * (CRUISE - w), lambda *_: SIGMA, (-1, 1.5), step)


def motion_of(speed, step=1.0):
    speed = np.asarray(speed, float)
    return Motion(np.zeros(len(speed)), speed, step)


def test_the_mean_escape_time_is_that_of_the_first_passage_integral():
    step = 1 / 200
    edge = -0.5826 * SIGMA * step**0.5  # steps miss some crossings (Broadie, Glasserman & Kou)
    settled = stats.norm(CRUISE, SIGMA / (2 * PULL) ** 0.5)
    speeds = np.linspace(edge, 0.6, 4000)
    slope = 2 / SIGMA**2 * settled.sf(speeds) / settled.pdf(speeds)
    times = integrate.cumulative_trapezoid(slope, speeds, initial=0)
    exact = np.average(times, weights=settled.pdf(speeds) * (speeds > 0.1))
    survival = predicted_survival(spring(step))
    assert survival.reversals == 10_000
    assert survival.mean == pytest.approx(exact, rel=0.04)
    assert np.trapezoid(survival.curve, DELAYS) == pytest.approx(survival.mean, rel=0.01)


def test_the_arrhenius_slope_is_the_height_of_the_barrier():
    law = arrhenius(spring(1 / 128))
    # Kramers' rate over a sharp edge is √β exp(−βE), whose slope is a little less than E.
    expected = PULL * CRUISE**2 / SIGMA**2 - 0.5 / law.betas[-4:].mean()
    assert law.barrier == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("scale", [0.25, 2])
def test_the_noise_scale_multiplies_the_variance(scale):
    run = spring(1 / 100).simulate(5000, noise_scale=scale)
    assert run.speed.var() == pytest.approx(scale * SIGMA**2 / (2 * PULL), rel=0.06)


def test_without_noise_there_is_no_survival_time():
    assert predicted_survival(illustrative(), 0, escapes=200) is None


@given(st.floats(0, 1000), st.integers(0, 2**31))
def test_a_run_stays_in_range_and_its_seed_repeats_it(scale, seed):
    model = illustrative()
    run, again = (model.simulate(20, noise_scale=scale, seed=seed) for _ in range(2))
    assert np.array_equal(run.speed, again.speed)
    assert np.abs(run.speed).max() <= model.span[1]
    assert np.abs(run.phase).max() <= np.pi


def test_the_cycles_have_the_periods_that_scipy_finds():
    def field(_, state):
        return known.force(*state), 2 * np.pi * state[0]

    cycles = {each.kind: each for each in find_attractors(known.two_gaits())}
    for kind, speed in (("forward", 0.45), ("reverse", -0.35)):
        run = integrate.solve_ivp(
            field, (0, 40), (speed, 0), rtol=1e-9, events=lambda _, state: np.sin(state[1] / 2)
        )
        assert cycles[kind].period == pytest.approx(np.diff(run.t_events[0])[-1], abs=0.02)


def test_the_illustrative_model_crawls_both_ways_and_pauses():
    kinds = [each.kind for each in find_attractors(illustrative())]
    assert kinds == ["forward", "reverse", "pause", "pause"]


def test_a_run_that_is_still_slowing_down_is_no_cycle():
    coasting = Langevin.of(lambda w, _: -0.002 * w, lambda *_: 0.1, (-1, 1), 1 / 32)
    assert find_attractors(coasting) == []


def test_a_damped_pendulum_only_hangs_still():
    pendulum = Langevin.of(lambda w, p: -w - 0.2 * np.sin(p - 1), lambda *_: 0.1, (-1, 1), 1 / 32)
    (pause,) = find_attractors(pendulum)
    assert (pause.kind, pause.phase[0]) == ("pause", pytest.approx(1, abs=1e-3))


@given(st.lists(st.sampled_from([-0.2, 0.05, 0.3, 0.3, 0.8, np.nan]), max_size=80))
def test_survival_is_what_a_frame_by_frame_count_gives(speeds):
    speeds = [0.3, -0.1] * 10 + speeds
    finished, cut = [], []
    for start in (k for k, speed in enumerate(speeds) if 0.1 < speed < 0.6):
        rest = [*speeds[start:], np.nan]
        length = next(k for k, speed in enumerate(rest) if not speed >= 0)
        (finished if rest[length] < 0 else cut).append(length / 2)
    motion = motion_of(speeds, 0.5)
    assert measured_survival(motion).mean == pytest.approx(np.mean(finished))
    curve = stats.ecdf(stats.CensoredData(finished, right=cut)).sf
    area = curve.evaluate(np.arange(0, max(finished + cut), 0.5)).sum() / 2
    assert censored_mean(motion) == pytest.approx(area)


def test_the_bootstrap_interval_usually_holds_the_truth():
    model = illustrative()
    truth = predicted_survival(model).mean
    intervals = [measured_survival(model.simulate(3600, seed=n)).interval for n in range(60)]
    assert np.mean([low < truth < high for low, high in intervals]) >= 0.8
    assert np.median([high / low for low, high in intervals]) < 1.6


def test_too_few_reversals_give_no_number():
    with pytest.raises(InputError, match="Too few reversals: 9 in"):
        measured_survival(motion_of([0.3, 0.3, -0.1] * 9))


def test_the_joint_between_recordings_is_no_reversal():
    assert len(reversal_frames(join([motion_of([0.3] * 5), motion_of([-0.3] * 5)]))) == 0


def test_paths_turn_negative_at_time_zero_and_their_density_sums_to_one():
    paths = aligned_paths(illustrative().simulate(2000))
    assert np.nanmin(paths.speed[:, TIMES < 0]) >= 0
    assert (paths.speed[:, TIMES == 0] < 0).all()
    sides = [paths.leaving(side).phase[:, TIMES == 0] for side in ("negative", "positive")]
    assert sides[0].max() < 0 <= sides[1].min()
    assert sum(map(len, sides)) == len(paths.phase)
    smooth = blurred(density(paths.phase, (-np.pi, np.pi), 32), circular=True)
    assert smooth.mean(axis=0) * 2 * np.pi == pytest.approx(1)
