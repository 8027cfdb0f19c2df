import io
import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import metascope
from engine.circuit.matrices import wiring_from_tables
from engine.circuit.sheets import choose_sheets
from engine.errors import InputError
from engine.langevin.study import track_of
from engine.recordings.bouts import read_bouts
from engine.recordings.choices import WAVE, ChoiceError, Reading
from engine.recordings.labels import behaves_as_labels
from engine.recordings.posture import in_motion, landmarks
from engine.recordings.reader import read_recordings, read_table, read_tables
from engine.slowmodes.signals import gather
from engine.worm.tables import measure_table
from tests.engine.recordings import writers
from tests.engine.recordings.writers import PARTS, WRITERS, pose

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "expected.json").read_text("utf-8"))


def cases(*commands):
    chosen = [each for each in CASES if any(word in each["command"] for word in commands)]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case["file"])


def read(content, **choices):
    return read_recordings(content, reading=Reading(**choices))


@cases("inspect", "slow-modes")
def test_a_recording_gives_its_right_values(case):
    right, name = case["right"], case["file"]
    if "or_else" in right:
        with pytest.raises(InputError, match="is JSON"):
            read(FOLDER / name)
        return
    if "low_likelihood" in name:
        with pytest.raises(InputError, match=r"under 0\.6.*--confidence"):
            read(FOLDER / name)
    rate, cut = 25 if "--rate" in case["command"] else None, 0.3 if "low_" in name else None
    found = read_recordings(FOLDER / name, rate=rate, reading=Reading(confidence=cut))
    first = found[0]
    assert (len(found), {each.frames for each in found}) == (right["animals"], {right["frames"]})
    assert rate or first.rate == right.get("rate", first.rate)
    assert list(first.labels) == right.get("labels", list(first.labels))
    assert first.summary().states == right.get("states")
    if "channels" in right and not name.endswith(".npy"):  # which holds no names
        assert {each.channels for each in found} == {tuple(right["channels"])}
    for key, columns in (("angles_frame0", slice(None)), ("xy_frame0", slice(2))):
        for each, values in zip(found, right.get(key, ()), strict=False):
            assert each.values[0, columns] == pytest.approx(values, abs=2e-4)
    if "a1_first_two" in right:
        assert first.values[:2, 0] == pytest.approx(right["a1_first_two"], abs=1e-4)
    if "eigen_projection_1_frame0" in right:
        assert [each.values[0, 2] for each in found] == pytest.approx(
            right["eigen_projection_1_frame0"], abs=1e-4
        )
    if "missing_frames" in right:
        low, _, high, *_ = right["missing_frames"].split()
        assert np.flatnonzero(np.isnan(first.values).all(axis=1)).tolist() == [
            *range(int(low), int(high) + 1)
        ]
    if "also" in right:
        assert np.isnan(found[1].values[15]).all()
    assert ("left_out" in right) == any("short track" in note for note in first.notes)


@cases("worm-fit")
def test_a_table_of_bouts_gives_its_right_dwells(case):
    options = {"rate": 25, "labels": ["1", "0", "-1"]} if "--labels" in case["command"] else {}
    found = measure_table(read_table(FOLDER / case["file"]), **options)
    assert found.statistics.mean == pytest.approx(
        [*case["right"]["mean_dwell_s"].values()], abs=0.002
    )
    assert len(found.bouts.animal_names) == case["right"]["animals"]
    assert case["right"].get("bouts_per_state") != 10 or set(found.statistics.visits) == {10}
    assert any(note.startswith("Used ") for note in found.notes)


@cases("connectome")
def test_a_connectome_gives_its_right_counts(case):
    wiring, right = wiring_from_tables(read_table(FOLDER / case["file"])), case["right"]
    assert len(wiring.names) == right["neurons"]
    for edge, count in (right["chemical"] | right.get("gap", {})).items():
        source, target = (wiring.names.index(each) for each in edge.replace("~", ">").split(">"))
        assert (wiring.gap if "~" in edge else wiring.chemical)[target, source] == count
    assert all(name in wiring.notes[0] for name in right.get("left_out", ()))


