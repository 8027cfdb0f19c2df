import re
from urllib.parse import parse_qs, quote, urlsplit

import pytest
from playwright.sync_api import expect

from engine.equations.gallery import gallery


def address(title, more=""):
    return f"/equations?text={quote(gallery().get(title, title))}{more}"


def enter(dashboard, text):
    dashboard.page.fill("#field-text", text)
    dashboard.settle()


def query(dashboard):
    return {name: texts[0] for name, texts in parse_qs(dashboard.shown).items()}


def pixel(dashboard, panel, x, y):
    """Where a point of a plot at rest is on the page."""
    return (
        dashboard.panel(panel)
        .locator(".graph")
        .evaluate(
            """(graph, [x, y]) => {
            const [{ xaxis, yaxis }, box] = [graph._fullLayout, graph.getBoundingClientRect()];
            const [across, down] = [xaxis._offset + xaxis.d2p(x), yaxis._offset + yaxis.d2p(y)];
            return [box.left + across, box.top + down];
        }""",
            [x, y],
        )
    )


def test_typing_gives_sliders_and_pictures_and_a_slip_keeps_them(dashboard):
    page = dashboard.page
    dashboard.open("/equations")
    page.fill("#field-text", "")
    page.locator("#field-text").press_sequentially("ẋ = r x - x³", delay=15)
    dashboard.settle()
    assert "2 stable equilibria" in dashboard.sentence
    assert page.locator(".sliders label").all_inner_texts() == ["r"]
    expect(dashboard.panel("potential")).to_be_visible()
    assert page.locator(".typeset msup").count() == 1
    dashboard.type("p_r", "-9")
    assert "only attractor" in dashboard.sentence
    assert query(dashboard)["p_r_range"] == "-10,3"

    enter(dashboard, "ẋ = r x - x³\ny' = (x")
    expect(page.locator(".problem")).to_have_text("Line 2, column 6: This “(” is never closed.")
    assert page.locator(".code mark").inner_text() == "("
    assert query(dashboard)["text"] == "ẋ = r x - x³"
    assert dashboard.panel("portrait").get_attribute("data-kind") == "figure"

    enter(dashboard, "ẋ = r x - x³\ny' = (x) - k y")
    expect(page.locator(".problem")).to_be_hidden()
    expect(dashboard.panel("potential")).to_be_hidden()
    assert [page.input_value(f"#field-p_{name}") for name in "rk"] == ["-9", "1"]
    page.wait_for_url(re.compile(r"k\+y"))
    before = dashboard.sentence
    page.reload()
    dashboard.settle()
    assert (page.input_value("#field-p_r"), dashboard.sentence) == ("-9", before)


def test_a_drag_is_live_and_a_click_adds_an_orbit(dashboard):
    dashboard.open(address("FitzHugh–Nagumo"))
    assert "period 39.5" in dashboard.sentence
    dashboard.grab("p_i")(0.05, 8)
    expect(dashboard.page.locator("#sentence")).to_contain_text("stable spiral")
    dashboard.page.mouse.up()
    dashboard.rest()
    assert dashboard.page.locator("#param-p_i .mark").count() == 2
    dashboard.page.mouse.click(*pixel(dashboard, "portrait", 1, 0.5))
    dashboard.page.wait_for_url(re.compile("orbits=-1,1"))
    dashboard.settle()
    assert [float(each) for each in query(dashboard)["start"].split(",")] == pytest.approx(
        [1, 0.5], abs=0.03
    )


