import re

import pytest
from playwright.sync_api import expect

from pages.slowmodes.panels import TABS
from tests.service.test_slowmodes import table

RING = "/slow-modes?source=glv&duration=4000"


def test_an_analysis_that_is_not_cached_shows_its_progress(dashboard):
    dashboard.page.goto(f"{dashboard.url}/slow-modes?seed=77")
    dashboard.page.wait_for_function("document.querySelector('#panel-arms progress')?.value > 0")
    expect(dashboard.panel("arms").locator("progress")).to_be_visible()
    dashboard.open("/")  # which stops the job


def test_the_default_finds_the_driver(dashboard):
    dashboard.open("/slow-modes")
    assert dashboard.sentence.startswith("Slow modes")
    legend = dashboard.panel("slow").locator(".legend").inner_text()
    assert float(re.search(r"\|r\| = (\d\.\d+)", legend)[1]) >= 0.85
    assert dashboard.panel("criteria").locator(".verdict.pass").count() == 5
    chosen = dashboard.page.request.get(f"{dashboard.url}/api/slow-modes").json()["settings"]
    box = dashboard.page.locator("#field-delays")
    assert box.get_attribute("placeholder") == f"auto {chosen['delays']}"


@pytest.mark.slow
def test_the_lag_is_live_and_every_tab_fills_one_screen(dashboard):
    dashboard.open(RING)
    before = dashboard.sentence
    dashboard.grab("lag")(0.45, steps=10)
    expect(dashboard.page.locator("#sentence")).not_to_have_text(before, timeout=30_000)
    dashboard.page.mouse.up()
    for tab in TABS:
        dashboard.page.get_by_role("button", name=tab.label, exact=True).click()
        dashboard.settle()
        for name in set(" ".join(tab.rows).split()):
            box = dashboard.panel(name).bounding_box()
            assert box["y"] + box["height"] <= 720
            expect(dashboard.panel(name).locator(".status")).to_be_hidden()


def test_from_files_to_arms_and_a_saved_result_opens_again(dashboard):
    page = dashboard.page
    dashboard.open("/slow-modes?source=files")
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": table(seed, 8000)}
        for seed, name in enumerate(("a.csv", "<b>b.csv"))
    ]
    page.set_input_files("#field-files", files)
    expect(page.locator("#sentence")).to_contain_text("2 separate states", timeout=90_000)
    verdict = dashboard.sentence
    page.select_option("#field-animal", label="<b>b.csv")
    expect(dashboard.panel("slow").locator(".area")).to_have_attribute(
        "aria-label", re.compile("<b>")
    )
    dashboard.panel("arms").locator(".download-menu summary").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Whole result").click()
    dashboard.open("/slow-modes?source=files")
    page.set_input_files("#field-files", download.value.path())
    expect(page.locator("#sentence")).to_contain_text(verdict, timeout=90_000)
