"""The slider and the live page, with a real pointer."""

from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

from tests.harness import Dashboard

GHOST = "/ctrnn?ws=5&wp=-2.7&noise=0.03&duration=500&along=wn"


def thumb(dashboard, name):
    return dashboard.page.locator(f"#param-{name} [role=slider]")


def value(dashboard, name, key="now"):
    return float(thumb(dashboard, name).get_attribute(f"aria-value{key}"))


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.parametrize("offset", [-7, 0, 7])
def test_grabbing_changes_nothing_and_a_pixel_moves_about_a_pixel(dashboard, offset):
    dashboard.open("/ctrnn?ws=4&wp=-2.83")
    (x, y), mouse = centre(thumb(dashboard, "wp")), dashboard.page.mouse
    mouse.move(x + offset, y)
    mouse.down()
    mouse.move(x + offset, y + 3)
    assert value(dashboard, "wp") == -2.83
    mouse.move(x + offset + 1, y)
    assert -2.83 < value(dashboard, "wp") <= -2.65


def test_shift_is_ten_times_finer(dashboard):
    dashboard.open("/ctrnn?wp=-10")
    page, moved = dashboard.page, []
    for keys in ([], ["Shift"]):
        (x, y), before = centre(thumb(dashboard, "wp")), value(dashboard, "wp")
        page.mouse.move(x, y)
        page.mouse.down()
        for key in keys:
            page.keyboard.down(key)
        page.mouse.move(x + 40, y, steps=8)
        page.mouse.up()
        page.keyboard.up("Shift")
        moved.append(value(dashboard, "wp") - before)
    assert moved[0] == pytest.approx(10 * moved[1], rel=0.05)
    dashboard.type("wp", "-5")
    thumb(dashboard, "wp").press("ArrowRight")
    thumb(dashboard, "wp").press("Shift+ArrowLeft")
    assert value(dashboard, "wp") == -4.955


def test_a_finger_grabs_without_a_jump_and_then_drags(browser, server):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        dashboard = Dashboard(context.new_page(), server.url)
        dashboard.open("/glv")
        x, y = centre(thumb(dashboard, "beta"))
        dashboard.touch([(x + 12, y), (x + 13, y + 1)])
        assert value(dashboard, "beta") == 0.8
        dashboard.touch([(x + step, y) for step in range(0, 90, 6)])
        expect(dashboard.page.locator("#sentence")).to_contain_text("Multistable")


def test_typed_ends_zoom_the_slider_and_the_chart_until_reset(dashboard):
    dashboard.open("/ctrnn?ws=4&wp=-2.8")
    page = dashboard.page
    page.get_by_role("button", name="Zoom wₚ").click()
    for end, text in (("Low", "-3"), ("High", "-2.7")):
        page.get_by_label(f"{end} end of wₚ").fill(text)
        page.keyboard.press("Enter")
    page.wait_for_url(lambda url: "wp_range=-3,-2.7" in url)
    dashboard.rest()
    axis = dashboard.panel("chart").locator(".graph").evaluate("graph => graph.layout.xaxis.range")
    assert axis == [-3, -2.7]
    thumb(dashboard, "wp").press("ArrowLeft")
    assert value(dashboard, "wp") == -2.802
    page.get_by_label("High end of wₚ").fill("-4")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("two rising numbers")
    page.get_by_role("button", name="Reset the range of wₚ").click()
    assert [value(dashboard, "wp", key) for key in ("min", "now", "max")] == [-20, -2.802, 0]


def test_a_click_on_a_mark_zooms_in_on_its_bifurcation(dashboard):
    dashboard.open(GHOST + "&wn=-15")
    assert dashboard.page.locator("#param-wn .rail i[title=multistable]").count() >= 1
    dashboard.page.get_by_role("button", name="SNIC at wₙ = −14.6345").click()
    assert value(dashboard, "wn", "min") < -15 < -14.63 < value(dashboard, "wn", "max") < -13.5
    assert value(dashboard, "wn") == -15


def test_a_box_on_the_diagram_zooms_the_slider(dashboard):
    dashboard.open("/ctrnn?tab=bifurcations")
    page, box = dashboard.page, dashboard.panel("diagram").locator(".area").bounding_box()
    page.keyboard.down("Shift")
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + 90, steps=4)
    page.mouse.up()
    page.keyboard.up("Shift")
    assert -10 < value(dashboard, "wp", "min") < -5 < value(dashboard, "wp", "max") < -1
    dashboard.panel("diagram").get_by_role("button", name="Reset zoom").click()
    assert value(dashboard, "wp", "min") == -20


def follows(dashboard, name, panels, share):
    """Each panel comes to show the held slider's value."""
    dashboard.grab(name)(share, 12)
    text = thumb(dashboard, name).get_attribute("aria-valuenow")
    for panel in panels:
        dashboard.page.wait_for_function(
            "([node, name, text]) => new URLSearchParams(node.dataset.shown).get(name) === text",
            arg=[dashboard.panel(panel).element_handle(), name, text],
        )


