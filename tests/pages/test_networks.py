from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

START = "/network?graph=A>B,B>C,C>A&dwells=A:1,B:1,C:1&duration=1500"


def centre(dashboard, name):
    box = dashboard.page.get_by_role("button", name=f"State {name},").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def field(dashboard, name):
    return parse_qs(
        dashboard.page.evaluate("import('/assets/js/state.js').then(m => m.state.query())")
    )[name][0]


def test_a_mouse_draws_an_arrow_and_a_drag_closes_it(dashboard):
    page = dashboard.page
    dashboard.open(START)
    page.mouse.move(*centre(dashboard, "B"))
    page.mouse.down()
    page.mouse.move(*centre(dashboard, "A"), steps=4)
    page.mouse.up()
    assert field(dashboard, "graph") == "A>B,B>C:0.5,C>A,B>A:0.5"
    dashboard.settle()
    page.select_option("#field-exit", "B>A")
    dashboard.grab("distance")(0.3, 6)
    expect(page.locator("#sentence")).to_contain_text("0% of visits to B now lead to A, where 50%")
    page.mouse.up()
    dashboard.settle()
    page.get_by_role("link", name="Open the network's equations").click()
    page.wait_for_url(lambda url: urlsplit(url).path == "/equations")
    expect(page.locator("#field-p_k2_1")).to_be_attached()


def test_a_keyboard_adds_names_and_joins_a_state_and_a_finger_draws(dashboard):
    page = dashboard.page
    dashboard.open(START)
    page.get_by_role("button", name="Add a state").press("Enter")
    expect(page.locator("#sentence")).to_contain_text("“D” is a dead end")
    page.get_by_role("button", name="State D,").press("Enter")
    page.keyboard.press("Control+a")
    page.keyboard.type("<i nap\n")
    page.get_by_label("Draw an arrow to").select_option(label="A")
    expect(page.locator("[data-slot=warning]")).to_contain_text("No way leads back to <i nap")
    dashboard.touch([centre(dashboard, "C"), (500, 400), centre(dashboard, "<i nap")])
    assert field(dashboard, "graph") == "A>B,B>C,C>A:0.5,<i nap>A,C><i nap:0.5"
    page.get_by_role("button", name="State B,").press("Delete")
    expect(page.locator("#sentence")).to_contain_text("“A” is a dead end")


def test_the_graph_lights_up_and_a_table_takes_over(dashboard):
    page = dashboard.page
    dashboard.open(START)
    dashboard.panel("graph").get_by_role("button", name="Play").click()
    page.wait_for_selector(".state.lit[aria-label^='State B']")
    rows = b"label,duration\n" + b"sit,3\nwalk,1\n" * 8
    page.locator("input[type=file]").set_input_files(
        {"name": "t.csv", "mimeType": "text/csv", "buffer": rows}
    )
    expect(page.get_by_role("button", name="State sit, mean dwell 3")).to_be_visible()
    page.get_by_role("button", name="Your data", exact=True).click()
    expect(dashboard.panel("laws")).to_contain_text(
        "cannot be judged from 8 bouts: it takes 30 bouts"
    )
