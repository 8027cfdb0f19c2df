from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from engine.langevin.fit import fit_langevin
from engine.langevin.groups import compare_groups, split_tracks
from engine.langevin.likelihood import Observed, _measured
from engine.langevin.model import PHASES
from engine.langevin.motion import Motion, body_wave
from engine.langevin.study import (
    Track,
    pooled,
    simulated_recordings,
    study_tracks,
    track_of,
    tracks_of,
)
from engine.langevin.survival import measured_survival, predicted_survival
from engine.recordings.reader import read_recordings
from tests.engine.langevin import known


@pytest.fixture(scope="module")
def run():
    return known.two_gaits().simulate(20_000, seed=1)


@pytest.fixture(scope="module")
def survival():
    return predicted_survival(known.two_gaits()).mean


def test_known_orders_force_noise_and_survival_are_recovered(run, survival):
    fit = fit_langevin(run)
    assert fit.orders == (3, 2)
    force_error, noise_error = known.errors(fit.model, run)
    assert force_error < 0.1
    assert noise_error < 0.02
    assert predicted_survival(fit.model).mean == pytest.approx(survival, rel=0.1)


def test_they_are_recovered_from_amplitudes_too(run, survival):
    model = fit_langevin(body_wave(known.amplitudes(run.phase), 32), method="paper").model
    # Scaling a1 and a2 to unit variance bends φ a little, which adds a sin 2φ term to F. The
    # mean over φ is free of that.
    crawling = (model.speeds > -0.5) & (model.speeds < 0.6)
    true = known.force(model.speeds[crawling, None], PHASES[:-1]).mean(axis=1)
    assert np.std(model.force[crawling, :-1].mean(axis=1) - true) < 0.1 * np.std(true)
    assert known.errors(model, run)[1] < 0.04
    assert predicted_survival(model).mean == pytest.approx(survival, rel=0.1)


def test_a_continuous_process_seen_in_frames_gives_the_survival_that_the_frames_show():
    run = known.two_gaits(1 / 256).simulate(15_000, seed=2)
    motion = body_wave(known.amplitudes(run.phase[::8]), 32)
    model = fit_langevin(motion, method="paper").model
    assert known.errors(model, run)[1] < 0.1
    assert predicted_survival(model).mean == pytest.approx(measured_survival(motion).mean, rel=0.1)


def test_the_force_is_the_plain_least_squares_solution():
    run = known.two_gaits().simulate(1000)
    model = fit_langevin(run, (2, 1)).model
    inside = (run.speed >= model.span[0]) & (run.speed <= model.span[1])
    used = 1 + np.flatnonzero(inside[1:-1])

    def terms(speed, phase):
        waves = 1, np.cos(phase), np.sin(phase)
        return np.stack([speed**power * wave for power in range(3) for wave in waves], axis=-1)

    target = np.diff(run.speed)[used] / run.step
    solution = np.linalg.lstsq(terms(run.speed[used], run.phase[used]), target)[0]
    expected = terms(*np.meshgrid(model.speeds, PHASES, indexing="ij")) @ solution
    assert model.force == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("jitter", "stride"), [(0, 1), (0.01, 1), (0.03, 1), (0.01, 2)])
def test_the_likelihood_sees_through_jitter_at_either_frame_rate(survival, jitter, stride):
    seen = known.amplitudes(known.two_gaits().simulate(12_000, seed=5).phase)[::stride]
    seen += np.random.default_rng(0).normal(0, jitter, seen.shape)
    fit = fit_langevin(body_wave(seen, 32 / stride), (3, 2))
    assert predicted_survival(fit.model).mean == pytest.approx(survival, rel=0.15)
    assert fit.estimate.jitter == pytest.approx(jitter, abs=0.004)
    assert fit.estimate.kurtosis == pytest.approx(3, abs=0.2)


def test_the_filters_slopes_are_those_of_its_likelihood():
    seen = known.amplitudes(known.two_gaits().simulate(200).phase)
    data = Observed.of(seen, 1 / 32, 0.2, (-0.8, 0.8))
    theta = np.append(np.random.default_rng(0).normal(0, 0.1, 21), -10)
    theta[12] = -1.2
    plain = approx_fprime(theta, lambda each: _measured(data, (3, 1), each).surprise, 1e-6)
    assert _measured(data, (3, 1), theta).scores.sum(axis=0) == pytest.approx(
        plain, rel=1e-3, abs=0.02
    )


