import numpy as np
import pytest

from engine.recordings.reader import read_recordings
from engine.slowmodes.analysis import analyse
from engine.slowmodes.summary import summarise
from tests.engine.slowmodes.controls import WITH, WITHOUT, recordings
from tests.engine.slowmodes.samples import gait_result, two_gaits

NAMED = {
    "a drift of baseline": "drift",
    "a drift of frequency": "drift",
    "a gain that wanders": "slow variable",
    "animals that differ by offset": "animals differ",
    "animals that differ by gain": "animals differ",
}
QUICK = ("a drift of frequency", "animals that differ by gain", "two levels")


def each_of(names):
    marked = [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in names]
    return pytest.mark.parametrize("name", marked)


@each_of(WITHOUT)
def test_a_signal_without_states_gets_none(name):
    verdict = analyse(recordings(name, 7)).modes.verdict
    assert verdict == NAMED.get(name, verdict) != "slow modes"


@each_of(WITH)
def test_states_are_found_with_no_setting_given(name):
    modes = analyse(recordings(name, 7)).modes
    assert (modes.verdict, modes.basins) == ("slow modes", WITH[name][0])


def test_a_basin_is_described_by_its_spectrum_and_its_longest_stays():
    result = gait_result()
    used = result.states.diagnostics.settings
    for basin in summarise(result)["basin_details"]:
        stretch = basin["examples"][0]
        recording, gait = two_gaits(int(stretch["animal"][-1]))
        own = gait[round(20 * stretch["start"]) : round(20 * stretch["end"])].mean()
        peak = np.geomspace(used.low, used.high, 25)[np.argmax(basin["contrast"]["bands"][0])]
        assert abs(own - round(own)) < 0.03
        assert peak == pytest.approx(1 + 2 * round(own), rel=0.15)
        assert basin["contrast"]["spreads"][0] == pytest.approx(
            recording.values.std(axis=0), rel=0.03
        )


@pytest.mark.slow
def test_the_example_worms_differ_and_a_mouses_mass_is_told_from_its_frames(data):
    worms = [read_recordings(each, rate=30)[0] for each in sorted(data.glob("eigenworms/*.gz"))]
    assert analyse(worms).modes.verdict == "animals differ"
    found = summarise(analyse(read_recordings(data / "formats/dlc_bsoid_mouse_clip1.csv", rate=60)))
    apart = [each for each in found["basin_details"] if abs(each["mass"] - each["frames"]) > 0.05]
    assert len(found["remarks"]) == len(apart)
    assert sum(each["frames"] for each in found["basin_details"]) == pytest.approx(1)
