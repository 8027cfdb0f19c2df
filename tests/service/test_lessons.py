import re

import pytest
from plotly.io.json import to_json_plotly

from engine.errors import InputError
from pages.lessons import card_for
from service.lessons import find_step, shelf
from service.lessons.goals import parse_condition
from tests.harness import ROOT

MANUAL = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```markdown\n(.*?)```", MANUAL, re.DOTALL)[1]
ANSWER = {"regime": "cycle+single", "cycle": None, "ok": True, "runs": [{"n": 1}, {"n": 2.5}]}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("METASCOPE_LESSONS", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_example_works_once_dropped_in_the_folder(folder, visitor, encoding):
    (folder / "07 my class.md").write_text(EXAMPLE, encoding=encoding, newline="\r\n")
    lesson, step = find_step("my class", "1")
    assert (lesson.title, step.title) == ("Closing the way out", "Cross β = 1")
    assert step.solution.link() == "glv?alpha=2.1&beta=1.1"
    for beta, reached in [(0.99, False), (1.01, True)]:
        assert visitor.json(f"/_goal/glv?beta={beta}&lesson=my+class") == {"reached": reached}


def test_steps_need_only_a_heading_and_one_link(folder):
    text = "## Café\n[here](http://127.0.0.1:8050/ctrnn?wp=-3&step=9)\n## Two\nLook."
    (folder / "bare.md").write_text(text, encoding="cp1252")
    lesson, step = find_step("bare", "2")
    assert lesson.steps[0].title == "Café"
    assert lesson.link(step) == "ctrnn?wp=-3&lesson=bare&step=2"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# Only a title", "no steps"),
        ("## Step\n\nNo link", "line 1: the first step needs a link"),
        ("## Step\n[a](/glv)\n\nGoal: get there", "line 4: a goal needs a condition"),
        ("## Step\n[a](/glv)\n\nGoal: `__import__('os')`", "is not a condition"),
        ("## Step\n[a](/glv)\n\nGoal: `regime > cycle`", "needs a number"),
        ("## Step\n[a](/glv)\n\nGoal: `a = 1` [b](/ctrnn)", "must stay on /glv"),
    ],
)
def test_a_broken_lesson_is_explained_and_the_others_remain(folder, text, cause):
    (folder / "broken.md").write_text(text)
    found = shelf()
    assert [cause in each and each.startswith("broken.md") for each in found.problems] == [True]
    assert "saddles" in [lesson.name for lesson in found.lessons]


def test_a_lessons_html_and_scripts_stay_text(folder):
    text = (
        "## <i>A</i>\n[a](/glv) <script>x</script> [b](javascript:x) ![c](http://127.0.0.1/c.png)"
    )
    (folder / "odd.md").write_text(text)
    card = card_for({"lesson": "odd"})
    kinds = {type(each).__name__ for each in card._traverse()}
    assert not kinds & {"Script", "Img", "I"}
    assert '"href":"javascript' not in to_json_plotly(card)


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("regime = cycle+single", True),
        ("regime!=cycle", True),
        ("cycle = null", True),
        ("cycle.period > 0", False),
        ("ok = true", True),
        ("runs.count >= 2", True),
        ("runs.-1.n < 2.5", False),
        ("runs.7.n < 9", False),
        ("runs.n has 2.50", True),
        ("runs.n lacks 1", False),
    ],
)
def test_conditions(text, holds):
    assert parse_condition(text).holds(ANSWER) == holds


def test_a_misspelt_field_lists_the_real_ones():
    with pytest.raises(InputError, match=r"“regim”.*regime, cycle"):
        parse_condition("regim = cycle").holds(ANSWER)


def test_a_step_names_its_controls_and_panels_but_prose_stays_prose(folder):
    text = (
        "## A\n[a](/glv)\n\nControls: `alpha`, `beta`\n\nPanels: `series`, then `chart` and `arms`"
    )
    (folder / "few.md").write_text(text + "\n## B\nControls: use `alpha` only.")
    first, second = find_step("few", "1")[0].steps
    assert (first.controls, first.panels) == (["alpha", "beta"], ["series", "chart", "arms"])
    assert (first.later, len(first.body)) == (["chart", "arms"], 1)
    assert (second.controls, second.panels, len(second.body)) == ([], [], 1)