def test_the_filter_finds_the_velocity_again_after_a_slip_of_the_phase():
    # At five frames a second, ω and ω + 5 look alike: this slip leads a free filter to the latter.
    speeds = np.concatenate([np.full(20, 0.3), [1.5, 2.7, 3.9], np.full(200, 0.3)])
    data = Observed(np.cumsum(0.2 * speeds) % 1, np.ones(len(speeds)), 0.2, (-0.8, 0.8))
    theta = np.append(np.zeros(11), -14)
    theta[:2] = 0.03, -0.08  # F = 0.1 (0.3 − ω), too weak to pull it back
    theta[2] = -1.5
    assert np.abs(_measured(data, (1, 0), theta).residuals[40:70]).max() < 0.01


def test_a_right_model_gets_no_warning_and_the_papers_estimator_gets_one_when_smoothed():
    seen = known.amplitudes(known.two_gaits().simulate(2500, seed=3).phase)
    track = Track("t", body_wave(seen + np.random.default_rng(0).normal(0, 0.02, seen.shape), 32))
    evidence = study_tracks([track])[0].evidence
    assert (evidence.warnings, evidence.check.range, evidence.orders) == ((), None, (3, 2))
    assert "needs independent steps" in fit_langevin(track.motion, method="paper").warnings[0]


@pytest.mark.parametrize("kind", ["roaming", "dwelling"])
@pytest.mark.slow
def test_real_worms_give_one_prediction_at_either_rate_and_are_called_a_rough_fit(data, kind):
    worms = [
        read_recordings(data / "eigenworms" / f"{kind}_worm{n}.csv.gz", rate=30)[0] for n in (1, 2)
    ]
    halved = [replace(each, values=each.values[::2], rate=15) for each in worms]
    full, half = (study_tracks([*map(track_of, each)])[0].evidence for each in (worms, halved))
    assert half.predicted == pytest.approx(full.predicted, rel=0.25)
    assert full.check.range[0] <= full.predicted <= full.check.range[1]
    assert "only roughly" in full.warnings[0]
    if kind == "dwelling":
        assert all(
            1 / 1.5 < each / full.survival.mean < 1.5
            for each in (full.predicted, full.check.observed)
        )


@pytest.mark.parametrize("stride", [1, 2])
@pytest.mark.slow
def test_rounding_errors_do_not_move_the_prediction_for_real_worms(data, stride):
    paths = sorted((data / "eigenworms").glob("dwelling*"))
    worms = [read_recordings(each, rate=30 / stride)[0] for each in paths]
    rng, means = np.random.default_rng(0), []
    for _ in range(5):
        values = [each.values[::stride] for each in worms]
        tracks = [
            track_of(replace(worm, values=each * rng.normal(1, 1e-12, each.shape)))
            for worm, each in zip(worms, values, strict=True)
        ]
        means.append(predicted_survival(fit_langevin(pooled(tracks)).model, escapes=100_000).mean)
    assert max(means) / min(means) < 1.05


def test_groups_that_differ_in_noise_alone_are_told_apart():
    calm, restless = (known.two_gaits(noise_scale=scale) for scale in (1, 2))
    motions = {"N2": calm.simulate(3000), "goa-1": restless.simulate(3000, seed=1)}
    wild, mutant, brief = compare_groups({**motions, "brief": calm.simulate(20)})
    assert np.mean(mutant.noise[0]) / np.mean(wild.noise[0]) == pytest.approx(2, rel=0.1)
    assert mutant.model.interval[1] < wild.model.interval[0]
    for group, truth in ((wild, calm), (mutant, restless)):
        low, high = group.model.interval
        assert low < predicted_survival(truth).mean < high
    assert brief.model is None
    assert brief.problem.startswith("Too few reversals")


def test_tracks_are_split_by_epoch_by_name_or_by_label():
    ramp = Motion(np.zeros(90), np.arange(90.0), 1.0)
    short = replace(ramp, phase=np.zeros(40), speed=np.arange(40.0))
    tracks = [Track("N2_1.csv", ramp), Track("N2_2.csv", short), Track("goa-1_1.csv", ramp)]

    def seconds(*how, **more):
        return {name: each.seconds for name, each in split_tracks(tracks, *how, **more).items()}

    assert seconds("epoch") == {"0–30 s": 90, "30–60 s": 70, "60–90 s": 60}
    assert np.nanmin(split_tracks(tracks, "epoch")["60–90 s"].speed) == 60
    assert seconds("group") == {"N2": 130, "goa-1": 90}
    assert seconds("group", labels="a, b, a") == {"a": 180, "b": 40}
    assert len(seconds("recording")) == 3


def test_no_step_is_taken_across_the_join_of_two_recordings():
    study, _ = study_tracks(tracks_of(simulated_recordings(4, 600), None, "auto"))
    assert study.evidence.check.kurtosis == pytest.approx(3, abs=0.3)
    assert study.evidence.warnings == ()
