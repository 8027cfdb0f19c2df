"""Presenting, sharing, and using every page without a mouse or a large screen."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from pages import all_pages
from tests.harness import Dashboard, Server, wait_until

PAGES = [f"/{page.address}" for page in all_pages()]


def field(dashboard, name):
    return parse_qs(urlsplit(dashboard.page.url).query).get(name, [""])[0]


def style(dashboard, selector, name):
    return dashboard.page.locator(selector).evaluate(f"node => getComputedStyle(node).{name}")


def serious_findings(dashboard):
    found = Axe().run(dashboard.page).response["violations"]
    return [
        (each["id"], node["html"][:150])
        for each in found
        for node in each["nodes"]
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("path", [*PAGES, "/glv?lesson=saddles"])
def test_no_page_has_a_serious_axe_finding_or_overflows_a_phone(dashboard, path):
    page = dashboard.page
    dashboard.open(path)
    tabs = page.locator(".tabs button:visible")
    for index in range(max(1, tabs.count())):
        if index:
            tabs.nth(index).click()
        dashboard.settle()
        assert serious_findings(dashboard) == []
        assert page.locator(".panel:not([hidden]) .status.error:visible").count() == 0
    page.get_by_role("button", name="light and dark").click()
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_timeout(300)
    assert serious_findings(dashboard) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_finger_moves_a_slider_while_a_plot_is_in_view(browser, server):
    phone = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        dashboard = Dashboard(context.new_page(), server.url)
        dashboard.open("/glv")
        box = dashboard.page.locator("#param-beta [role=slider]").bounding_box()
        dashboard.touch([(box["x"] + 8 + step, box["y"] + 8) for step in range(0, 100, 10)])
        expect(dashboard.page.locator("#sentence")).to_contain_text("Multistable")
        expect(dashboard.panel("series")).to_be_in_viewport(ratio=0.7)


def test_the_keyboard_alone_crosses_a_bifurcation_and_changes_tab(dashboard):
    def tab_to(selector):
        for _ in range(60):
            keys.press("Tab")
            if dashboard.page.evaluate(
                "wanted => document.activeElement.matches(wanted)", selector
            ):
                return
        pytest.fail(f"Tab never reaches {selector}")

    keys = dashboard.page.keyboard
    dashboard.open("/glv?beta=0.98")
    tab_to("#param-beta [role=slider]")
    for _ in range(4):
        keys.press("ArrowRight", delay=60)
    expect(dashboard.page.locator("#sentence")).to_contain_text("Multistable")
    tab_to(".tabs button:nth-child(2)")
    keys.press("Enter")
    expect(dashboard.panel("diagram")).to_be_visible()


def test_presentation_mode_enlarges_type_and_one_panel(dashboard):
    dashboard.open("/glv")
    usual = float(style(dashboard, "#sentence", "fontSize")[:-2])
    dashboard.page.get_by_role("button", name="Presentation mode").click()
    dashboard.page.get_by_role("button", name="Enlarge Time series").click()
    dashboard.page.wait_for_url(re.compile("present=1.*focus=series"))
    dashboard.page.reload()
    dashboard.settle()
    assert float(style(dashboard, "#sentence", "fontSize")[:-2]) > 1.25 * usual
    assert dashboard.panel("series").bounding_box()["width"] > 900
    assert dashboard.panel("chart").is_hidden()
    dashboard.page.keyboard.press("Escape")
    assert dashboard.panel("chart").is_visible()


def test_the_theme_lasts_from_page_to_page(dashboard):
    dashboard.open("/")
    light = style(dashboard, "body", "backgroundColor")
    dashboard.page.get_by_role("button", name="light and dark").click()
    dashboard.open("/glv")
    assert style(dashboard, "body", "backgroundColor") != light


def test_back_undoes_a_preset_and_a_page_is_found_as_it_was_left(dashboard):
    page = dashboard.page
    dashboard.open("/glv?beta=1.25")
    page.get_by_role("button", name="Coexistence").click()
    page.wait_for_url(lambda url: "beta=1.25" not in url)
    page.go_back()
    expect(page.locator("#field-beta")).to_have_value("1.25")
    expect(page.locator("#sentence")).to_contain_text("Multistable")
    for name in ("CTRNN", "GLV"):
        page.get_by_role("navigation").get_by_role("link", name=name).click()
        page.wait_for_selector(f"h1:text('{name}')")
        dashboard.settle()
    assert "beta=1.25" in dashboard.shown


def test_the_home_page_has_a_live_slider_and_a_picture_of_each_page(dashboard):
    dashboard.open("/")
    expect(dashboard.page.locator(".slider:visible")).to_have_count(1)
    dashboard.grab("wp")(0.1, 5)
    expect(dashboard.page.locator("#sentence")).to_contain_text("3 stable states")
    assert dashboard.page.url == f"{dashboard.url}/"
    widths = "all => Promise.all(all.map(x => x.decode().then(() => x.naturalWidth)))"
    assert dashboard.page.locator(".card img:visible").evaluate_all(widths) == [500] * 10


def test_a_sweep_crosses_the_boundary_by_itself_until_it_is_stopped(dashboard):
    dashboard.open("/glv")
    sweep = dashboard.page.get_by_role("button", name="Sweep β")
    sweep.click()
    dashboard.page.wait_for_selector("#sentence >> text=Multistable")
    sweep.click()
    dashboard.settle()
    shown = dashboard.shown
    dashboard.page.wait_for_timeout(400)
    assert dashboard.shown == shown


def test_a_pinned_run_stays_under_the_next(dashboard):
    dashboard.open("/glv")
    pin = dashboard.page.get_by_role("button", name="Pin this run")
    pin.click()
    dashboard.type("beta", "1.2")
    dashboard.rest()
    graph = dashboard.panel("series").locator(".graph")
    lines = "graph => graph.data.filter(each => each.y?.length > 200).map(each => [...each.y])"
    both = graph.evaluate(lines)
    assert len(both) == 6
    assert both[:3] != both[3:]
    pin.click()
    dashboard.rest()
    assert graph.evaluate(lines) == both[3:]


def test_sharing_gives_a_code_and_a_view_to_embed(dashboard):
    dashboard.open("/glv?beta=1.25")
    dashboard.page.get_by_role("button", name="Share this view").click()
    assert "beta=1.25" in dashboard.page.get_by_label("Link", exact=True).input_value()
    assert dashboard.page.get_by_alt_text("QR code").evaluate("image => image.decode()") is None
    assert serious_findings(dashboard) == []
    frame = dashboard.page.get_by_label("To embed it").input_value()
    dashboard.page.set_content(frame)
    inside = dashboard.page.frame_locator("iframe")
    inside.locator("#sentence >> text=Multistable").wait_for()
    assert inside.locator(".top").is_hidden()


def test_a_heat_map_fills_in_beside_a_drag_and_can_be_cancelled(dashboard):
    page, chart = dashboard.page, dashboard.panel("chart")
    page.goto(f"{dashboard.url}/ctrnn?layer=metastability&cells=400&runs=50")
    chart.locator(".legend .ramp").wait_for()
    dashboard.grab("wp")(0.2, steps=10)
    page.wait_for_selector("#sentence >> text=3 stable states")
    page.mouse.up()
    wait_until(lambda: 0 < chart.locator("progress").evaluate("bar => bar.value") < 1)
    chart.get_by_role("button", name="Cancel").click()
    for tab in ("Basins & speed", "Dynamics"):
        page.get_by_role("button", name=tab, exact=True).click()
    expect(chart.locator(".status")).to_contain_text("Cancelled")
    dashboard.settle()


@pytest.mark.slow
def test_the_site_works_under_a_prefix(browser, tmp_path):
    """The dashboard records any request that leaves the prefix."""
    with Server(tmp_path, METASCOPE_PREFIX="/bio/dyn") as server, browser.new_context() as context:
        dashboard = Dashboard(context.new_page(), server.url)
        dashboard.open("/")
        dashboard.page.get_by_role("link", name="Take a lesson").click()
        dashboard.page.get_by_role("link", name="From saddle to saddle").click()
        dashboard.page.get_by_role("button", name="They take turns").click()
        dashboard.page.get_by_role("link", name="Show me").click()
        dashboard.page.wait_for_selector("#lesson.reached")
        dashboard.rest()
        assert field(dashboard, "lesson") == "saddles"
        assert dashboard.problems == []
        assert (
            context.request.get(f"http://127.0.0.1:{server.port}/healthz").json()["status"] == "ok"
        )


def test_an_earlier_upload_can_be_used_on_another_page_or_removed(dashboard):
    page = dashboard.page
    dashboard.open("/langevin?source=upload&tab=fit")
    file = {"name": "old.csv", "mimeType": "text/csv", "buffer": b"a,b\n1,2\n3,4\n"}
    page.set_input_files("#field-files", file)
    page.wait_for_url(re.compile("files="))
    dashboard.open("/slow-modes?source=files&tab=data")
    page.get_by_text("Earlier uploads").click()
    page.get_by_role("button", name="Use old.csv").click()
    page.wait_for_url(re.compile("files="))
    page.locator(".uploads").get_by_role("button", name="Remove old.csv").click()
    expect(page.get_by_role("button", name="Remove old.csv")).to_have_count(0)
