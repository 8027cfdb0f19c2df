"""Every page on phones, tablets, laptops and projectors."""

import pytest
from playwright.sync_api import expect

from pages import all_pages
from tests.harness import Dashboard

SIZES = [(390, 844), (844, 390), (820, 1180), (1366, 768), (1920, 1080)]
FAULTS = """() => {
  const seen = (selector) => [...document.querySelectorAll(selector)].filter((each) =>
    each.checkVisibility({ visibilityProperty: true }) && each.getBoundingClientRect().width > 1);
  const name = (each) => (each.ariaLabel || each.textContent || each.id).slice(0, 40);
  const box = (each) => each.getBoundingClientRect();
  const faults = document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [];
  const parts = "a, button, input[type=text], select, summary, label, h1, h2, .slider";
  for (const region of seen(".top, .sidebar, .strip, .headline, .panel > header, #lesson > nav")) {
    const all = seen(parts).filter((each) => region.contains(each) && !each.matches(".mark"));
    all.forEach((a, k) => {
      const [own, around] = [box(a), box(region)];
      const cut = a.matches("button, label, h1, h2") && a.scrollWidth > a.clientWidth + 1;
      if (cut || own.right > around.right + 1 || own.left < around.left - 1) faults.push(name(a));
      for (const b of all.slice(k + 1).filter((each) => !a.contains(each))) {
        const across = Math.min(own.right, box(b).right) - Math.max(own.left, box(b).left);
        const down = Math.min(own.bottom, box(b).bottom) - Math.max(own.top, box(b).top);
        if (across > 2 && down > 2) faults.push(`${name(a)} overlaps ${name(b)}`);
      }
    });
  }
  for (const area of seen(".area")) {
    const [own, title] = [box(area), area.closest(".panel").dataset.panel];
    if (own.width < 150 || own.height < 70) faults.push(`${title}: ${own.width} × ${own.height}`);
    for (const text of area.querySelectorAll("text")) {
      const { left, right, top, bottom } = box(text);
      const out = Math.max(own.left - left, right - own.right, own.top - top, bottom - own.bottom);
      if (right > left && out > 3) faults.push(`${title}: ${text.textContent}`);
    }
  }
  return faults;
}"""
SCROLLED = "() => [...document.querySelectorAll('*')].reduce((sum, x) => sum + x.scrollTop, 0)"


def phone(browser, width=390, height=844):
    size = {"width": width, "height": height}
    return browser.new_context(
        viewport=size, has_touch=True, is_mobile=True, reduced_motion="reduce"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [*(f"/{page.address}" for page in all_pages()), "/equations?lesson=hopf"],
    ids=lambda path: path[:22],
)
def test_no_label_is_clipped_and_no_controls_overlap(dashboard, path):
    page, faults = dashboard.page, {}
    dashboard.open(path)
    if "lesson=" in path:
        page.get_by_role("button", name="I cannot tell").click()
    for mode in ("usual", "presenting"):
        for width, height in SIZES:
            page.set_viewport_size({"width": width, "height": height})
            page.wait_for_timeout(150)
            dashboard.rest()
            if found := page.evaluate(FAULTS):
                faults[mode, width] = found
        page.get_by_role("button", name="Presentation mode").click()
    assert faults == {}


@pytest.mark.parametrize(
    ("path", "panels"),
    [("/glv?view=simplex", ["series", "portrait", "chart"]), ("/glv?lesson=saddles", ["series"])],
)
def test_a_swipe_scrolls_and_changes_nothing(browser, server, path, panels):
    with phone(browser) as context:
        dashboard = Dashboard(context.new_page(), server.url)
        page = dashboard.page
        dashboard.open(path)
        dashboard.rest()
        shown = dashboard.shown
        for name in panels:
            area = dashboard.panel(name).locator(".area")
            area.evaluate("node => node.scrollIntoView({ block: 'start' })")
            box, before = area.bounding_box(), page.evaluate(SCROLLED)
            x, y = box["x"] + 120, box["y"] + 160
            dashboard.touch([(x + k, y - 10 * k) for k in range(12)])
            page.wait_for_timeout(500)
            assert page.evaluate(SCROLLED) > before, name
            box = area.bounding_box()
            dashboard.touch([(x + 10 * k, box["y"] + box["height"] - 50) for k in range(8)])
        dashboard.rest()
        assert dashboard.shown == shown
        assert page.locator(".unzoom:visible").count() == 0


def test_a_tap_on_the_chart_moves_the_setting_there(browser, server):
    with phone(browser) as context:
        dashboard = Dashboard(context.new_page(), server.url)
        dashboard.open("/glv?focus=chart")
        dashboard.panel("chart").locator(".area").tap(position={"x": 300, "y": 40})
        expect(dashboard.page.locator("#sentence")).to_contain_text("Multistable")


@pytest.mark.parametrize("size", [(844, 390), (820, 1180)], ids=str)
def test_a_steps_slider_plot_and_goal_are_on_screen_together(browser, server, size):
    with phone(browser, *size) as context:
        dashboard = Dashboard(context.new_page(), server.url)
        dashboard.open("/glv?lesson=saddles")
        dashboard.page.get_by_role("button", name="They take turns").tap()
        dashboard.slide("alpha", 200, finger=True)
        dashboard.page.wait_for_selector("#lesson.reached")
        for part in ("#param-alpha", "#panel-series", "#lesson .goal"):
            expect(dashboard.page.locator(part)).to_be_in_viewport(ratio=0.98)
        plot = dashboard.panel("series").locator(".area").bounding_box()
        assert min(plot["width"] - 400, plot["height"] - 140) > 0