def test_hovering_shows_a_cycle_and_a_click_goes_to_a_special_point(dashboard):
    page = dashboard.page
    dashboard.open(address("Hopf", "&p_b=1"))
    dashboard.rest()
    heading = dashboard.panel("portrait").locator("h2")
    page.mouse.move(*pixel(dashboard, "diagram", -0.15, 0.43))
    expect(heading).to_contain_text("Unstable cycle at μ = −0.1")
    page.mouse.move(*pixel(dashboard, "diagram", 0.3, -1.11))
    expect(heading).to_contain_text("Stable cycle")
    page.mouse.move(5, 5)
    expect(heading).to_have_text("Phase portrait")
    page.mouse.click(*pixel(dashboard, "diagram", -0.247, 0.7))
    expect(page.locator("#panel-diagram .callout")).to_contain_text(
        "two cycles, of period 6.28, meet"
    )
    assert float(page.input_value("#field-p_mu")) == pytest.approx(-0.25, abs=1e-7)
    dashboard.type("p_mu", "0.1")
    expect(page.locator("#panel-diagram .callout")).to_be_hidden()


def test_the_gallery_undo_files_and_saving(dashboard, tmp_path):
    page = dashboard.page
    dashboard.open(address("x' = mine - x", "&p_mine=2&noise=0.1"))
    page.select_option("#editor select", "Van der Pol")
    dashboard.settle()
    assert set(query(dashboard)) == {"text"}
    expect(page.locator(".advice")).to_contain_text("Drag μ up")
    page.locator("#field-text").press("Control+z")
    dashboard.settle()
    assert query(dashboard)["text"] == "x' = mine - x"

    path = tmp_path / "many.ode"
    path.write_bytes(b"# caf\xe9\r\npar k[1..30]=1\r\nx'=k1+k27*50-x\r\naux <b>=x\r\ndone\r\n")
    page.set_input_files("#editor input[type=file]", path)
    expect(page.locator(".finder summary")).to_have_text("All 30 parameters")
    dashboard.settle()
    assert page.input_value("#field-text").startswith("# café\n")
    assert page.locator("#field-shown option").all_inner_texts() == ["all", "<b>"]
    page.click(".finder summary")
    expect(page.locator(".finder b").first).to_have_text("k27")
    page.fill(".finder input", "k19")
    page.click(".finder li button")
    dashboard.type("p_k19", "4")
    with page.expect_download() as saved:
        page.click("#editor button:text('Save')")
    assert "par k19=4" in saved.value.path().read_text("utf-8")

    files = page.evaluate_handle(
        "() => "
        "{ const d = new DataTransfer(); d.items.add(new File(['a\\0'], 'x.png')); return d; }"
    )
    page.dispatch_event(".grid", "drop", {"dataTransfer": files})
    expect(page.locator("#notice")).to_contain_text("“x.png” is not a text file")
    assert "k27" in page.input_value("#field-text")


def test_a_bad_link_shows_its_text_and_can_be_mended(dashboard):
    dashboard.open(address("x'=a+", "&p_zz=1"))
    expect(dashboard.page.locator(".problem")).to_contain_text("Line 1, column 6")
    enter(dashboard, "x'=a-x")
    assert "only attractor" in dashboard.sentence


@pytest.mark.slow
def test_chaos_and_any_axes(dashboard):
    dashboard.open(address("Rössler", "&tab=chaos"))
    assert "Lyapunov exponent" in dashboard.sentence
    assert {dashboard.panel(each).get_attribute("data-kind") for each in ("peaks", "exponent")} == {
        "figure"
    }
    dashboard.page.select_option("#field-depth", "none")
    dashboard.page.select_option("#field-up", "z")
    expect(dashboard.panel("portrait").locator(".area")).to_have_attribute(
        "aria-label", "Phase portrait: x, z."
    )


@pytest.mark.parametrize(
    ("ring", "words"), [("glv?alpha=1.7&beta=1.1", "6 stable"), ("ctrnn", "limit cycle")]
)
def test_the_rings_equations_can_be_edited(dashboard, ring, words):
    dashboard.open(f"/{ring}")
    dashboard.page.click("text=Edit these equations")
    dashboard.page.wait_for_selector("#editor")
    expect(dashboard.page.locator("#sentence")).to_contain_text(words, timeout=60_000)
    assert urlsplit(dashboard.page.url).path == "/equations"
