import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.langevin.motion import body_wave, join, wrapped
from engine.langevin.study import track_of, tracks_of
from engine.recordings.recording import Recording
from tests.engine.langevin.known import amplitudes, two_gaits


def wobbling(rate=30, duration=200):
    """Amplitudes with ω = 0.4 + 0.2 cos(t), and the times of their frames."""
    times = np.arange(0, duration, 1 / rate)
    return amplitudes(2 * np.pi * (0.4 * times + 0.2 * np.sin(times))), times


@pytest.mark.parametrize("rate", [8, 30, 100, 2000])
def test_the_velocity_is_in_cycles_a_second_at_any_frame_rate(rate):
    motion = body_wave(wobbling(rate)[0], rate)
    midway = (np.arange(len(motion.speed)) + 0.5) * motion.step
    assert motion.speed == pytest.approx(0.4 + 0.2 * np.cos(midway), abs=0.02)
    assert motion.step > 1 / 48


@given(st.floats(-150, 150), st.floats(-3, 3), st.booleans())
def test_units_and_the_signs_of_the_eigenworms_do_not_matter(power, ratio, mirrored):
    pair = wobbling(duration=60)[0]
    scales = 10.0**power * np.array([1, 10.0**ratio * (-1 if mirrored else 1)])
    plain, scaled = body_wave(pair, 30), body_wave(pair * scales, 30)
    assert scaled.speed == pytest.approx(plain.speed, abs=1e-9)
    assert np.abs(wrapped(scaled.phase - plain.phase)).max() < 1e-9


def test_the_user_can_say_which_way_is_forward():
    pair = wobbling()[0]
    assert (body_wave(pair, 30, forward="clockwise").speed < 0).all()
    assert (body_wave(pair[:, ::-1], 30, forward="anticlockwise").speed < 0).all()


def test_jitter_is_smoothed_away():
    pair, times = wobbling()
    motion = body_wave(pair + np.random.default_rng(0).normal(0, 0.02, pair.shape), 30)
    assert motion.smoothing == 0.7
    assert np.std(motion.speed - 0.2 * np.cos(times[1:])) < 0.03


def test_a_simulation_is_not_smoothed_and_averaging_over_a_frame_is_allowed_for():
    motion = body_wave(amplitudes(two_gaits(1 / 320).simulate(600).phase[::10]), 32)
    assert motion.smoothing == 0
    assert motion.gain == pytest.approx(2 / 3, abs=0.06)


def test_if_one_recording_needs_smoothing_all_get_it():
    pairs = amplitudes(two_gaits().simulate(100).phase), wobbling(32)[0]
    tracks = tracks_of([Recording("worm", ("a1", "a2"), pair, 32) for pair in pairs])
    assert [each.motion.smoothing for each in tracks] == [0.7, 0.7]


def test_short_gaps_are_bridged_and_long_ones_are_not():
    pair = wobbling()[0]
    pair[1000:1003] = pair[3000:3030] = np.nan
    track = track_of(Recording("worm", ("a1", "a2"), pair, 30))
    assert np.flatnonzero(np.isnan(track.motion.speed)).tolist() == list(range(2999, 3030))
    assert np.nanmax(track.motion.speed) < 0.65
    assert "Bridged 1 short gap" in track.notes[0]


def no_waves():
    rng, times = np.random.default_rng(0), np.arange(20_000) / 30
    white = rng.normal(size=(20_000, 2))
    return {
        "white noise": white,
        "random walk": white.cumsum(axis=0),
        "standing wave": np.column_stack([np.sin(times), 2 * np.sin(times)]),
        "held posture": 5 + 0.1 * white,
        "rocking": amplitudes(np.sin(times)),
        "constant": np.ones((20_000, 2)),
    }


@pytest.mark.parametrize("kind", no_waves())
def test_data_without_a_body_wave_are_refused(kind):
    with pytest.raises(InputError, match="No body wave"):
        body_wave(no_waves()[kind], 30)


@pytest.mark.parametrize(
    ("values", "rate", "message"),
    [
        (wobbling()[0][:, :1], 30, "two columns"),
        (wobbling()[0][:100], 30, "too short"),
        (wobbling()[0], None, "frame rate"),
        (wobbling()[0], 1, "at least 2 frames a second"),
    ],
)
def test_unusable_recordings_are_named_with_the_cause(values, rate, message):
    recording = Recording("mine", ("a1", "a2")[: values.shape[1]], values, rate)
    with pytest.raises(InputError, match=message) as caught:
        track_of(recording)
    assert "“mine”" in str(caught.value)


def test_different_frame_rates_are_not_pooled():
    with pytest.raises(InputError, match="16 and 30 Hz"):
        join([body_wave(wobbling(rate)[0], rate) for rate in (16, 30)])
