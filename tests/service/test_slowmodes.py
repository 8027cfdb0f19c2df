"""`/api/slow-modes`, the page's lanes and downloads, and `metascope slow-modes`."""

import csv
import io
import json

import numpy as np
import pytest

import cli
from engine.slowmodes import states
from pages.slowmodes import PAGES
from service.storage.stores import frame_store
from tests.engine.slowmodes.samples import two_gaits

ROUTE = "/api/slow-modes"


def table(seed=0, frames=12_000):
    recording, _ = two_gaits(seed, frames)
    text, times = io.StringIO(), np.arange(frames) / recording.rate
    np.savetxt(text, np.c_[times, recording.values], "%.4f", ",", header="time,a,b", comments="")
    return text.getvalue().encode()


def every_slot(visitor, query):
    """What each lane draws, checked to fill all of its panels."""
    panels, drawn = {each.id for each in PAGES[0].panels}, {}
    for lane in PAGES[0].lanes:
        if lane.name.endswith("-files") == ("source=files" in query):
            slots = visitor.json(f"/_lane/slow-modes/{lane.name}?{query}")["slots"]
            assert all(slots.get(each) for each in panels & set(lane.slots)), lane.name
            drawn |= {name: slots[name] for name in lane.slots if name in slots}
    assert panels <= set(drawn)
    return drawn


@pytest.mark.slow
def test_lorenz_at_full_length_gives_up_its_driver_to_wavelets_only(visitor):
    query = f"{ROUTE}?source=lorenz&beta=0.5&duration=19000&seed=1"
    first = visitor.client.get(query)
    assert first.status_code == 202
    assert 0 <= first.json["progress"] < 1
    answer = visitor.json(query)
    assert answer["driver_correlation"] >= 0.88
    assert (answer["basins"], answer["verdict"]) == (2, "slow modes")
    assert answer["eigenvalues"][0] == pytest.approx([1, 0])
    assert [each["passed"] for each in answer["criteria"].values()] == [True] * 5
    assert visitor.json(f"{query}&basis=fixed")["driver_correlation"] <= 0.05


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("beta=7", "beta must be a number from 0.2 to 1"),
        ("duration=1e9", "duration must be"),
        ("basis=fourier", "basis must be one of auto, wavelet, fixed"),
        ("source=moon", "source must be one of lorenz"),
        ("basins=2.5", "basins must be a whole number"),
        ("source=files", "needs files"),
        ("source=glv&glv_noise=0", "glv_noise must be above 0"),
        ("duration=100&high=80", "high ≤ 50 Hz"),
        ("duration=100&lag=90", "lag must be above 0 and at most 50 s"),
    ],
)
def test_a_bad_value_is_named(visitor, query, words):
    assert words in visitor.error(f"{ROUTE}?{query}")


def test_a_noisy_ring_has_three_arms(visitor):
    answer = visitor.json(f"{ROUTE}?source=glv&duration=4000")
    assert (answer["verdict"], answer["basins"], len(answer["arms"])) == ("slow modes", 3, 3)


@pytest.mark.parametrize("query", ["duration=100", "source=files"])
def test_no_panel_is_blank_without_enough_data(visitor, query):
    said = json.dumps(every_slot(visitor, query)["sentence"])
    assert ("Too short" if "duration" in query else "Choose recordings") in said


def test_the_smallest_settings_still_fill_every_panel(visitor):
    every_slot(visitor, "duration=100&components=1&delays=1&clusters=4&basins=8&smoothing=0")


@pytest.mark.parametrize("source", ["worm-states", "fly-arms"])
def test_an_example_fills_every_panel_and_credits_its_authors(visitor, data, source):
    assert "Kaur, Jain & Berman" in json.dumps(every_slot(visitor, f"source={source}")["about"])


@pytest.mark.slow
def test_the_raw_worms_part_by_themselves(visitor, data):
    answer = visitor.json(f"{ROUTE}?source=eigenworms")
    shares = {each["name"]: each["occupancy"] for each in answer["animals"]}
    basin = np.argmax(shares["dwelling_worm1"])
    assert min(shares[f"dwelling_worm{n}"][basin] for n in (1, 2)) > 0.85
    assert max(shares[f"roaming_worm{n}"][basin] for n in (1, 2)) < 0.02


