import json

import pytest

import cli
from engine.worm.mechanisms import MODELS

TABLE = b"state,duration\n" + b"F,3\nX,1\nR,2\nY,1.5\nF,5\nX,1\nR,2\nY,1.5\n" * 5
LANES = ("frame", "chain", "flow", "operator", "table")


@pytest.mark.parametrize("model", MODELS)
def test_every_model_answers_with_the_public_fields(visitor, model):
    answer = visitor.json(f"/api/worm?model={model}&duration=1500&seed=4")
    assert all(list(answer[field]) == list("FXRY") for field in ("mean_dwell", "cv", "visits"))
    assert answer["mean_dwell"] == pytest.approx(answer["target"]["mean_dwell"], rel=0.3)
    assert answer["duration"] == pytest.approx(1500, abs=0.1)
    assert (answer["regime"] is None) == (model == "markov")
    assert visitor.json(f"/api/worm/operator?model={model}")["geometry"] == "arms"


def test_weights_and_seed_move_the_markov_model(visitor):
    usual = visitor.json("/api/worm")
    assert usual["verdicts"] == dict.fromkeys(("means", "spread", "returns"), "pass")
    assert visitor.json("/api/worm?seed=1")["visits"] != usual["visits"]
    keen = visitor.json("/api/worm?hf=2.5")
    assert keen["mean_dwell"]["F"] > 3 * usual["mean_dwell"]["F"]
    assert keen["verdicts"]["means"] == "fail"


@pytest.mark.parametrize(
    "query",
    [
        "hf=3&hr=-3&wff=4&wfr=-8",
        "hf=0&hr=0&wff=-3&wrr=-3&wfr=-8&wrf=2&window=3600",
        "duration=1&window=1",
        "dwells=1000,0.01,1000,0.01&duration=100",
        *(
            f"model={model}&duration=100&noise_factor={factor}"
            for model in MODELS[1:]
            for factor in (0, 4)
        ),
    ],
)
def test_the_ends_of_the_sliders_draw_or_explain(visitor, query):
    assert set(visitor.json(f"/api/worm?{query}")["visits"]) == set("FXRY")
    for lane in LANES:
        response = visitor.ask(f"/_lane/worm/{lane}?{query}")
        assert response.status_code == 200 or "no operator" in response.json["error"], lane


def test_a_run_without_visits_has_nulls(visitor):
    answer = visitor.json("/api/worm?model=glv-excitable&noise_factor=0")
    assert answer["mean_dwell"] == dict.fromkeys("FXRY")
    assert answer["holds_by"] == dict.fromkeys("FXRY", "stable")


def test_typed_targets_are_refitted(visitor):
    answer = visitor.json("/api/worm?model=glv-heteroclinic&dwells=2,1,3,0.5")
    assert list(answer["mean_dwell"].values()) == pytest.approx([2, 1, 3, 0.5], rel=0.02)
    assert answer["regime"] == "heteroclinic"


def test_a_table_is_refitted_for_its_owner_alone(visitor, stranger):
    path = f"/api/worm?model=ctrnn-ghost&duration=500&files={visitor.upload('t.csv', TABLE)}"
    answer = visitor.json(path)
    assert list(answer["mean_dwell"].values()) == pytest.approx([4, 1, 2, 1.5], rel=0.02)
    assert answer["target"]["standard_error"]["F"] == pytest.approx(1 / 3)
    assert "another browser" in stranger.error(path)


def test_downloaded_bouts_read_back_as_the_same_worm(visitor):
    bouts = visitor.ask("/_download/worm/bouts.csv?duration=900").data
    made = visitor.json("/api/worm?duration=900")
    read = visitor.json(f"/api/worm?files={visitor.upload('bouts.csv', bouts)}")["target"]
    assert read["mean_dwell"] == pytest.approx(made["mean_dwell"], rel=1e-5)
    assert read["branching"]["X"] == pytest.approx(made["branching"]["X"], abs=0.01)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("model=slug", "model must be one of markov"),
        ("dwells=1,2,3", "dwells must be 4 numbers"),
        ("duration=0", "duration must be a number from 1"),
        ("model=ctrnn-ghost&dwells=900,1,1,1", "factor of 100"),
    ],
)
def test_bad_values_are_named(visitor, query, cause):
    assert cause in visitor.error(f"/api/worm?{query}")


def test_the_command_fits_a_table_and_saves_the_result(tmp_path, capsys):
    (tmp_path / "t.csv").write_bytes(TABLE)
    flags = ["--model", "ctrnn-ghost", "--visits", "400", "--output", str(tmp_path / "fit.json")]
    assert cli.main(["worm-fit", str(tmp_path / "t.csv"), *flags, "--json"]) == 0
    printed, saved = capsys.readouterr(), json.loads((tmp_path / "fit.json").read_text())
    assert json.loads(printed.out) == saved
    assert saved["targets"] == {"F": 4, "X": 1, "R": 2, "Y": 1.5}
    assert list(saved["networks"]) == ["ctrnn-ghost"]
    assert "regime confirmed" in printed.err
    assert cli.main(["worm-fit", "--dwells", "1,2"]) == 1
    assert "dwells must be 4 numbers" in capsys.readouterr().err
