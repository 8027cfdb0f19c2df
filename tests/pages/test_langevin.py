import pytest
from playwright.sync_api import expect

from engine.langevin.model import illustrative
from tests.engine.langevin.known import amplitudes, as_csv


def upload(dashboard, name, table):
    dashboard.open("/langevin?source=upload&rate=32&tab=survival")
    expect(dashboard.panel("survival")).to_contain_text("No recording yet")
    file = {"name": name, "mimeType": "text/csv", "buffer": as_csv(table)}
    dashboard.page.set_input_files("#field-files", file)


def test_the_run_and_the_worm_follow_the_slider_before_it_is_released(dashboard):
    def pictures():
        return [dashboard.panel(name).screenshot() for name in ("trace", "worm")]

    dashboard.open("/langevin")
    assert dashboard.sentence.startswith("Illustrative model")
    before = pictures()
    dashboard.grab("noise_scale")(0, steps=10)
    expect(dashboard.page.locator("#sentence")).to_contain_text("never reverses", timeout=60_000)
    assert "noise_scale=0" in dashboard.shown.split("&")
    assert all(new != old for new, old in zip(pictures(), before, strict=True))
    dashboard.page.mouse.up()


@pytest.mark.slow
def test_every_tab_fits_one_screen_and_no_panel_is_blank(dashboard):
    dashboard.open("/langevin")
    for tab in ("Survival", "Paths", "Groups", "Fit", "Dynamics"):
        dashboard.page.get_by_role("button", name=tab, exact=True).press("Enter")
        dashboard.rest()
        for panel in dashboard.page.locator(".panel:visible").all():
            box = panel.bounding_box()
            assert box["y"] + box["height"] <= 720
            expect(panel.locator("canvas, table, .reason").first).to_be_attached()


def test_an_upload_is_fitted_and_its_name_stays_text(dashboard):
    upload(dashboard, "<i>worm.csv", amplitudes(illustrative().simulate(600).phase))
    expect(dashboard.panel("survival")).to_contain_text("data: ", timeout=90_000)
    expect(dashboard.page.locator("#sentence")).to_contain_text("Fit to 1 recording")
    dashboard.page.get_by_role("button", name="Fit", exact=True).click()
    expect(dashboard.panel("facts")).to_contain_text("<i>worm.csv", timeout=90_000)


def test_an_upload_without_reversals_says_so_and_the_page_recovers(dashboard):
    upload(dashboard, "calm.csv", amplitudes(illustrative().simulate(60, noise_scale=0.1).phase))
    expect(dashboard.panel("survival")).to_contain_text("Too few reversals", timeout=90_000)
    dashboard.page.select_option("#field-source", "illustrative")
    expect(dashboard.panel("survival")).to_contain_text("model: ", timeout=90_000)
