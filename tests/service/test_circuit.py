"""The routes, lanes and downloads of /circuit."""

import csv
import io
import json
from urllib.parse import urlencode

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import cli
from engine.circuit import fit
from engine.circuit.command import WEIGHTS_FILE, fitted_wiring
from pages.circuit import PAGES

(PAGE,) = PAGES


def names(answer):
    return [each["name"] for each in answer["attractors"]]


def test_the_contract(visitor):
    answer = visitor.json("/api/circuit")
    assert answer["neurons"][::2] == ["AVBL", "PVCL", "AVAL", "AVDL", "AVEL"]
    assert names(answer) == ["forward", "reverse", "rest"]
    assert names(visitor.json("/api/circuit?ablate=AVA,PVC")) == ["forward", "rest"]
    reverse = visitor.json("/api/circuit?gap_scale=0")["attractors"][1]["state"]
    assert reverse == pytest.approx([-1.5, -1, -2, -2, 1, 1, 0.1, 0.1, 0.2, 0.2], abs=0.1)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("?ablate=RIM", "ablate must be up to 5 names among AVB"),
        ("?gap_scale=-1", "gap_scale must be a number from 0 to 5"),
        ("?start=sideways", "start must be one of forward"),
        ("?edits=AVA>AVB:9", "edits: The weight of AVA>AVB must be a number from -2 to 2"),
        ("?synapse=AVA", "synapse must be a synapse such as"),
        ("?synapse=AVA~PVC&weight=-1", "The weight of AVA~PVC must be a number from 0 to 2"),
        ("/connectome?pick=RIM", "no neuron named “RIM”"),
        ("/calcium?recording=2", "recording must be from 1 to 1"),
    ],
)
def test_a_bad_value_names_its_cause(visitor, query, cause):
    assert cause in visitor.error("/api/circuit" + query)


def test_the_weight_slider_overrides_an_edit(visitor):
    answer = visitor.json("/api/circuit?edits=AVAL>AVBL:1,AVB>AVB:0&synapse=AVAL>AVBL&weight=-0.3")
    assert answer["weights"]["chemical"][4][0] == -0.3
    assert names(answer) == ["reverse", "rest"]


def test_the_other_routes(visitor):
    tables = visitor.json("/api/circuit/ablations")
    assert [each["agrees"] for each in tables["ablations"]] == [True] * 8
    assert [each["pair"] for each in tables["activations"] if not each["agrees"]] == ["AVA"]
    basins = visitor.json("/api/circuit/basins?ablate=AVB")
    assert (set(basins["shares"]), basins["vanishes_below"]["forward"]) == (
        {"reverse", "rest"},
        None,
    )
    assert visitor.json("/api/circuit/switching?input=0.5")["shares"]["forward"] > 0.6
    assert [each["kind"] for each in visitor.json("/api/circuit/motif")["bifurcations"]] == ["fold"]


def draw_every_lane(visitor, query, tabs):
    for lane in PAGE.lanes:
        if set(lane.when["tab"]) & set(tabs.split()):
            slots = visitor.json(f"/_lane/circuit/{lane.name}?{query}")["slots"]
            assert set(slots) == set(lane.slots), lane.name


@pytest.mark.parametrize(
    "query",
    [
        "ablate=AVB,PVC,AVA,AVD,AVE&motif=pair&w=0&noise=0&circuit=amphid",
        "strength=2&gap_scale=5&theta=0.05&k=50&input=2&input_to=all&motif=rivals&w=2&view=gap",
        "strength=0&k=1&hold=0&start=other 3&origin=-5,5&view=chemical&neurons=AVA,nobody",
        "edits=AVB>AVB:2,AVB>AVA:2,AVA>AVB:-2,AVA>AVA:0&input=0.6&gap_scale=0&pulse=none&k=5",
    ],
)
def test_every_panel_is_drawn_at_the_extremes(visitor, query):
    draw_every_lane(visitor, query, " ".join(tab.id for tab in PAGE.tabs))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_the_live_panels_are_drawn_at_any_setting(visitor, data):
    named = {each.name: each for each in PAGE.parameters}
    numbers = (
        "strength",
        "gap_scale",
        "theta",
        "k",
        "input",
        "hold",
        "w",
        "inhibition",
        "coupling",
    )
    query = {name: data.draw(st.floats(named[name].low, named[name].high)) for name in numbers}
    for name in ("motif", "pulse", "input_to", "ablate"):
        query[name] = data.draw(st.sampled_from(list(named[name].options)))
    for lane in ("motif", "wiring", "tables"):
        assert visitor.json(f"/_lane/circuit/{lane}?{urlencode(query)}")["slots"]["sentence"]


