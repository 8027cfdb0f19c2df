"""The whole method, on data with a known answer and on the paper's."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import orjson
import pytest

from engine.errors import InputError
from engine.recordings.reader import read_recordings
from engine.recordings.recording import Recording
from engine.slowmodes import archive, published
from engine.slowmodes.analysis import Result, analyse
from engine.slowmodes.animals import occupancies
from engine.slowmodes.landscape import landscape
from engine.slowmodes.modes import find_modes
from engine.slowmodes.states import Settings
from engine.slowmodes.summary import summarise
from tests.engine.slowmodes.samples import gait_result, two_gaits


def matches(result, animal, gait):
    chi = result.memberships(animal)
    known = ~np.isnan(chi[:, 0])
    same = np.mean(chi[known].argmax(axis=1) == gait[: len(chi)][known])
    return max(same, 1 - same)


def test_two_gaits_are_found_with_no_setting_given():
    result = gait_result()
    assert (result.modes.verdict, result.modes.basins) == ("slow modes", 2)
    assert matches(result, 1, two_gaits(1)[1]) > 0.97


def test_gaps_constant_channels_odd_lengths_and_huge_units():
    recordings, gaits = zip(two_gaits(0, 12_001), two_gaits(1, 3333), strict=True)
    values = [np.c_[1e9 * each.values + 1e12, np.ones(each.frames)] for each in recordings]
    values[0][500:520], values[0][5000:6000, 0] = np.nan, np.nan
    result = analyse([Recording("r", ("a", "b", "c"), each, 20.0) for each in values])
    missing = np.flatnonzero(np.isnan(result.memberships(0)[:, 0]))
    assert missing.tolist() == list(range(5000, 6000))
    assert min(matches(result, n, gait) for n, gait in enumerate(gaits)) > 0.95
    notes = " ".join(result.states.notes)
    assert all(word in notes for word in ("Bridged", "split", "Constant"))


@pytest.mark.parametrize(("seed", "channels"), [(0, 1), (1, 2), (2, 4)])
def test_white_noise_fails_the_criteria(seed, channels):
    noise = np.random.default_rng(seed).normal(size=(20_000, channels))
    modes = analyse([Recording("noise", tuple("abcd"[:channels]), noise, 30.0)]).modes
    assert modes.verdict == "no slow modes"
    assert not modes.criteria["gap"].passed
    assert not modes.criteria["prediction"].passed


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (Settings(high=11), "half the frame rate"),
        (Settings(low=5, high=2), "low < high"),
        (Settings(low=1e-4), "too long"),
        (Settings(clusters=2), "clusters must be"),
        (Settings(basis="fourier"), "basis must be"),
    ],
)
def test_impossible_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        analyse([two_gaits(frames=2000)[0]], settings)


def saved(result):
    file = io.BytesIO()
    archive.save(result, file)
    return file.getvalue()


def test_a_saved_result_opens_the_same_and_holds_no_pickle():
    result = gait_result()
    result = replace(result, modes=find_modes(result.states, 3, counts="plain"))
    content = saved(result)
    assert summarise(archive.load(io.BytesIO(content))) == summarise(result)
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        assert all(arrays[name].dtype.kind in "iufc" for name in arrays)
        assert np.array_equal(arrays["memberships"], result.modes.memberships)


def test_a_newer_damaged_or_oversized_result_is_refused():
    content = saved(gait_result())
    arrays = dict(np.load(io.BytesIO(content)))
    header = orjson.loads(arrays["metascope_slow_modes"].tobytes()) | {"version": 2}
    for change, message in [
        ({"metascope_slow_modes": np.frombuffer(orjson.dumps(header), np.uint8)}, "version 2"),
        ({"labels": arrays["labels"][:-1]}, "damaged"),
        ({"labels": arrays["labels"] + 5000}, "damaged"),
        ({"e1": np.array([{}])}, "damaged"),
    ]:
        file = io.BytesIO()
        np.savez(file, **arrays | change)
        with pytest.raises(InputError, match=message):
            archive.load(file)
    with pytest.raises(InputError, match="incomplete"):
        archive.load(io.BytesIO(content[:-200]))
    size = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
    with pytest.raises(InputError, match="unpacks to more"):
        archive.read(io.BytesIO(content), size - 1)


@pytest.fixture
def operators(data):
    return {path.name: path for path in (data / "operators").iterdir()}


@pytest.mark.parametrize("counts", ["plain", "guarded"])
def test_the_papers_worms(operators, counts):
    states = published.worm_states(operators)
    result = Result(states, find_modes(states, 3, counts=counts))
    found = summarise(result)
    assert abs(result.modes.eigenvalues[1:4]) == pytest.approx(
        [0.87996, 0.74337, 0.67926], abs=1e-5
    )
    assert found["crispness"] == pytest.approx(0.6459, abs=1e-4)
    assert found["net_flux"] == pytest.approx(0.447, abs=1e-3)
    values = [found["criteria"][name]["value"] for name in ("gap", "participation", "prediction")]
    assert values == pytest.approx([1.1837, 128.7, 0.429], rel=1e-3)
    assert [list(each.values())[:5] for each in found["basin_details"]] == [
        ["pirouette", 157, pytest.approx(0.586, abs=1e-3), 599, pytest.approx(24.83, abs=0.01)],
        ["run", 93, pytest.approx(0.414, abs=1e-3), 594, pytest.approx(15.59, abs=0.01)],
    ]
    barrier = landscape(result).barriers[int(result.modes.hub_and_arms[1][1, 0] > 0)]
    early, _, late = map(np.nanmean, np.array_split(barrier, 3))
    assert late > early  # the run's well deepens over the recording


def test_the_papers_flies(operators):
    wavelet, fixed = (published.fly_modes(operators, each) for each in (False, True))
    assert wavelet.participation == pytest.approx([385, 225, 443], abs=0.5)
    assert fixed.participation == pytest.approx([1.3, 7.7, 3.4], abs=0.05)
    assert (wavelet.verdict, fixed.verdict) == ("slow modes", "doubtful")


@pytest.mark.slow
def test_roaming_is_told_from_dwelling_with_the_papers_worm_settings(data):
    paths = sorted((data / "eigenworms").glob("*.csv.gz"))
    worms = [read_recordings(path, rate=30)[0] for path in paths]
    found = []
    for seed in range(3):  # the start of k-means moves a worm's share by a few points
        settings = Settings(low=0.1, high=8, delays=7, clusters=250, seed=seed)
        result = analyse(worms, settings, lag=3, basins=2)
        assert result.states.diagnostics.settings.components == 3
        assert result.modes.eigenvalues[1] == pytest.approx(0.98, abs=0.005)
        shares = occupancies(result)
        found.append(shares[:, shares[0].argmax()])
    dwelling, roaming = np.hsplit(np.array(found), 2)
    assert dwelling.mean(axis=0) == pytest.approx(0.9, abs=0.04)
    assert roaming.max() < 0.01
