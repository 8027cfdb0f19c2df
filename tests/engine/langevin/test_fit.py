from dataclasses import replace

import numpy as np
import pytest

from engine.langevin.fit import fit_langevin
from engine.langevin.groups import compare_groups, split_tracks
from engine.langevin.model import PHASES
from engine.langevin.motion import Motion, body_wave
from engine.langevin.study import Track, study_tracks, track_of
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
    model = fit_langevin(body_wave(known.amplitudes(run.phase), 32)).model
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
    model = fit_langevin(motion).model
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


def test_the_roaming_worms_survive_as_long_as_the_fit_predicts(data):
    paths = [data / "eigenworms" / f"roaming_worm{n}.csv.gz" for n in (1, 2)]
    study, _ = study_tracks([track_of(read_recordings(path, rate=30)[0]) for path in paths])
    measured = study.evidence.survival.mean
    assert measured == pytest.approx(10.6, rel=0.15)
    assert 1 / 1.5 < study.evidence.predicted / measured < 1.5
    assert [each.kind for each in study.attractors].count("forward") == 1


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
