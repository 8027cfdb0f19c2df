import json

import pytest

import cli
import metascope

QUERY = "graph=A>B,B>C:0.7,B>A,C>A&dwells=A:2,B:1,C:1"
TABLE = b"behavior,duration\n" + b"".join(
    b"<i sit,%.2f\nwalk,%.2f\n" % (2 + k % 7 / 10, 1 + k % 11 / 30) for k in range(60)
)


def test_the_route_the_downloads_and_python_give_one_network(visitor, tmp_path):
    answer = visitor.json(f"/api/network?{QUERY}&mechanism=ctrnn-ghost&seed=2&duration=3000")
    assert answer["mean_dwell"] == pytest.approx({"A": 2, "B": 1, "C": 1}, rel=0.03)
    assert answer["branching"]["B"] == pytest.approx({"A": 0.3, "B": 0, "C": 0.7}, abs=0.06)
    assert (answer["off_graph"], answer["duration"]) == (0, pytest.approx(3000, rel=1e-3))
    saved = visitor.ask(f"/_download/network/network.json?{QUERY}&mechanism=ctrnn-ghost").data
    (tmp_path / "n.json").write_bytes(saved)
    network = metascope.design_network("A>B,B>C:0.7,B>A,C>A", "A:2,B:1,C:1", "ctrnn-ghost")
    assert metascope.load_network(tmp_path / "n.json") == network
    visits = metascope.walk_network(network, 3000, 2).statistics().visits
    assert visits.tolist() == list(answer["visits"].values())


@pytest.mark.parametrize(
    "more", ["noise_factor=0", "noise_factor=4", "distance=0", "distance=-1&exit=B>A"]
)
@pytest.mark.parametrize("mechanism", ["glv-heteroclinic", "ctrnn-ghost"])
def test_the_ends_of_the_sliders_draw(visitor, mechanism, more):
    for lane in ("frame", "count", "operator", "link"):
        assert visitor.json(
            f"/_lane/network/{lane}?{QUERY}&mechanism={mechanism}&{more}&duration=300"
        )["slots"]


def test_a_half_drawn_graph_is_shown_with_its_fault_and_the_route_refuses_it(visitor):
    assert "“C” is a dead end" in visitor.error("/api/network?graph=A>B,B>C")
    assert visitor.json("/_lane/network/frame?graph=A>B,B>C")["slots"]["graph"]["data"][
        "states"
    ] == list("ABC")
    assert "no arrow “A>Z”" in visitor.error(f"/api/network?{QUERY}&exit=A>Z&distance=2")


def test_a_table_gives_the_graph_and_the_laws_to_its_owner_alone(visitor, stranger):
    files = f"files={visitor.upload('t.csv', TABLE)}"
    assert visitor.json(f"/api/network?{files}")["mean_dwell"]["<i sit"] == pytest.approx(
        2.3, rel=0.03
    )
    assert "memoryless" in visitor.json(f"/api/network/laws?{files}")["trials"][0]["ruled_out"]
    assert visitor.json(f"/api/worm/laws?{files}&labels=walk,<i sit,x")["trials"][0]["state"] == "F"
    assert "another browser" in stranger.error(f"/api/network/laws?{files}")


@pytest.mark.parametrize("model", ["glv-heteroclinic", "ctrnn-excitable"])
def test_the_worm_as_a_graph_steps_back_and_its_spread_still_tells(visitor, model):
    query = f"model={model}&shape=graph&duration=5000"
    answer = visitor.json(f"/api/worm?{query}")
    assert answer["verdicts"]["returns"] == "pass"
    assert answer["verdicts"]["spread"] == ("pass" if "excitable" in model else "fail")
    assert visitor.json(f"/api/worm?model={model}&duration=500")["branching"]["X"]["F"] == 0
    for lane in ("frame", "count", "flow", "operator", "laws"):
        assert visitor.json(f"/_lane/worm/{lane}?{query}")["slots"]
    assert visitor.ask(f"/_download/worm/bouts.csv?{query}").text.startswith("state,start_s,")


def test_the_command_saves_a_graph_as_version_two(tmp_path):
    flags = ["--model", "glv-heteroclinic", "--shape", "graph", "--visits", "400"]
    assert cli.main(["worm-fit", *flags, "--output", str(tmp_path / "f.json")]) == 0
    assert json.loads((tmp_path / "f.json").read_text())["version"] == 2
    assert len(metascope.load_fits(tmp_path / "f.json")["glv-heteroclinic"].graph.edges) == 8
