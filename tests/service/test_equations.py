import csv
import io
import json
from urllib.parse import urlencode

import numpy as np
import pytest

import cli
import metascope
from engine.equations.gallery import gallery
from tests.engine.equations.references import MODELS

NAGUMO, LORENZ = MODELS["fitzhugh_nagumo"]["ode"], MODELS["lorenz"]["ode"]


def address(text, route="/api/equations", **fields):
    return f"{route}?{urlencode({'text': text, **fields})}"


def test_the_answer(visitor):
    answer = visitor.json(address(NAGUMO, p_i=0.328, p_i_range="0,2", duration=3))
    assert answer["variables"] == ["v", "w"]
    assert answer["parameters"][0] == {"name": "i", "value": 0.328, "range": [0, 2]}
    assert (answer["regime"], answer["lyapunov"], answer["notes"]) == ("cycle+single", 0, [])
    assert [each["kind"] for each in answer["equilibria"]] == ["stable"]
    assert [(each["period"], each["stable"]) for each in answer["cycles"]] == [
        (pytest.approx(49.5382551), True),
        (pytest.approx(25.1420581), False),
    ]
    assert [len(each["multipliers"]) for each in answer["cycles"]] == [2, 2]
    assert answer["duration"] == 3


def test_unstable_cycles_in_three_dimensions(visitor):
    answer = visitor.json(address(LORENZ, p_r=20))
    assert answer["regime"] == "multistable"
    assert answer["lyapunov"] == pytest.approx(answer["equilibria"][0]["eigenvalues"][0][0])
    assert [(c["period"], c["stable"]) for c in answer["cycles"]] == [
        (pytest.approx(0.876552251), False)
    ] * 2


def test_start_noise_and_a_value_beyond_the_range(visitor):
    def final(**fields):
        return visitor.json(address("dX/dt = -K X", duration=1, start=2, **fields))["final"][0]

    assert final(p_k=7) == pytest.approx(2 * np.exp(-7))
    assert final(noise=0.1, seed=1) != final(noise=0.1, seed=2) != final()
    assert final(noise=1e-9) == pytest.approx(2 / np.e, rel=1e-3)
    assert visitor.json(address("x'=-k*x", p_k=7))["parameters"][0]["range"][1] > 7


@pytest.mark.parametrize(
    ("route", "text", "fields", "words"),
    [
        ("", "\n\nx'=(", {}, "Line 3, column 5"),
        ("", NAGUMO, {"p_ep": 1}, "Did you mean “eps”"),
        ("", NAGUMO, {"p_i": "nan"}, "p_i must be a number"),
        ("", NAGUMO, {"p_i_range": "2,1"}, "p_i_range must be two rising"),
        ("", NAGUMO, {"start": "1"}, "start must be 2"),
        ("", NAGUMO, {"noise": -1}, "noise must be"),
        ("", NAGUMO, {"duration": 0}, "duration must be positive"),
        ("", "x'=1" + " " * 60_000 + "+1", {}, "at most 60000"),
        ("/diagram", "x'=-x", {}, "needs a parameter"),
        ("/diagram", NAGUMO, {"along": "v"}, "no parameter “v”"),
        ("/chart", "x'=a-x", {}, "two parameters"),
        ("/chart", NAGUMO, {"x": "a", "y": "A"}, "different"),
    ],
    ids=lambda each: str(each)[:16],
)
def test_refusals(visitor, route, text, fields, words):
    assert words in visitor.error(address(text, f"/api/equations{route}", **fields))


def test_diagram_chart_and_operator(visitor):
    text = MODELS["bautin"]["ode"]
    diagram = visitor.json(address(text, "/api/equations/diagram", along="b1", p_b1_range="-1,1"))
    assert [each["kind"] for each in diagram["points"]] == ["cycle-fold", "hopf"]
    assert set(diagram["cycles"][0]["stable"]) == {True, False}
    ranges = {"p_b1_range": "-1,1", "p_b2_range": "-1,1.5"}
    chart = visitor.json(address(text, "/api/equations/chart", x="b1", y="b2", cells=9, **ranges))
    assert {each["kind"] for each in chart["curves"]} == {"hopf", "cycle-fold"}
    assert [each["kind"] for each in chart["meetings"]] == ["bautin"]
    assert (chart["regime"][0][0], chart["regime"][8][3]) == ("single", "cycle+single")
    well = address("x'=x-x^3", "/api/equations/operator")
    assert visitor.json(well)["cause"] == "no noise"
    assert [visitor.json(well + "&noise=0.5")[key] for key in ("geometry", "basins")] == ["arms", 2]


def download(visitor, name, text, **fields):
    return visitor.ask(address(text, f"/_download/equations/{name}", **fields)).text


