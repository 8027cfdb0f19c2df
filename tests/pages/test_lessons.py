"""Walks every step of every shipped lesson. `-k ghosts` picks one."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from engine.equations.model import parse_model
from pages import all_pages
from service.lessons import shelf
from tests.harness import ROOT, Dashboard, Server

LESSONS = shelf().lessons


STRETCH = 20
"""Pixels of a slider over which a goal must be met."""
SCREENS = {
    "mouse": {"viewport": {"width": 1366, "height": 768}},
    "finger": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
}
PLACE = """async ([name, text]) => {
  const { Scale } = await import("/assets/js/slider/scale.js");
  const slider = document.getElementById(`param-${name}`);
  const scale = new Scale(name), width = slider.getBoundingClientRect().width;
  return [width * slider.style.getPropertyValue("--share"), width * scale.share(text), width];
}"""
JUDGED = """async () => {
  const { state } = await import("/assets/js/state.js");
  const card = document.getElementById("lesson");
  while (card.dataset.judged !== state.query()) await new Promise((go) => setTimeout(go, 30));
  return card.dataset.met === "true";
}"""


def met(dashboard):
    dashboard.page.wait_for_selector("#lesson[data-judged]")
    dashboard.page.wait_for_timeout(60)
    return dashboard.page.evaluate(JUDGED)


def press(locator, finger):
    locator.tap() if finger else locator.click()


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def solve(dashboard, step, finger):
    """As a student would. A finger, on its short slider, also tries both ends of the stretch."""
    page, (name, (_, text)) = dashboard.page, next(iter(step.moves.items()))
    if page.locator(f"#param-{name}").count():
        expect(page.locator(f"#param-{name}")).to_be_in_viewport(ratio=1)
        now, wanted, width = page.evaluate(PLACE, [name, text])
        low = min(max(wanted - STRETCH / 2, 0), width - STRETCH)
        ends = sorted([low, low + STRETCH], key=lambda end: abs(end - now))
        for end in ends if finger else [wanted]:
            dashboard.slide(name, end - page.evaluate(PLACE, [name, text])[0], finger)
            assert met(dashboard), (step.title, page.url)
    elif name == "graph":
        ends = [centre(page.get_by_role("button", name=f"State {x},")) for x in "CB"]
        dashboard.stroke(np.linspace(*ends, 6).tolist(), finger)
    elif name == "model":
        press(page.locator(f".strip .chip[data-set*='{text}']"), finger)
    elif name == "ablate":
        press(page.locator(".strip").get_by_role("button", name=text), finger)
    else:
        page.locator(f".strip #field-{name}").select_option(text)


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
@pytest.mark.parametrize("hand", SCREENS)
def test_each_step_starts_short_of_its_goal_and_a_drag_reaches_it(browser, server, lesson, hand):
    with browser.new_context(**SCREENS[hand], reduced_motion="reduce") as context:
        dashboard, finger = Dashboard(context.new_page(), server.url), hand == "finger"
        page = dashboard.page
        dashboard.open("/lessons")
        press(page.locator(f"a.card[href*='lesson={lesson.name}&']"), finger)
        for step in lesson.steps:
            page.wait_for_selector(f"#lesson >> text=Step {step.number} of")
            assert not met(dashboard), step.title
            assert page.locator("#notice").inner_text() == ""
            assert page.locator("#lesson :is(.goal, .task, .why):visible").count() == 0
            press(page.locator("#lesson .options [data-right=true]"), finger)
            dashboard.settle()
            solve(dashboard, step, finger)
            assert met(dashboard), step.title
            expect(page.locator("#lesson .outcome")).to_contain_text("Just as you predicted")
            expect(page.locator("#lesson .goal")).to_be_in_viewport(ratio=0.98)
            expect(dashboard.panel(step.panels[0])).to_be_in_viewport(ratio=0.98)
            assert page.locator("#lesson .why").is_visible()
            dashboard.settle()
            assert page.locator(".status.error:visible").count() == 0, step.title
            press(page.locator("#lesson .next"), finger)
        page.wait_for_selector("h1:text-is('Lessons')")
        assert dashboard.problems == []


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


def test_a_wrong_guess_is_named_with_its_reason_and_survives_a_reload_and_back(dashboard):
    page, outcome = dashboard.page, dashboard.page.locator("#lesson .outcome")
    dashboard.open("/glv?lesson=saddles&step=3")
    assert page.locator(".slider:visible").count() == 1
    assert page.locator("#sentence p").is_hidden()
    assert page.locator(".rail i:visible, .mark:visible").count() == 0
    page.get_by_role("button", name="The cycle speeds up").click()
    dashboard.grab("beta")(0.8, 10)
    page.wait_for_selector("#lesson.reached")
    page.mouse.up()
    page.wait_for_url(re.compile("beta=1.2"))
    for leave in (page.reload, lambda: (page.locator("#lesson .next").click(), page.go_back())):
        leave()
        expect(outcome).to_contain_text("Not as you predicted")
        expect(page.locator("#lesson .why")).to_contain_text("so the cycle slows down")
    assert outcome.evaluate("node => getComputedStyle(node).color") == "rgb(143, 82, 0)"
    page.get_by_role("button", name="Leave the lesson").click()
    page.wait_for_url(lambda url: "lesson" not in url and "beta=1.2" in url)
    assert page.locator("#lesson").is_hidden()
    assert page.locator(".slider:visible").count() == 3


def test_a_typed_address_sets_the_controls_and_overshooting_gets_a_hint(dashboard):
    page, nudge = dashboard.page, dashboard.page.locator("#lesson .nudge")
    dashboard.open("/?lesson=ghosts&step=4")
    assert "wp=-5.5&" in dashboard.shown
    expect(dashboard.panel("diagram").locator(".area")).to_be_hidden()
    page.get_by_role("button", name="I cannot tell").click()
    expect(dashboard.panel("diagram").locator(".area")).to_be_visible()
    move = dashboard.grab("wp")
    move(1)
    expect(nudge).to_contain_text("Try the other way")
    move(0.05)
    expect(nudge).to_have_text("Too far: bring wₚ back to the right.")
    move(0.45)
    expect(page.locator("#lesson .outcome")).to_have_text("✓ You are there.")
    expect(nudge).to_have_text("")


@pytest.mark.slow
def test_a_released_lesson_still_shows_the_whole_page_and_is_solved(browser, tmp_path):
    folder = str(ROOT / "tests" / "released" / "lessons")
    with Server(tmp_path, METASCOPE_LESSONS=folder) as server, browser.new_context() as context:
        dashboard = Dashboard(context.new_page(), server.url)
        dashboard.open("/glv?lesson=saddles")
        assert dashboard.page.locator(".panel:visible").count() == 4
        dashboard.page.get_by_role("button", name="One node wins").click()
        dashboard.page.get_by_role("link", name="Show me").click()
        expect(dashboard.page.locator("#lesson .why")).to_contain_text("a fair guess")


def test_a_term_shows_its_meaning_to_mouse_and_keyboard(dashboard):
    dashboard.open("/glv?alpha=2.1&lesson=saddles")
    dashboard.page.get_by_role("button", name="I cannot tell").click()
    dashboard.page.locator("#sentence .term", has_text="saddle").hover()
    assert "attracts along some directions" in dashboard.page.get_by_role("tooltip").inner_text()
    dashboard.page.locator("#lesson .term", has_text="GLV").focus()
    assert "Lotka" in dashboard.page.get_by_role("tooltip").inner_text()


def test_an_unknown_lesson_leaves_the_page_working(dashboard):
    dashboard.open("/glv?lesson=<b>lost</b>")
    assert "no lesson “<b>lost</b>”" in dashboard.page.locator("#lesson").inner_text()
    assert "Heteroclinic" in dashboard.sentence