def test_the_drag_across_the_snic(dashboard):
    dashboard.open(GHOST + "&wn=-20")
    seen = []
    for share in (0.1, 0.25, 0.35):
        follows(dashboard, "wn", ["series", "portrait", "chart", "arms"], share)
        legends = (dashboard.panel(each).locator(".legend") for each in ("portrait", "arms"))
        seen.append([dashboard.sentence, *(each.inner_text() for each in legends)])
        dashboard.page.mouse.up()
    assert [each[2].split(":")[0] for each in seen] == ["Ring", "Arms", "Points"]
    assert ["period 45.9" in seen[0][0], "period 138" in seen[1][0]] == [True, True]
    assert ["ghost" in each[1] for each in seen] == [True, True, False]
    assert "stable" in seen[2][1]


@pytest.mark.parametrize(
    ("address", "name", "panel"),
    [
        ("/ctrnn?wn=-13.7", "ws", "chart"),
        ("/ctrnn?wn=-13.7&tab=bifurcations", "ws", "diagram"),
        ("/glv?alpha=1.37&tab=basins", "beta", "basins"),
        ("/worm?model=glv-excitable&tab=dwells&duration=3000", "noise_factor", "means"),
        ("/circuit?tab=basins", "strength", "slice"),
        ("/circuit?tab=noise", "noise", "speeds"),
        ("/langevin?tab=survival", "noise_scale", "survival"),
        ("/slow-modes?source=glv&duration=2000&clusters=100", "lag", "arms"),
    ],
)
@pytest.mark.slow
def test_a_slow_panel_follows_a_hand_that_never_rests(dashboard, address, name, panel):
    dashboard.open(address)
    move, shown = dashboard.grab(name), set()
    for step in range(2000):
        move(0.25 + 0.3 * abs(step / 40 % 2 - 1))
        shown.add(dashboard.panel(panel).get_attribute("data-shown"))
        if len(shown) > 3:
            return
    pytest.fail("The panel froze")


def test_frames_are_fetched_ahead_and_then_need_no_server(dashboard):
    dashboard.open("/glv?alpha=2.07")
    page = dashboard.page
    with page.expect_response(lambda response: "/_ahead/" in response.url) as fetched:
        thumb(dashboard, "beta").hover()
    fetched.value.finished()
    page.route("**/_lane/**", lambda route: route.abort())
    thumb(dashboard, "beta").press("ArrowRight")
    thumb(dashboard, "beta").press("ArrowRight")
    page.wait_for_selector("#panel-arms[data-shown*='beta=0.82']")


def test_a_picture_that_cannot_follow_says_so(dashboard):
    dashboard.open("/ctrnn")
    dashboard.page.route("**/_lane/ctrnn/chart*", lambda route: None)
    dashboard.page.locator("#field-ws").fill("3.3")
    dashboard.page.keyboard.press("Enter")
    expect(dashboard.panel("chart")).to_contain_text("For an earlier setting")
    assert dict(parse_qsl(dashboard.panel("chart").get_attribute("data-shown")))["ws"] == "1"


@pytest.mark.parametrize(("motion", "playing"), [("no-preference", "true"), ("reduce", "false")])
def test_it_plays_as_it_opens_unless_motion_is_unwelcome(dashboard, motion, playing):
    dashboard.page.emulate_media(reduced_motion=motion)
    dashboard.open("/glv")
    assert (
        dashboard.page.locator("[data-tool=play]").first.get_attribute("aria-pressed") or "false"
    ) == playing


@pytest.mark.slow
def test_a_run_that_is_carried_on_does_not_come_back(dashboard):
    """At wₚ = −7.2 a run that comes from the cycle goes on, and one that comes from rest stays."""

    def spread():
        return dashboard.page.evaluate("""async () => {
          const { carry } = await import("./assets/js/carry.js");
          const heights = [];
          for (let k = 0; k < 15; k++) {
            heights.push(carry.now().height);
            await new Promise((wake) => setTimeout(wake, 150));
          }
          return Math.max(...heights) - Math.min(...heights);
        }""")

    dashboard.page.emulate_media(reduced_motion="no-preference")
    dashboard.open("/ctrnn?wp=-6&noise=0&duration=1000&carry=1")
    dashboard.page.wait_for_timeout(1500)
    for text in ("-6.6", "-7", "-7.2"):
        dashboard.type("wp", text)
    assert spread() > 0.15
    dashboard.type("wp", "-9")
    dashboard.page.wait_for_timeout(1500)
    dashboard.type("wp", "-7.2")
    dashboard.page.wait_for_timeout(1000)
    assert spread() < 0.02
    assert "_resume" not in dashboard.page.url