def test_csv_downloads(visitor):
    def rows(name, text=MODELS["bautin"]["ode"]):
        return list(csv.DictReader(io.StringIO(download(visitor, name, text, **ranges))))

    ranges = {"p_b1_range": "-1,1", "p_b2_range": "-1,1.5"}
    for row in (each for each in rows("branches.csv") if each["kind"] == "cycle"):
        square = float(row["x_max"]) ** 2
        assert square**2 - square == pytest.approx(float(row["b1"]), abs=0.01)
    assert [(r["kind"], round(float(r["b1"]), 6)) for r in rows("points.csv")] == [
        ("cycle-fold", -0.25),
        ("hopf", 0),
    ]
    assert {row["kind"] for row in rows("curves.csv")} == {"hopf", "cycle-fold", "bautin"}
    last = rows("trajectory.csv", "x'=b1*b2\naux @u=2*x+t\n@ total=2")[-1]
    assert {name: float(value) for name, value in last.items()} == pytest.approx(
        {"t": 2, "x": 2, "'@u": 6}
    )


def test_the_saved_file_has_the_sliders_values_and_keeps_its_layout(visitor):
    text = "# mine\npar a=1, b=2\nx[1..3]'=a-b*x[j]+c\ndone"
    saved = download(
        visitor, "model.ode", text, p_b=5, p_c=3, p_a_range="0,9", start="1,0,0", duration=7
    )
    assert "# mine\n" in saved
    assert "x[1..3]'=a-b*x[j]+c\n" in saved
    again = metascope.analyse_equations(saved)
    assert {each.name: each.default for each in again.parameters} == {"a": 1, "b": 5, "c": 3}
    assert next(each.high for each in again.parameters if each.name == "a") == 9
    assert (again.run.states[0].tolist(), again.run.times[-1]) == ([1, 0, 0], 7)


def test_the_command_the_function_and_the_route_agree(visitor, tmp_path, capsysbinary):
    path = tmp_path / "nagumo.ode"
    path.write_text(NAGUMO, "utf-16")
    assert (
        cli.main(
            ["ode", str(path), "--set", "i=0.328", "--set", "I_range=0,2", "--along", "i", "--json"]
        )
        == 0
    )
    printed, fields = json.loads(capsysbinary.readouterr().out), {"p_i": 0.328, "p_i_range": "0,2"}
    assert printed.pop("diagram") == visitor.json(
        address(NAGUMO, "/api/equations/diagram", **fields)
    )
    assert printed == visitor.json(address(NAGUMO, **fields))
    report = metascope.analyse_equations(NAGUMO, {"i": 0.328})
    assert report.final.tolist() == printed["final"]
    assert [each.period for each in report.cycles] == [each["period"] for each in printed["cycles"]]


def test_the_commands_words_and_errors(tmp_path, capsys):
    path = tmp_path / "fold.ode"
    path.write_bytes("# é\r\nx'=mu-x^2\r\n".encode("cp1252"))
    assert cli.main(["ode", "--set", "mu=4", str(path), "--along", "mu"]) == 0
    assert {"Equilibrium, stable: x = 2", "At mu = 0: fold"} <= {
        *capsys.readouterr().out.splitlines()
    }
    for more, words in ((["--set", "mu"], "NAME=VALUE"), (["--along", "nu"], "no parameter")):
        assert cli.main(["ode", str(path), *more]) == 1
        assert words in capsys.readouterr().err
    path.write_bytes(b"PK\3\4\0\0\1\2")
    assert cli.main(["ode", str(path)]) == 1
    assert "not a text file" in capsys.readouterr().err


@pytest.mark.parametrize("title", gallery())
def test_every_model_of_the_gallery_draws_without_a_note_on_its_text(visitor, title):
    text = gallery()[title]
    assert not metascope.parse_model(text).notes
    assert visitor.json("/_lane/equations/model?" + urlencode({"_draft": text}))["slots"]["model"][
        "advice"
    ]
    for lane in ("frame", "roots", "diagram", "arms"):
        assert visitor.json(address(text, f"/_lane/equations/{lane}", _moving=1, noise=0.01))


@pytest.mark.parametrize(
    "text",
    [
        "x'=0",
        "x'=1/x",
        "x'=a*log(x-1)\ny'=b*sqrt(-1-y^2)",
        "x'=a*exp(exp(x))+b\ninit x=700",
        "x'=1e300*a\ny'=1e-300*b*y\ninit y=1e-300",
        "x'=a*flr(x)-b*mod(x,0)",
        "x'=a+t*b\nglobal 1 sin(1e3*t) {x=0}",
        "x'=a*y\ny'=-b*sign(x)\nz'=z^2+w\nwiener w\ninit x=1",
        "x[1..40]'=a-b*x[j]^3",
    ],
)
def test_odd_models_are_drawn_or_explained(visitor, text):
    assert (
        "fields"
        in visitor.json("/_lane/equations/model?" + urlencode({"_draft": text}))["slots"]["model"]
    )
    for lane in (
        "frame",
        "roots",
        "diagram",
        "chart",
        "curves",
        "sweep",
        "basins",
        "arms",
        "influence",
    ):
        response = visitor.ask(address(text, f"/_lane/equations/{lane}", _moving=1, noise=0.1))
        assert response.status_code in (200, 400), (lane, response.json)
