import re

import pytest
from playwright.sync_api import expect


def test_dragging_a_weight_changes_the_verdict_before_release(dashboard):
    dashboard.open("/worm")
    assert "Mean dwells match" in dashboard.sentence
    assert dashboard.page.locator("#param-wrf").bounding_box()["y"] < 690
    dashboard.grab("hf")(0.95, steps=10)
    expect(dashboard.page.locator("#sentence")).to_contain_text("Mean dwells miss in F")
    dashboard.page.mouse.up()
    dashboard.page.get_by_role("button", name="Fit the six weights").click()
    # The counted run has a sampling error of its own, about as large as the measurement's.
    expect(dashboard.page.locator("#sentence")).to_contain_text(
        re.compile("dwells (match|are close)")
    )


@pytest.mark.slow
def test_the_worm_crawls_and_changes_state_when_played(dashboard):
    dashboard.open("/worm?model=ctrnn-ghost&duration=300")
    canvas = dashboard.panel("worm").locator("canvas")
    expect(canvas).to_have_attribute("aria-label", "A worm and its track. State: F forward.")
    still = canvas.screenshot()
    dashboard.panel("worm").get_by_role("button", name="Play").click()
    dashboard.page.wait_for_selector("#panel-worm canvas[aria-label*='R reverse']")
    assert canvas.screenshot() != still


def test_a_reversal_retraces_the_track_and_the_body_keeps_its_length(dashboard):
    dashboard.open("/worm")
    start, far, back = dashboard.page.evaluate("""async () => {
      const { Crawl } = await import("/assets/js/widgets/crawl.js");
      const crawl = new Crawl(10, Array.from({ length: 101 }, (_, k) => 0.5 * Math.sign(50 - k)));
      return [0, 5, 10].map((time) => crawl.at(time).body.map(([x, y]) => [x, y]));
    }""")
    start, far, back = ([complex(*point) for point in body] for body in (start, far, back))
    assert abs(far[0] - start[0]) > 40
    assert max(abs(a - b) for a, b in zip(start, back, strict=True)) < 1e-6
    assert all(0.98 < abs(far[k + 1] - far[k]) < 1.001 for k in range(len(far) - 1))


@pytest.mark.slow
def test_every_tab_fills_its_panels_and_the_board_leads_to_a_model(dashboard):
    dashboard.open("/worm?model=two-cluster&duration=1000")
    for tab in ("Dwells", "Mechanism", "All six"):
        dashboard.page.get_by_role("button", name=tab, exact=True).click()
        dashboard.settle()
        expect(dashboard.page.locator(".panel:not([hidden]) .slot.empty")).to_have_count(0)
    dashboard.panel("board").get_by_role("button", name="Heteroclinic GLV").click()
    expect(dashboard.page.locator("#sentence")).to_contain_text("too regular")
    expect(dashboard.panel("graph")).to_be_visible()
    dashboard.panel("numbers").get_by_role("button", name="Count over").click()
    expect(dashboard.panel("numbers")).to_contain_text("Over 170,000 s", timeout=90_000)


def test_an_uploaded_table_becomes_the_target(dashboard):
    dashboard.open("/worm?model=glv-heteroclinic&tab=dwells&duration=2000")
    rows = b"state,duration\n" + b"forward,3\npause,1\nreverse,2\nturn,1.5\n" * 6
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": rows}
    dashboard.page.locator("input[type=file]").set_input_files(file)
    expect(dashboard.page.locator("[data-slot=reading]")).to_contain_text("24 whole bouts")
    expect(dashboard.panel("numbers")).to_contain_text("3.000", timeout=60_000)
    expect(dashboard.panel("means")).to_contain_text("your table")