def test_downloaded_weights_can_be_uploaded(visitor, stranger):
    files = {
        kind: visitor.upload(f"{kind}.csv", visitor.ask(f"/_download/circuit/{kind}.csv").data)
        for kind in ("chemical", "gap")
    }
    path = f"/api/circuit/connectome?{urlencode(files)}"
    answer, own = visitor.json(path), visitor.json("/api/circuit")
    assert answer["entries"] == "weights"
    ours, theirs = (sorted(each["state"] for each in a["attractors"]) for a in (answer, own))
    assert np.array(ours) == pytest.approx(np.array(theirs), abs=1e-6)
    assert "another browser" in stranger.error(path)
    assert "needs a chemical matrix" in visitor.error(f"/api/circuit/connectome?gap={files['gap']}")


def test_a_neurons_name_stays_text_in_an_export(visitor):
    upload = visitor.upload("m.csv", b",=A1,B\n=A1,1,0\nB,0,1\n")
    text = visitor.ask(f"/_download/circuit/attractors.csv?chemical={upload}").text
    header, *rows = csv.reader(io.StringIO(text))
    assert (header, len(rows)) == (["attractor", "share", "'=A1", "B"], 4)


def test_the_downloaded_example_reads_as_the_example(visitor):
    upload = visitor.upload("c.csv", visitor.ask("/_download/circuit/calcium.csv").data)
    ours, again = (visitor.json(f"/api/circuit/calcium?files={each}") for each in ("", upload))
    assert again["deductions"] == ours["deductions"]
    assert [each["name"] for each in again["states"]] == [each["name"] for each in ours["states"]]
    other = visitor.json(f"/api/circuit/calcium?files={upload}&circuit=amphid")
    assert (len(other["missing"]), other["deductions"]) == (8, [])
    assert "nothing can be deduced" in other["notes"][0]


def test_tables_and_runs_download(visitor):
    table = visitor.ask("/_download/circuit/ablations.csv").text.splitlines()
    assert len(table) == 1 + 2 * (8 * 3 - 3)
    run = list(csv.DictReader(io.StringIO(visitor.ask("/_download/circuit/run.csv").text)))
    assert (float(run[-1]["time"]), run[0]["state"]) == (pytest.approx(200), "rest")


def test_real_files_are_drawn(visitor, data):
    paths = {kind: f"connectome/cook2019_counts_279_{kind}.csv" for kind in ("chemical", "gap")}
    paths["files"] = "calcium/kato2015_worm1.csv"
    query = urlencode({k: visitor.upload(p, (data / p).read_bytes()) for k, p in paths.items()})
    draw_every_lane(visitor, query, "connectome calcium")
    answer = visitor.json(f"/api/circuit/calcium?{query}&neurons=AVA,RIM,RIB")
    assert answer["neurons"]["RIML"]["relation"] == "with"
    assert "unchecked" not in {each["support"] for each in answer["deductions"]}


def test_the_command_writes_the_shipped_file(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(fit, "fit_weights", fitted_wiring)  # the fit itself has its own test
    assert not cli.main(["fit-circuit", "--output", str(tmp_path / "weights.json")])
    assert json.loads((tmp_path / "weights.json").read_text()) == json.loads(
        WEIGHTS_FILE.read_text()
    )
    differing = [line for line in capsys.readouterr().err.splitlines() if "DIFFERS" in line]
    assert [line.split()[0] for line in differing] == ["AVA"]
