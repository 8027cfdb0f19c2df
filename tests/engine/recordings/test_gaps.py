"""Bridging and splitting, and the choice of columns."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from engine.errors import InputError
from engine.recordings.gaps import split_at_gaps
from engine.recordings.recording import Recording

RAMPS = np.arange(100.0)[:, None] * [1, -2]


def holed(*gaps):
    values = RAMPS.copy()
    for gap in gaps:
        values[gap] = np.nan
    return Recording("w", ("a", "b"), values, labels={"state": ("run",) * 100})


def test_a_short_gap_is_bridged_and_a_long_one_splits():
    recording = holed(np.s_[:2], np.s_[10:15, 0], np.s_[50:56, 1])
    segments, notes = split_at_gaps(recording, longest=5)
    assert [(each.start, each.stop) for each in segments] == [(2, 50), (56, 100)]
    assert "1 short gap (5 frames)" in notes[0]
    assert "kept 2 segments and left out 8 frames" in notes[1]
    assert np.isnan(recording.values[12, 0])


def test_a_whole_recording_is_not_copied():
    recording = holed()
    (segment,), notes = split_at_gaps(recording, longest=5)
    assert np.shares_memory(segment.values, recording.values)
    assert notes == ()


def test_when_nothing_is_left_the_cause_is_named():
    with pytest.raises(InputError, match=r"“b” lacks the most \(60%\)"):
        split_at_gaps(holed(np.s_[20:80, 1]), longest=5, shortest=30)
    with pytest.raises(InputError, match="has 100 frames, and this needs 101"):
        split_at_gaps(holed(), longest=5, shortest=101)


@given(arrays(bool, (98, 2)), st.integers(0, 9))
def test_segments_are_true_to_a_straight_line_and_keep_every_whole_frame(missing, longest):
    missing = np.pad(missing, ((1, 1), (0, 0)))
    segments, _ = split_at_gaps(holed(missing), longest, shortest=1)
    kept = np.concatenate([np.arange(each.start, each.stop) for each in segments])
    assert_allclose(np.vstack([each.values for each in segments]), RAMPS[kept])
    assert set(np.flatnonzero(~missing.any(axis=1))) <= set(kept)


def test_columns_are_chosen_by_name_or_number():
    assert holed().select(["B", "1", "b"]).channels == ("b", "a")
    with pytest.raises(InputError, match="holds text"):
        holed().select(["state", "a"])
    assert holed().select(["state"]).channels == ()
    with pytest.raises(InputError, match=r"no column “3”\. Its columns are “a”, “b”"):
        holed().select(["3"])
