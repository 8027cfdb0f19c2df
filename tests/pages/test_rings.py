from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.harness import Dashboard, Server


def query(text):
    return dict(parse_qsl(urlsplit(text).query if "?" in text else text))


def picture(dashboard, panel):
    return dashboard.panel(panel).locator(".area").screenshot()


def test_plots_and_sentence_change_before_the_slider_is_released(dashboard):
    dashboard.open("/glv")
    assert dashboard.sentence.startswith("Heteroclinic")
    before = [picture(dashboard, each) for each in ("series", "portrait")]
    move = dashboard.grab("beta")
    move(0.5, steps=15)
    expect(dashboard.page.locator("#sentence")).to_contain_text("Multistable")
    dashboard.settle()
    assert float(query(dashboard.shown)["beta"]) > 1.3
    assert picture(dashboard, "series") != before[0]
    assert picture(dashboard, "portrait") != before[1]
    expect(
        dashboard.panel("portrait").locator(".legend > span", has_text="stable").first
    ).to_be_visible()
    dashboard.page.mouse.up()


def test_everything_fits_one_screen(dashboard):
    dashboard.open("/ctrnn")
    for name in ("series", "portrait", "chart", "arms"):
        box = dashboard.panel(name).bounding_box()
        assert box["y"] + box["height"] <= 720
        assert box["x"] + box["width"] <= 1280
    assert dashboard.page.locator("#param-noise").bounding_box()["y"] < 700


def test_the_url_restores_the_view(dashboard):
    dashboard.open("/ctrnn")
    dashboard.page.get_by_role("button", name="SNIC", exact=True).click()
    dashboard.page.select_option("#field-view", "simplex")
    dashboard.type("seed", "7")
    dashboard.page.wait_for_url(lambda url: "seed=7" in url)
    shown, sentence = dashboard.shown, dashboard.sentence
    dashboard.page.reload()
    dashboard.settle()
    assert (dashboard.shown, dashboard.sentence) == (shown, sentence)
    assert query(shown).items() >= {"ws": "4", "wp": "-2.8", "view": "simplex"}.items()
    expect(dashboard.page.locator("#param-ws [role=slider]")).to_have_attribute(
        "aria-valuenow", "4"
    )


def test_a_value_between_notches_is_kept(dashboard):
    dashboard.open("/ctrnn?wp=-6.6533&noise=0.0123")
    dashboard.type("wn", "-14.013")
    dashboard.page.wait_for_timeout(500)
    assert (
        query(dashboard.shown).items()
        >= {"wp": "-6.6533", "wn": "-14.013", "noise": "0.0123"}.items()
    )


def test_the_noise_slider_reaches_a_true_zero_and_the_arms_explain(dashboard):
    dashboard.open("/glv")
    dashboard.grab("noise")(-0.05, steps=5)
    dashboard.page.mouse.up()
    expect(dashboard.panel("arms")).to_contain_text("No noise, so no operator")
    dashboard.settle()
    assert query(dashboard.shown)["noise"] == "0"


def test_a_click_on_the_chart_moves_the_sliders(dashboard):
    dashboard.open("/glv")
    dashboard.rest()
    area = dashboard.panel("chart").locator(".area")
    box = area.bounding_box()
    area.click(position={"x": 0.2 * box["width"], "y": 0.75 * box["height"]})
    expect(dashboard.page.locator("#sentence")).to_contain_text("Single state")
    alpha = query(dashboard.shown)["alpha"]
    assert float(alpha) < 0.6
    expect(dashboard.page.locator("#param-alpha [role=slider]")).to_have_attribute(
        "aria-valuenow", alpha
    )


def test_a_click_in_the_simplex_launches_a_run(dashboard):
    dashboard.open("/glv?alpha=1.5&beta=1.5&noise=0&view=simplex")
    area = dashboard.panel("portrait").locator(".area")
    box = area.bounding_box()
    area.click(position={"x": box["width"] / 2 + 70, "y": 0.8 * box["height"]})
    dashboard.page.wait_for_url(lambda url: "start=" in url)
    start = [float(each) for each in query(dashboard.page.url)["start"].split(",")]
    assert max(start) == start[1]


