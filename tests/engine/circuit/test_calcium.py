"""From traces to bistable neurons, joint states and expected connections."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from engine.circuit.bistability import find_levels, joint_states
from engine.circuit.calcium import analyse_activity
from engine.circuit.command import CommandCircuit
from engine.circuit.deduction import Unit, deduce
from engine.circuit.published import AMPHID, COMMAND
from engine.circuit.switching import simulated_recording
from engine.errors import InputError
from engine.recordings.reader import read_recordings
from engine.recordings.recording import Recording

FRAMES = 3000
SQUARE = (np.arange(FRAMES) // 100 % 3 == 1).astype(float)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=FRAMES)


def by_name(found):
    return {each.levels.name: each for each in found.neurons}


@given(st.floats(1e-3, 1e4), st.floats(-1e3, 1e3))
def test_a_switch_is_found_at_any_scale_and_offset(scale, offset):
    levels = find_levels("A", offset + scale * (SQUARE + 0.1 * noise()))
    assert levels.bistable
    assert (levels.high == SQUARE).all()
    assert levels.separation == pytest.approx((2 / 9) / (2 / 9 + 0.01), abs=0.01)


@pytest.mark.parametrize(
    "trace",
    [
        noise(),
        lfilter([1], [1, -0.95], noise()),
        np.exp(-np.arange(FRAMES) / 1500) + 0.01 * noise(),
        (np.arange(FRAMES) > 1000) + 0.05 * noise(),
        np.where(np.arange(FRAMES) % 500 == 0, 100, noise()),
        np.sign(noise()),
        np.ones(FRAMES),
    ],
    ids=["white", "slow", "bleaching", "one step", "spikes", "flicker", "constant"],
)
def test_other_traces_are_not_bistable(trace):
    assert not find_levels("A", trace).bistable


def test_gaussian_noise_has_its_closed_form():
    assert find_levels("A", noise()).separation == pytest.approx(2 / np.pi, abs=0.02)


def test_joint_states_count_moves_but_none_across_a_gap():
    first, second = SQUARE.copy(), np.roll(SQUARE, 100)
    first[95:105] = np.nan
    joint = joint_states([find_levels("A", first), find_levels("B", second)], FRAMES)
    high = [each.high for each in joint.states]
    moves = {(high[a], high[b]): count for (a, b), count in joint.transitions.items()}
    assert moves == {((), ("A",)): 9, (("A",), ("B",)): 10, (("B",), ()): 9}


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_simulated_recording_gives_back_the_circuit(seed):
    found = analyse_activity(simulated_recording(CommandCircuit(), 1000, 0.5, seed), COMMAND)
    assert {each.name for each in found.units if each.bistable} == {"AVB", "AVA", "AVE"}
    states = {found.behaviour(k): each.high for k, each in enumerate(found.joint.states)}
    assert states == {"forward": ("AVB",), "reverse": ("AVA", "AVE"), "rest": ()}
    assert by_name(found)["AVAL"].agreement > 0.9


@pytest.mark.parametrize(("worm", "avb"), [(1, "against"), (2, "unrelated"), (3, "against")])
def test_real_recordings(data, worm, avb):
    (recording,) = read_recordings(data / f"calcium/kato2015_worm{worm}.csv")
    found = analyse_activity(recording, COMMAND)
    neurons, traces = by_name(found), dict(zip(recording.channels, recording.values.T, strict=True))
    assert found.reference == "AVA"
    assert found.missing == ("PVCL", "PVCR", "AVDL", "AVDR")
    for side in "LR":
        assert neurons["AVA" + side].levels.bistable
        assert neurons["AVA" + side].agreement >= 0.8
        assert neurons["AVE" + side].relation == "with"
        assert neurons["AVB" + side].relation == avb
        correlation = np.corrcoef(traces["AVA" + side], traces["AVB" + side])[0, 1]
        assert (correlation < -0.4) == (avb == "against")


def test_any_neurons_can_be_named_and_labels_tell_the_sides():
    labels = {"state": tuple(np.where(SQUARE, "fwd", "rev"))}
    values = np.column_stack([SQUARE + 0.05 * noise(), 1 - SQUARE + 0.1 * noise(1)])
    found = analyse_activity(
        Recording("r", ("one", "Two"), values, None, labels), ["one", "two", "x"]
    )
    assert [(each.name, each.side) for each in found.units] == [
        ("ONE", "forward"),
        ("TWO", "reverse"),
    ]
    assert found.missing == ("X",)


def test_a_short_recording_is_refused():
    with pytest.raises(InputError, match="too short"):
        analyse_activity(Recording("r", ("AVAL",), SQUARE[:20, None]), COMMAND)


def paper_deductions(circuit):
    units = [Unit(pair, pair in circuit.holders, side) for pair, side in circuit.sections.items()]
    return {each.expected: (each.counts, each.support) for each in deduce(units, circuit.counts)}


def test_the_command_circuits_deductions_quote_table_3():
    found = paper_deductions(COMMAND)
    assert found["Links within AVB are strong"] == ("4 chemical, 8 gap", "found")
    assert found["Links within AVE are strong"] == ("1 chemical, 1 gap", "weak")
    assert found["Links within PVC are weak, or by gaps"] == ("9 chemical, 27 gap", "found")
    assert found["AVB inhibits AVA or AVE"] == ("AVB→AVA 33, AVB→AVE 4", "found")
    assert len(found) == 12


def test_the_amphid_circuits_deductions_quote_table_3():
    found = paper_deductions(AMPHID)
    assert found["AIY inhibits AIZ"] == ("AIY→AIZ 38", "found")
    assert found["AIB inhibits AIA"] == ("AIB→AIA 1", "weak")
    assert len(found) == 10


def test_counts_can_speak_against_a_deduction():
    wrong = deduce([Unit("AVE", True, "reverse"), Unit("AVB", True, "forward")], COMMAND.counts)
    assert {each.expected: each.support for each in wrong}["AVE inhibits AVB"] == "contradicted"
    assert deduce([Unit("AVA", False, "")], COMMAND.counts)[0].support == "contradicted"
    assert deduce([Unit("RIM", True, "")], COMMAND.counts)[0].support == "unchecked"