def test_real_files(data):
    folder = data / "formats"
    [table], [nwb] = (read(folder / f"dlc_openfield.{ending}") for ending in ("h5", "nwb"))
    assert (table.channels, table.frames, nwb.rate) == (nwb.channels, 2330, None)
    assert table.values == pytest.approx(nwb.values, abs=1e-5, nan_ok=True)
    flies = read(folder / "sleap_clip.predictions.slp")
    assert [(each.frames, each.skeleton.keypoints) for each in flies] == [
        (1500, ("head", "thorax"))
    ] * 2
    assert gather(flies).channels == ("speed", "turning")
    assert len(read(folder / "minimax.wcon")) == 3
    bouts = read_bouts(read_table(folder / "boris_aggregated.tsv"))
    assert (len(bouts.durations), bouts.durations.mean()) == (10, pytest.approx(9.2225))
    white = wiring_from_tables(read_table(data / "connectome" / "white1986_edges.csv"))
    assert (len(white.names), np.count_nonzero(white.chemical)) == (309, 2386)


@pytest.mark.parametrize("write", WRITERS)
def test_one_pose_gives_one_answer_in_any_format(write):
    points = pose()
    turns = np.angle(np.diff(points, axis=1) @ [1, 1j])
    [found] = read(write(points))
    assert found.values == pytest.approx(np.angle(np.exp(1j * np.diff(turns))), abs=1e-5)
    assert found.rate in (None, 25)


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_that_is_cut_or_corrupt_is_read_or_refused(write):
    content, rng = write(pose(70)), np.random.default_rng(1)
    refused = 0
    for trial in range(24):
        damaged = np.frombuffer(content, np.uint8)[
            : rng.integers(1, len(content)) if trial % 2 else None
        ].copy()
        damaged[rng.integers(len(damaged), size=0 if trial % 2 else 6)] = rng.integers(256)
        try:
            read_recordings(damaged.tobytes(), most_bytes=10**7)
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "write", [writers.sleap_frames_csv, writers.sleap_points_csv, writers.movement_csv]
)
def test_animals_side_by_side_or_in_a_long_table_are_kept_apart(write):
    animals = [pose(seed=0), pose(seed=1)]
    found = read(write(*animals))
    assert [each.name[-2:] for each in found] == ["m0", "m1"]
    for each, points in zip(found, animals, strict=True):
        assert each.values == pytest.approx(read(writers.deeplabcut_csv(points))[0].values)


def test_a_long_table_of_animals_without_names_is_refused():
    content = writers.sleap_points_csv(pose(), pose(seed=1)).replace(b"m1", b"m0")
    with pytest.raises(InputError, match="a keypoint twice in one frame"):
        read(content)


@pytest.mark.parametrize("first", [b"", b"0,Nose.,1,1,m0,0.9,0.4\n"])
def test_a_first_row_that_is_missing_or_misspelt_costs_one_frame_of_a_long_table(first):
    header, _, *rows = writers.sleap_points_csv(pose()).splitlines(keepends=True)
    [found], [whole] = read(b"".join([header, first, *rows])), read(writers.sleap_csv(pose()))
    assert found.channels == whole.channels
    assert found.values[1:] == pytest.approx(whole.values[1:])
    assert ("“Nose.”" in " ".join(found.notes)) == bool(first)


def test_instances_side_by_side_may_be_titled_in_capitals():
    content = writers.sleap_frames_csv(pose(), pose(seed=1))
    assert read(content.upper())[1].values == pytest.approx(read(content)[1].values)


def test_a_guessed_skeleton_is_called_one():
    [found] = read(writers.sleap_sorted_csv(pose()))
    assert found.channels[0] == "nose–neck–mid"
    assert "along the guessed skeleton" in " ".join(found.notes)


