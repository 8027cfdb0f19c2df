import json

import numpy as np
import pytest


def test_a_frame(visitor):
    answer = visitor.json("/api/ctrnn?noise=0")
    assert answer["regime"] == "cycle"
    assert answer["cycle"]["period"] == pytest.approx(9.396056)
    (centre,) = answer["equilibria"]
    assert (centre["kind"], np.shape(centre["eigenvalues"])) == ("saddle", (3, 2))
    assert np.shape([each["state"] for each in answer["ghosts"]]) == (3, 3, 2)
    assert {each["state"] for each in answer["dwells"]} == {"forward", "pause", "reverse"}
    assert answer["dwells"][-1]["duration"] == pytest.approx(9.396056 / 3)


def test_a_long_run_is_strict_json(visitor):
    text = visitor.ask("/api/glv?alpha=1.4&noise=0&duration=100000").text
    answer = json.loads(text, parse_constant=pytest.fail)
    assert answer["cycle"] is None
    assert answer["dwells"][-1]["duration"] == pytest.approx(29_641, abs=1)


def test_the_operator(visitor):
    answer = visitor.json("/api/glv/operator?alpha=1.5&beta=1.5&noise=0.15&lag=2")
    assert (answer["geometry"], answer["basins"], len(answer["arms"])) == ("arms", 3, 3)
    assert answer["eigenvalues"][0] == pytest.approx([1, 0])
    assert visitor.json("/api/glv/operator?noise=0")["geometry"] == "none"


def test_the_chart_follows_the_other_parameters(visitor):
    answer = visitor.json("/api/ctrnn/chart?ws=4")
    assert np.shape(answer["regime"]) == (len(answer["y"]), len(answer["x"])) == (201, 201)
    assert answer["regime"][answer["y"].index(-14)][answer["x"].index(-2.8)] == "cycle"
    assert "snic" in {each["kind"] for each in answer["curves"]}


def test_the_heat_map_answers_202_until_it_is_done(visitor):
    visitor.json("/api/ctrnn")
    path = "/api/ctrnn/metastability?cells=41&runs=20"
    first = visitor.client.get(path)
    assert first.status_code == 202
    assert 0 <= first.json["progress"] < 1
    answer = visitor.json(path)
    assert answer["score"][answer["y"].index(-14)][answer["x"].index(-5)] == 1


def test_the_diagram(visitor):
    answer = visitor.json("/api/ctrnn/diagram?along=wp")
    assert {each["kind"] for each in answer["points"]} == {"fold", "hopf"}
    assert [each["kind"] for each in answer["cycles"][0]["ends"]] == ["heteroclinic", "hopf"]


def test_the_comparison_follows_its_laws(visitor):
    glv, ctrnn = visitor.json("/api/compare?noise=0").values()
    assert glv["dwells"][-1] / glv["dwells"][-2] == pytest.approx(2, abs=0.03)
    assert np.ptp(ctrnn["dwells"][2:]) < 1e-3
    for side, kind in ((glv, "logarithmic"), (ctrnn, "flat")):
        law = side["noise_law"]
        assert law["kind"] == kind
        assert law["measured"][:10] == pytest.approx(law["theory"][:10], rel=0.04)
    assert ctrnn["distance_law"]["exponent"] == pytest.approx(-0.5, abs=0.03)
    assert glv["distance_law"]["exponent"] == pytest.approx(-1, abs=0.15)
    excitable = visitor.json("/api/compare?mode=excitable&ctrnn_gap=0.02").values()
    assert [each["noise_law"]["kind"] for each in excitable] == ["kramers"] * 2


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("glv?alpha=4", "alpha must be a number from 0 to 3"),
        ("glv?beta=nan", "beta must be"),
        ("glv?noise=-1", "noise must be"),
        ("glv?seed=1.5", "seed must be a whole number"),
        ("glv?start=1,2", "start must be 3 numbers"),
        ("ctrnn?wp=strong", "wp must be a number from -20 to 0"),
        ("ctrnn?duration=1e12", "duration must be a number from 1 to 100000"),
        ("ctrnn/operator?lag=0", "lag must be"),
        ("ctrnn/chart?cells=100000", "cells must be a whole number from 2 to 401"),
        ("ctrnn/chart?x=wp&y=wp", "two different parameters"),
        ("ctrnn/metastability?runs=inf", "runs must be"),
    ],
)
def test_bad_values_name_the_field_and_its_range(visitor, path, words):
    assert words in visitor.error(f"/api/{path}")


def test_an_unknown_route_lists_the_real_ones(visitor):
    response = visitor.ask("/api/nothing")
    assert response.status_code == 404
    assert "/api/glv/chart" in response.json["error"]


def test_diagram_and_chart_are_computed_anew_for_a_range(visitor):
    zoom = "ws=5&wp=-2.7&wn_range=-14.7,-14.6"
    answer = visitor.json(f"/api/ctrnn/diagram?along=wn&{zoom}")
    assert sorted(each["kind"] for each in answer["points"]) == ["fold"] * 3 + ["snic"]
    assert [each["value"] for each in answer["points"]] == pytest.approx([-14.634513] * 4, abs=1e-6)
    assert min(min(each["values"]) for each in answer["branches"]) == pytest.approx(-14.7)
    chart = visitor.json(f"/api/ctrnn/chart?cells=11&{zoom}&wp_range=-2.71,-2.69")
    assert (chart["y"][0], chart["y"][-1], chart["x"][5]) == (-14.7, -14.6, -2.7)
    assert [row[5] for row in chart["regime"]] == ["cycle"] * 7 + ["multistable"] * 4
    for text in ("-3,-4", "-30,0", "1", "-2,-2"):
        assert "wn_range must be two rising" in visitor.error(f"/api/ctrnn/chart?wn_range={text}")


def test_basins_that_never_mix_are_counted(visitor):
    answer = visitor.json("/api/glv/operator?beta=1.1")
    assert (answer["cause"], answer["basins"]) == ("trapped", 3)
    assert answer["eigenvalues"][:3] == [[1, 0]] * 3