def test_the_portrait_turns_and_shows_eigenvalues(dashboard):
    dashboard.open("/glv")
    dashboard.rest()
    before, box = picture(dashboard, "portrait"), dashboard.panel("portrait").bounding_box()
    mouse = dashboard.page.mouse
    mouse.move(box["x"] + 60, box["y"] + 100)
    mouse.down()
    mouse.move(box["x"] + 100, box["y"] + 110, steps=4)
    mouse.up()
    dashboard.rest()
    assert picture(dashboard, "portrait") != before
    point = dashboard.panel("portrait").locator(".point").last.bounding_box()
    mouse.move(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2, steps=3)
    expect(dashboard.panel("portrait").locator(".hovertext")).to_contain_text("eigenvalues")


def test_play_runs_a_dot_along_both_plots(dashboard):
    dashboard.open("/glv")
    dashboard.rest()
    before = [picture(dashboard, each) for each in ("series", "portrait")]
    dashboard.page.get_by_role("button", name="Play").first.click()
    dashboard.page.wait_for_timeout(400)
    assert picture(dashboard, "series") != before[0]
    assert picture(dashboard, "portrait") != before[1]


def test_zoom_holds_until_it_is_reset(dashboard):
    dashboard.open("/glv")
    dashboard.rest()
    box, mouse = dashboard.panel("series").bounding_box(), dashboard.page.mouse
    mouse.move(box["x"] + 100, box["y"] + 80)
    mouse.down()
    mouse.move(box["x"] + 250, box["y"] + 200, steps=5)
    mouse.up()
    reset = dashboard.panel("series").get_by_role("button", name="Reset zoom")
    expect(reset).to_be_visible()
    dashboard.type("beta", "0.7")
    dashboard.rest()
    ends = "graph => graph.layout.xaxis.range"
    assert dashboard.panel("series").locator(".graph").evaluate(ends)[1] < 120
    reset.click()
    dashboard.rest()
    assert dashboard.panel("series").locator(".graph").evaluate(ends) == [0, 200]


@pytest.mark.parametrize(
    ("panel", "entry", "start"),
    [
        ("series", "Figure as PNG", b"\x89PNG"),
        ("portrait", "Figure as SVG", b"<svg"),
        ("chart", "Plotted data as CSV", "series,α,β,value".encode("utf-8-sig")),
        ("series", "Trajectory as CSV", b"time,forward_state"),
    ],
)
def test_downloads(dashboard, panel, entry, start):
    dashboard.open("/glv")
    dashboard.panel(panel).locator("summary.download").click()
    with dashboard.page.expect_download() as download:
        dashboard.panel(panel).get_by_role("button", name=entry).click()
    content = download.value.path().read_bytes()
    assert content.startswith(start)
    assert len(content) > 5000


def test_bad_values_are_named_and_the_page_carries_on(dashboard):
    dashboard.open("/glv?alpha=<img src=x>&beta=1.5")
    notice = dashboard.page.locator("#notice")
    expect(notice).to_contain_text("alpha must be a number from 0 to 3, not “<img src=x>”")
    assert dashboard.sentence.startswith("Multistable")
    dashboard.type("duration", "1e9")
    expect(notice).to_contain_text("duration must be a number from 1 to 100000")
    dashboard.type("beta", "0.5")
    assert dashboard.sentence.startswith("Heteroclinic")
    expect(notice).to_be_empty()


@pytest.mark.slow
def test_the_page_carries_on_after_a_restart(browser, tmp_path):
    server = Server(tmp_path).start(ready=False)
    try:
        with browser.new_context() as context:
            dashboard = Dashboard(context.new_page(), server.url)
            dashboard.open("/glv")
            server.stop()
            dashboard.grab("beta")(0.6)
            dashboard.page.mouse.up()
            expect(dashboard.page.locator("#notice")).to_contain_text("does not answer")
            server.start(ready=False)
            dashboard.settle()
            assert dashboard.sentence.startswith("Multistable")
            expect(dashboard.page.locator("#notice")).to_be_empty()
    finally:
        server.stop()


def test_an_exception_while_drawing_is_shown_and_the_page_carries_on(dashboard):
    page = dashboard.page
    page.add_init_script("""window.arc = CanvasRenderingContext2D.prototype.arc;
      CanvasRenderingContext2D.prototype.arc = () => { throw new TypeError("no arcs here") }""")
    dashboard.open("/glv")
    expect(dashboard.panel("portrait")).to_contain_text("could not be drawn: no arcs here")
    expect(dashboard.panel("portrait")).to_contain_text("Safari 16.2")
    page.evaluate("() => { CanvasRenderingContext2D.prototype.arc = arc }")
    dashboard.type("beta", "1.5")
    expect(dashboard.panel("portrait").locator(".status")).to_be_hidden()