def test_two_columns_together_can_tell_animals_apart():
    names = [(strain, sex) for strain in ("N2", "CB") for sex in ("male", "female")]
    rows = ([k / 25, *name, np.sin(k + n)] for k in range(100) for n, name in enumerate(names))
    found = read(writers.text(["time", "strain", "sex", "speed"], *rows))
    assert [(each.rate, each.frames) for each in found] == [(25, 100)] * 4
    assert found[3].name.endswith("CB, female")
    assert found[3].values[:, 0] == pytest.approx(np.sin(np.arange(100) + 3))


def test_a_workbooks_merged_cells_name_each_coordinate():
    rows = [line.split(",") for line in writers.deeplabcut_csv(pose()).decode().splitlines()]
    rows[1] = [cell if n % 3 == 1 or not n else None for n, cell in enumerate(rows[1])]
    [found] = read(writers.workbook(pose=rows))
    assert found.values == pytest.approx(read(writers.deeplabcut_csv(pose()))[0].values)


def test_an_unknown_compression_is_named_and_not_called_damage():
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        blosc = {"compression": 32001, "allow_unknown_filter": True, "chunks": (100, 2)}
        file.create_dataset("x", (100, 2), "f8", **blosc).id.write_direct_chunk((0, 0), b"packed")
    with pytest.raises(InputError, match="such as Blosc"):
        read(buffer.getvalue())
    with pytest.raises(InputError, match="Save it as netCDF-4"):
        read(b"CDF\x02" + bytes(100))


def test_a_class_among_pickled_names_is_never_loaded():
    with pytest.raises(InputError, match=r"pickled “\w+Path”"):
        read(writers.deeplabcut_hdf5(pose(), [Path(part) for part in PARTS * 3]))


def test_keypoints_edges_and_animals_can_be_chosen():
    file = FOLDER / "sleap_two_tracks.slp"
    [found] = read(file, keypoints=("nose", "3", "tail"), animals=("track_1",))
    assert (found.name, found.channels) == ("sleap_two_tracks.slp: track_1", ("nose–mid–tail",))
    assert read(file, edges=("neck>mid>nose",))[0].channels == ("neck–mid–nose",)
    assert np.isnan(read(file, confidence=0.85)[0].values).mean() > 0.3
    with pytest.raises(InputError, match=r"no keypoint “ear”. It has “nose”"):
        read(file, keypoints=("ear",))


def test_a_landmark_is_told_from_a_tethered_animals_base():
    points = pose(300)
    assert landmarks(np.concatenate([points, np.full((300, 1, 2), 20.0)], axis=1)) == [5]
    assert landmarks(points - points[:, :1]) == landmarks(points) == []


def test_a_centroid_gives_speed_and_turning_wherever_it_is():
    turn = np.arange(200) * 0.1
    rows = [["x", "y"], *(np.c_[900 + 5 * np.cos(turn), 5 * np.sin(turn)].tolist())]
    [found] = read_recordings(writers.text(*rows), rate=10, reading=Reading(features="motion"))
    assert in_motion(found).values[2:] == pytest.approx(np.tile([5, 1], (198, 1)), rel=1e-3)


def test_a_midline_reaches_the_body_wave():
    time, along = np.arange(1000)[:, None] / 25, np.linspace(0, 1, 49)
    angles = 0.8 * np.sin(2 * np.pi * (0.4 * time - 1.5 * along)) + 0.3 * time
    points = np.cumsum(np.stack([np.cos(angles), np.sin(angles)], -1), axis=1)
    for write in (writers.wcon, writers.tierpsy):
        [found] = read(write(points), features=WAVE)
        assert np.nanmedian(track_of(found).motion.speed) == pytest.approx(0.4, rel=0.05)


