"""Walks every step of every shipped lesson. `-k ghosts` picks one."""

import pytest

from engine.equations.model import parse_model
from pages import all_pages
from service.lessons import shelf

LESSONS = shelf().lessons


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_each_step_starts_short_of_its_goal_and_notices_when_it_is_reached(dashboard, lesson):
    page = dashboard.page
    dashboard.open("/lessons")
    page.locator(f"a.card[href*='lesson={lesson.name}&']").click()
    for step in lesson.steps:
        page.wait_for_selector(f"#lesson >> text=Step {step.number} of")
        page.wait_for_selector("#lesson[data-judged], #lesson.reached")
        assert page.locator("#lesson .outcome").inner_text() == "Not there yet.", step.title
        assert page.locator("#notice").inner_text() == ""
        assert page.locator("#lesson .why").is_hidden()
        judged = page.locator("#lesson").get_attribute("data-judged")
        page.locator("#lesson .options [data-right=true]").click()
        page.get_by_role("link", name="Show me").click()
        page.wait_for_function(
            "before => (card => card.matches('.reached') || card.dataset.judged !== before)"
            "(document.getElementById('lesson'))",
            arg=judged,
        )
        assert "Just as you predicted" in page.locator("#lesson .outcome").inner_text(), step.title
        assert page.locator("#lesson .why").is_visible()
        page.locator("#lesson .next").click()
    page.wait_for_selector("h1:text-is('Lessons')")


def test_the_lessons_cover_every_page_and_name_only_real_controls():
    pages = {page.name: page for page in all_pages() if page.panels}
    steps = [step for lesson in LESSONS for step in lesson.steps]
    assert shelf().problems == []
    assert {step.start.page for step in steps} == set(pages)
    for step in steps:
        known = {each.name for each in pages[step.start.page].parameters}
        if step.start.page == "equations":
            sliders = parse_model(step.start.query["text"]).parameters
            known |= {f"p_{each.name}{end}" for each in sliders for end in ("", "_range")}
        assert set(step.solution.query) <= known


def test_a_drag_reaches_a_goal_and_a_wrong_prediction_is_named(dashboard):
    page = dashboard.page
    dashboard.open("/glv?alpha=2.1&beta=0.8&lesson=saddles&step=3")
    page.get_by_role("button", name="The cycle speeds up").click()
    dashboard.grab("beta")(0.5, 10)
    page.wait_for_selector("#lesson.reached")
    page.mouse.up()
    assert "Not as you predicted" in page.locator("#lesson .outcome").inner_text()
    page.get_by_role("button", name="Leave the lesson").click()
    page.wait_for_url(lambda url: "lesson" not in url and "beta=1.5" in url)
    assert page.locator("#lesson").is_hidden()


def test_a_term_shows_its_meaning_to_mouse_and_keyboard(dashboard):
    dashboard.open("/glv?lesson=saddles")
    dashboard.page.locator("#sentence .term", has_text="saddle").hover()
    assert "attracts along some directions" in dashboard.page.get_by_role("tooltip").inner_text()
    dashboard.page.locator("#lesson .term", has_text="GLV").focus()
    assert "Lotka" in dashboard.page.get_by_role("tooltip").inner_text()


def test_an_unknown_lesson_leaves_the_page_working(dashboard):
    dashboard.open("/glv?lesson=<b>lost</b>")
    assert "no lesson “<b>lost</b>”" in dashboard.page.locator("#lesson").inner_text()
    assert "Heteroclinic" in dashboard.sentence