def test_an_example_that_is_not_at_hand_is_offered(visitor, monkeypatch, tmp_path):
    monkeypatch.setenv("METASCOPE_DATA", str(tmp_path))
    frame_store().clear()
    assert "Download 1.6 MB" in json.dumps(every_slot(visitor, "source=worm-states")["arms"])
    assert "not been downloaded" in visitor.error(f"{ROUTE}?source=worm-states")


def test_uploads_go_to_arms_to_files_and_back_and_stay_private(visitor, stranger):
    ids = visitor.upload("=a,1.csv", table(0)), visitor.upload("b.csv", table(1, 7001))
    query = f"source=files&files={','.join(ids)}&counts=plain&lag=3"
    answer = visitor.json(f"{ROUTE}?{query}")
    assert (answer["verdict"], answer["frames"]) == ("slow modes", 19_001)
    assert every_slot(visitor, query)["directions"]["kind"] == "figure"
    assert "another browser" in stranger.error(f"{ROUTE}?{query}")

    text = visitor.ask(f"/_download/slow-modes/memberships.csv?{query}").text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert (len(rows), rows[0]["animal"], rows[-1]["time_s"]) == (19_001, "'=a,1.csv", "350")
    chi = np.array([[float(row[f"chi_basin_{n}"]) for n in (1, 2)] for row in rows[:12_000]])
    assert chi.sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert abs(np.corrcoef(chi[:, 0], two_gaits(0, 12_000)[1])[0, 1]) > 0.95
    stays = visitor.ask(f"/_download/slow-modes/residences.csv?{query}").text.splitlines()[1:]
    assert sum(float(row.split(",")[1]) for row in stays) == pytest.approx(19_001 / 20)

    content = visitor.ask(f"/_download/slow-modes/slow-modes.npz?{query}").data
    again = f"source=files&files={stranger.upload('result.npz', content)}"
    assert stranger.json(f"{ROUTE}?{again}") == answer
    assert every_slot(stranger, again)["spectrogram"]["kind"] == "figure"
    mixed = f"{again},{stranger.upload('b.csv', table(1, 100))}"
    assert "without other files" in stranger.error(f"{ROUTE}?{mixed}")


def test_a_change_repeats_only_the_stages_after_it(visitor, monkeypatch):
    query = f"{ROUTE}?source=files&files={visitor.upload('a.csv', table(2, 4000))}"
    visitor.json(query)
    for early in ("principal_components", "cao_e1", "entropy_gap"):
        monkeypatch.setattr(states, early, None)
    assert visitor.json(f"{query}&clusters=30")["settings"]["clusters"] == 30
    monkeypatch.setattr(states, "kmeans", None)
    assert visitor.json(f"{query}&lag=4")["lag"] == pytest.approx(4)


def command(capsys, *arguments):
    code = cli.main(["slow-modes", *map(str, arguments)])
    return code, *capsys.readouterr()


def test_the_command_answers_as_the_route_and_saves_its_result(visitor, tmp_path, capsys):
    path, saved, frames = (tmp_path / name for name in ("a.csv", "out.npz", "frames.csv"))
    path.write_bytes(table())
    code, out, err = command(capsys, path, "--json", "--output", saved, "--csv", frames)
    assert (code, "%" in err) == (0, True)
    route = visitor.json(f"{ROUTE}?source=files&files={visitor.upload('a.csv', table())}")
    answer = json.loads(out)
    assert (set(answer), answer["settings"]) == (set(route), route["settings"])
    assert answer["timescales"][0] == pytest.approx(route["timescales"][0], rel=0.02)
    assert len(frames.read_text().splitlines()) == 12_001
    assert json.loads(command(capsys, saved, "--json")[1]) == answer
    words = command(capsys, saved, "--lag", 4)[1]
    assert words.startswith("Slow modes. 2 separate states")
    assert "Lag 4 s" in words


def test_the_command_refuses_slips_before_it_starts(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_bytes(table(frames=30))
    for arguments, words in [
        ([tmp_path / "none.csv"], "no file"),
        ([path, "--csv", path], "would be overwritten"),
        ([path, "--output", tmp_path / "no" / "r.npz"], "cannot be written"),
        ([path, "--rate", "-1"], "rate must be"),
        ([path, "--columns", "c"], "no column “c”"),
        ([path], "too short"),
    ]:
        code, out, err = command(capsys, *arguments)
        assert (code, out) == (1, "")
        assert words in err


def test_a_minute_of_fly_is_called_too_short(data, capsys):
    out = command(capsys, data / "pose" / "fly_joint_angles_seqikpy.csv", "--rate", 100)[1]
    assert out.startswith("Too short.")