def test_the_reader_asks_where_two_arrays_could_be_meant():
    rng = np.random.default_rng(0)
    for other in ({"velocity": rng.random((300, 4))}, {"neurons": rng.random((200, 9))}):
        np.savez(buffer := io.BytesIO(), position=rng.random((300, 4)), **other)
        with pytest.raises(ChoiceError) as asked:
            read(buffer.getvalue())
        assert set(asked.value.options) == {"position", *other}
    assert read(buffer.getvalue(), array="neurons")[0].values.shape == (200, 9)


@pytest.mark.parametrize("layout", ["column", "restart", "interleaved"])
def test_repeated_frames_mean_several_animals(layout):
    rows = [[k, 7 + 3 * who, who + k / 100] for k in range(50) for who in (0, 1)]
    rows = sorted(rows, key=lambda row: row[1]) if layout == "restart" else rows
    table = [row if layout == "column" else row[::2] for row in [["frame", "particle", "a"], *rows]]
    assert [each.values[0].tolist() for each in read(writers.text(*table))] == [[0], [1]]


def test_labels_are_told_from_rounded_signals_and_go_straight_to_the_operator():
    rng = np.random.default_rng(0)
    walk, spikes = np.cumsum(rng.normal(0, 0.1, 5000)).round(), rng.poisson(0.3, 5000) * 1.0
    assert not any(map(behaves_as_labels, (walk, spikes, rng.integers(9, size=5000) * 1.0)))
    group = np.cumsum(rng.random(6000) < 0.02) % 2
    with io.BytesIO() as buffer:
        np.save(
            buffer, np.repeat(2 * rng.integers(15, size=6000) + group, rng.geometric(0.2, 6000))
        )
        result = metascope.slow_modes(read_recordings(buffer.getvalue(), rate=30))
    assert (result.states.clusters, result.modes.verdict) == (30, "slow modes")
    assert len({*result.modes.basin[::2]}) == len({*result.modes.basin[1::2]}) == 1


def test_a_duration_is_checked_against_start_and_end_and_a_rate_is_never_ignored_silently():
    rows = [
        ["state", "start", "end", "length"],
        *(["ab"[k % 2], 1.5 * k, 1.5 * k + 1.5, 40 + k % 7 * 9] for k in range(20)),
    ]
    bouts = read_bouts(read_table(writers.text(*rows)), rate=30)
    assert set(bouts.durations) == {1.5}
    assert "so it is not used" in bouts.notes[2]
    assert "frame rate is not used" in bouts.notes[3]


def test_a_published_workbook_has_margins_muscles_and_several_sheets():
    def sheet(rows, columns, cells):
        top = [["", "", "SENSORY", *[""] * (len(columns) - 1)], ["", "", *columns]]
        return top + [
            ["GROUP" * (not i), name, *(cells.get((name, each), "") for each in columns)]
            for i, name in enumerate(rows)
        ]

    cells = ["ASHL", "AVAL", "AVBL", "DA01", "dBWML1"]
    chemical = sheet(
        cells[:4],
        [*cells[1:], "vBWML1"],
        {("ASHL", "AVAL"): 7, ("AVAL", "DA01"): 2, ("DA01", "dBWML1"): 9, ("AVBL", "AVAL"): 1},
    )
    gap = sheet(cells, cells, {("AVAL", "DA01"): 4, ("DA01", "AVAL"): 4})
    book = read_tables(writers.workbook(herm_chemical=chemical, herm_gap_jn=gap), "c.xls")
    wiring = wiring_from_tables(*choose_sheets(book, (), ()))
    assert wiring.names == tuple(cells[:4])
    assert (wiring.chemical[1, 0], wiring.chemical.sum(), wiring.gap[1, 3]) == (7, 10, 4)
    book = read_tables(writers.workbook(herm_chemical=chemical, male_chemical=chemical), "c.xls")
    with pytest.raises(InputError, match=r"Several sheets.*“male chemical”"):
        choose_sheets(book, (), ())
    assert choose_sheets(book, (), ["male chemical"])[0].sheet == "male chemical"
