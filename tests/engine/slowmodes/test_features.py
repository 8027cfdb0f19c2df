"""The stages before the operator, against closed forms, SciPy and scikit-learn."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.integrate import solve_ivp
from scipy.spatial import distance
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA

from engine.errors import InputError
from engine.progress import quiet
from engine.recordings.recording import Recording
from engine.slowmodes import clustering, embedding, lorenz, wavelets
from engine.slowmodes.features import Features, principal_components
from engine.slowmodes.signals import gather
from engine.slowmodes.spectrum import power_spectrum
from tests.engine.slowmodes.samples import two_gaits


def signals_of(values, rate=1.0):
    values = values.reshape(len(values), -1)
    return gather([Recording("r", tuple(map(str, range(values.shape[1]))), values, rate)])


def test_amplitudes_match_a_convolution_with_the_morlet_wavelet():
    x, low, high = np.random.default_rng(0).normal(size=3000), 0.01, 0.2
    edge = wavelets.margin(low)
    found = wavelets.amplitudes(x[:, None], low, high)[0]
    for band, frequency in enumerate(np.geomspace(low, high, 25)):
        scale = (5 + np.sqrt(27)) / (4 * np.pi * frequency)
        time = np.arange(-edge, edge + 1) / scale
        morlet = 2 * np.exp(5j * time - time**2 / 2) / (scale * np.sqrt(2 * np.pi))
        assert found[band] == pytest.approx(abs(np.convolve(x, morlet, "valid")), abs=2e-4)


@pytest.mark.parametrize("band", [0, 12, 24])
def test_a_unit_sinusoid_peaks_alike_in_every_band(band):
    wave = np.sin(2 * np.pi * np.geomspace(0.01, 0.2, 25)[band] * np.arange(2000))
    found = wavelets.amplitudes(wave[:, None], 0.01, 0.2)[0].mean(axis=1)
    assert found.argmax() == band
    assert found[band] == pytest.approx(np.exp(-0.5 * ((np.sqrt(27) - 5) / 2) ** 2), abs=1e-3)


@given(st.integers(64, 900), st.integers(1, 63))
def test_streaming_in_blocks_changes_no_amplitude(frames, cut):
    signals = signals_of(np.random.default_rng(frames).normal(size=frames))
    features = Features(signals, np.ones(1, np.float32), (0.05, 0.25))
    parts = np.hstack([features.at(0, 0, cut), features.at(0, cut, frames)])
    assert np.abs(parts - features.at(0, 0, frames)).max() < 2e-3


def test_components_match_scikit_learn_and_the_shuffle_finds_their_number():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(4000, 3)) @ rng.normal(size=(3, 40)) + rng.normal(size=(4000, 40))
    found = principal_components(Features(signals_of(values), np.ones(40), None), quiet)
    reference = PCA().fit(values)
    assert found.shares == pytest.approx(reference.explained_variance_ratio_, abs=1e-5)
    assert abs(found.axes[:3] @ reference.components_[:3].T) == pytest.approx(np.eye(3), abs=1e-3)
    assert found.suggested == 3


def test_the_spectrum_matches_welch_and_its_band_holds_both_gaits():
    recording, _ = two_gaits()
    found = power_spectrum(gather([recording]), np.ones(2))
    frequencies, power = signal.welch(recording.values, recording.rate, nperseg=256, axis=0)
    floor = power.sum(axis=1)[frequencies > 6].mean()
    assert found.power[found.frequencies > 6].mean() == pytest.approx(floor, rel=0.05)
    assert found.low < 1 < 3 < found.high <= 10


def test_cao_levels_off_at_two_delays_for_the_henon_map():
    x = [0.1, 0.1]
    for _ in range(4000):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    e1 = embedding.cao_e1([np.array(x[100:])[:, None]])
    assert e1[0] < 0.1
    assert e1[1:6].min() > 0.85


@given(st.integers(1, 6), st.integers(1, 4))
def test_an_embedded_frame_is_itself_then_its_successors(delays, width):
    scores = np.arange(12.0 * width).reshape(12, width)
    expected = np.hstack([scores[k : 13 - delays + k] for k in range(delays)])
    assert np.array_equal(embedding.embed(scores, delays), expected)


def test_kmeans_is_nearly_as_tight_as_scikit_learn():
    points = np.random.default_rng(0).normal(size=(4000, 4)).astype(np.float32)
    centres = clustering.kmeans(points, 30)
    squares = distance.cdist(points, centres, "sqeuclidean")
    assert np.array_equal(clustering.nearest(points, centres), squares.argmin(axis=1))
    assert squares.min(axis=1).sum() < 1.05 * KMeans(30, random_state=0).fit(points).inertia_


def test_the_entropy_gap_is_nil_for_noise_and_all_of_the_entropy_for_a_clock():
    noise = np.random.default_rng(0).normal(size=(6000, 2)).astype(np.float32)
    gap = clustering.entropy_gap([noise], 6000)
    assert np.abs(gap.shuffled - gap.observed).max() < 0.05
    angle = np.arange(6000) * 0.0101
    gap = clustering.entropy_gap([np.c_[np.sin(angle), np.cos(angle)].astype(np.float32)], 6000)
    assert gap.shuffled[0] == pytest.approx(np.log2(12), abs=0.1)
    assert gap.observed[0] < 0.2


def test_lorenz_follows_solve_ivp():
    def field(time, state, sigma):
        x, y, z = state
        return sigma * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    sigmas, state, expected = np.random.default_rng(0).uniform(8, 16, 200), lorenz.START, []
    for sigma in sigmas:
        expected.append(state[0])
        state = solve_ivp(field, (0, 0.01), state, args=(sigma,), rtol=1e-10, atol=1e-10).y[:, -1]
    assert lorenz.lorenz_x(sigmas) == pytest.approx(expected, abs=1e-5)


def test_the_driver_has_the_published_dwell_and_the_boltzmann_law():
    driver = lorenz.driven_lorenz(0.35, 10_000)[1]
    assert 10_000 / np.count_nonzero(np.diff(driver > 0)) == pytest.approx(7.5, rel=0.1)
    h = np.linspace(-4, 4, 2001)
    expected = np.average(h**2, weights=np.exp(-0.35 * (h**4 - 8 * h**2)))
    assert np.mean(driver**2) == pytest.approx(expected, rel=0.01)
    assert lorenz.well_changes(np.array([2, 0.1, -0.1, 2, -2, -1, -2, 2.0])) == 2


def test_recordings_are_matched_by_channel_name_and_refused_if_they_differ():
    first, _ = two_gaits(frames=200)
    swapped = replace(first, channels=("b", "a"), values=first.values[:, ::-1])
    signals = gather([first, swapped])
    assert np.array_equal(*signals.values)
    assert len(set(signals.animals)) == 2
    with pytest.raises(InputError, match="frames a second"):
        gather([first, replace(first, rate=30.0)])
    with pytest.raises(InputError, match="Choose columns"):
        gather([first, first.select(["a"])])
    with pytest.raises(InputError, match="constant"):
        gather([replace(first, values=np.ones((200, 2)))])
