from playwright.sync_api import expect


def press(dashboard, name):
    dashboard.page.get_by_role("button", name=name, exact=True).click()
    dashboard.settle()


def upload(dashboard, field, text):
    file = {"name": f"{field}.csv", "mimeType": "text/csv", "buffer": text.encode()}
    dashboard.page.set_input_files(f"#field-{field}", file)


def neuron(dashboard, index):
    return dashboard.panel("wiring").locator(f"[data-neuron='{index}'] text")


def test_clicks_pulse_and_ablate_and_the_diagram_follows(dashboard):
    dashboard.open("/circuit")
    expect(neuron(dashboard, 0)).to_have_text("0.9")
    assert "not the authors’" in dashboard.panel("wiring").text_content()
    press(dashboard, "Pulse AVA")
    assert "from forward to reverse" in dashboard.sentence
    expect(neuron(dashboard, 4)).to_have_text("1.1")
    press(dashboard, "Ablate AVE")
    assert "reverse gives way to rest. Reverse is lost." in dashboard.sentence
    expect(neuron(dashboard, 4)).to_have_text("0.0")
    expect(dashboard.panel("machine").locator(".state")).to_have_count(2)
    dashboard.page.wait_for_url(lambda url: "ablate=AVE" in url)
    before = dashboard.sentence
    dashboard.page.reload()
    dashboard.settle()
    assert dashboard.sentence == before


def test_the_keyboard_ablates_and_keeps_its_place(dashboard):
    dashboard.open("/circuit")
    dashboard.page.get_by_role("button", name="Ablate AVB").press("Enter")
    expect(dashboard.page.locator("#sentence")).to_contain_text("Forward is lost")
    expect(dashboard.page.get_by_role("button", name="Restore AVB")).to_be_focused()
    dashboard.page.keyboard.press("Enter")
    expect(dashboard.page.locator("#sentence")).to_contain_text("3 stable states")


def test_states_vanish_during_a_drag(dashboard):
    dashboard.open("/circuit")
    dashboard.grab("strength")(0.25, 10)
    expect(dashboard.page.locator("#sentence")).to_contain_text("Forward and reverse are lost")
    dashboard.page.mouse.up()


def test_single_weights_are_edited_and_a_slip_is_refused(dashboard):
    dashboard.open("/circuit?view=chemical")
    press(dashboard, "AVBL>AVBR: 0.99")
    dashboard.type("weight", "0")
    assert "Forward is lost" in dashboard.sentence
    press(dashboard, "AVAL>AVAR: 1.00")
    expect(dashboard.page.locator("#field-edits")).to_have_value("AVBL>AVBR:0")
    dashboard.type("edits", "AVA>RIM:1")
    assert "no neuron named “RIM”" in dashboard.page.locator("#notice").inner_text()
    assert "Forward is lost" in dashboard.sentence


def test_every_tab_fills_its_panels_on_one_screen(dashboard):
    dashboard.open("/circuit")
    for tab, words in {
        "Motifs": "Bistable",
        "Ablations": "AVA differs",
        "Basins": "reverse vanishes below 0.92",
        "Noise": "Switching",
        "Connectome": "may miss some",
        "Calcium": "AVB, AVA and AVE are bistable",
    }.items():
        press(dashboard, tab)
        assert words in dashboard.sentence
        expect(dashboard.page.locator(".panel:not([hidden]) .slot.empty")).to_have_count(0)
        for each in dashboard.page.locator(".panel:visible, .track:visible").all():
            box = each.bounding_box()
            assert box["y"] + box["height"] <= 720


def test_a_click_starts_a_motifs_run(dashboard):
    dashboard.open("/circuit?tab=motifs&motif=rivals")
    dashboard.panel("flow").locator(".area").click(position={"x": 100, "y": 40})
    dashboard.page.wait_for_url(lambda url: "origin=-" in url)


def test_uploaded_matrices_are_searched_or_refused_with_the_cause(dashboard):
    dashboard.open("/circuit?tab=connectome")
    upload(dashboard, "chemical", ",<b>A</b>,B\n<b>A</b>,10,1\nB,0,10\n")
    expect(dashboard.page.locator("#sentence")).to_contain_text("4 attractors", timeout=60_000)
    expect(dashboard.panel("loops")).to_contain_text("<b>A</b> → <b>A</b>")
    press(dashboard, "Pick B → B")
    assert "2 attractors" in dashboard.sentence
    upload(dashboard, "gap", ",<b>A</b>,B\n<b>A</b>,0,1\nB,2,0\n")
    expect(dashboard.panel("scan")).to_contain_text("is not symmetric", timeout=60_000)


def test_a_real_recording_names_what_it_lacks(dashboard, data):
    dashboard.open("/circuit?tab=calcium")
    upload(dashboard, "files", (data / "calcium/kato2015_worm1.csv").read_text())
    lacks = "lacks PVCL, PVCR, AVDL and AVDR"
    expect(dashboard.page.locator("#sentence")).to_contain_text(lacks, timeout=60_000)
