import csv
import json

import numpy as np
import pytest

import cli
from engine.langevin.model import illustrative
from tests.engine.langevin.known import amplitudes, as_csv


def worm(duration=900, seed=0, noise_scale=1.0):
    run = illustrative().simulate(duration, seed=seed, noise_scale=noise_scale)
    return as_csv(amplitudes(run.phase), "a1,a2")


def test_the_default_is_labelled_illustrative_and_has_no_data(visitor):
    answer = visitor.json("/api/langevin")
    assert answer["illustrative"] is True
    assert answer["survival"]["data"] is None
    low, high = answer["survival"]["model_interval"]
    assert low < answer["survival"]["model"] < high
    assert answer["escapes"] == 10_000


def test_less_noise_means_longer_survival_and_none_means_no_number(visitor):
    strong, plain, weak, none = (
        visitor.json(f"/api/langevin?noise_scale={scale}")["survival"]["model"]
        for scale in (2, 1, 0.5, 0)
    )
    assert strong < plain < weak
    assert none is None
    other = visitor.json("/api/langevin?seed=5")["survival"]["model"]
    assert other != plain
    assert other == pytest.approx(plain, rel=0.05)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("noise_scale=-1", "noise_scale must be a number from 0 to 10"),
        ("noise_scale=nan", "noise_scale must be"),
        ("source=mine", "source must be one of"),
        ("source=upload", "files must name an upload"),
        ("power=12", "power must be a whole number from 0 to 9"),
    ],
)
def test_a_bad_value_is_named(visitor, query, message):
    assert message in visitor.error(f"/api/langevin?{query}")


@pytest.mark.slow
def test_the_example_worms_are_fitted(visitor, data):
    survival = visitor.json("/api/langevin?source=roaming&method=paper")["survival"]
    assert survival["data"] == pytest.approx(10.6, rel=0.15)
    assert (survival["model"], survival["model_range"]) == (pytest.approx(11.9, rel=0.05), None)
    assert len(visitor.json("/api/langevin?source=roaming")["survival"]["model_range"]) == 2


def test_an_example_that_is_not_at_hand_is_offered_and_not_fetched(visitor, monkeypatch):
    monkeypatch.delenv("METASCOPE_DATA")
    assert "has not been downloaded" in visitor.error("/api/langevin?source=dwelling")
    assert "Download" in visitor.ask("/_lane/langevin/frame?source=dwelling").text


def test_the_command_and_the_route_agree_and_an_upload_stays_private(
    visitor, stranger, tmp_path, capsys
):
    path = tmp_path / "worm.csv"
    path.write_bytes(worm())
    url = f"/api/langevin?source=upload&files={visitor.upload('worm.csv', worm())}"
    assert "frame rate" in visitor.error(url)
    answer = visitor.json(f"{url}&rate=32")
    assert cli.main(["langevin", str(path), "--rate", "32", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed.keys() == answer.keys()
    for which in ("data", "model"):
        assert printed["survival"][which] == pytest.approx(answer["survival"][which], rel=0.02)
    assert "another browser" in stranger.error(f"{url}&rate=32")


@pytest.mark.slow
def test_the_command_compares_named_groups(tmp_path, capsys):
    for name, scale in (("a", 1), ("b", 3)):
        (tmp_path / f"{name}.csv").write_bytes(worm(noise_scale=scale))
    command = ["langevin", *map(str, sorted(tmp_path.iterdir())), "--rate", "32", "--groups"]
    assert cli.main([*command, "N2,goa-1"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    wild, mutant = (float(line[2]) for line in lines if line[0] in ("N2:", "goa-1:"))
    assert wild > 2 * mutant
    assert cli.main([*command, "N2"]) == 1
    assert "one name for each of the 2 recordings" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: as_csv(np.random.default_rng(0).normal(size=(5000, 2))), "No body wave"),
        (lambda: worm(200, noise_scale=0.1), "Too few reversals"),
    ],
)
def test_unfit_data_get_a_plain_message_and_no_number(visitor, tmp_path, capsys, content, message):
    upload = visitor.upload("worm.csv", content())
    assert message in visitor.error(f"/api/langevin?source=upload&files={upload}&rate=32")
    (tmp_path / "worm.csv").write_bytes(content())
    assert cli.main(["langevin", str(tmp_path / "worm.csv"), "--rate", "32", "--json"]) == 1
    printed = capsys.readouterr()
    assert printed.out == ""
    assert message in printed.err


def test_the_arrhenius_and_group_routes(visitor):
    law = visitor.json("/api/langevin/arrhenius")
    fitted = law["prefactor"] * np.exp(-law["barrier"] * law["beta"][-2])
    assert 1 / law["survival"][-2] == pytest.approx(fitted, rel=0.2)
    answer = visitor.json("/api/langevin/groups")
    means = [each["survival"]["model"] for each in answer["groups"]]
    assert means == sorted(means)
    assert {len(each["noise"]) for each in answer["groups"]} == {len(answer["times"])}


def test_the_downloads_hold_the_model_and_its_run(visitor):
    def table(name):
        header, *rows = csv.reader(visitor.ask(f"/_download/langevin/{name}").text.splitlines())
        return dict(zip(header, np.array(rows, float).T, strict=True))

    model, run = table("model.csv"), table("trajectory.csv?duration=30&seed=4")
    force, noise = illustrative().at(model["omega"], model["phi"])
    assert np.allclose([model["force"], model["sigma"]], [force, noise])
    assert run["omega"] == pytest.approx(illustrative().simulate(30, seed=4).speed)
