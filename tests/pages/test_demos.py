"""Exported demos, opened from a file with no network."""

import base64
import json
import re
import subprocess
import sys
import zlib
from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
import requests
from playwright.sync_api import expect

from engine.errors import InputError
from engine.progress import quiet
from pages.demos import demo_of
from tests.harness import ROOT, Dashboard

SNIC = "/ctrnn?ws=4&wp=-2.6&wn=-14&noise=0&wp_range=-3.2,-2.4"


@contextmanager
def offline(browser, file):
    with browser.new_context(offline=True, reduced_motion="reduce") as context:
        demo = Dashboard(context.new_page(), file.as_uri())
        demo.page.on("console", lambda x: x.type == "error" and demo.problems.append(x.text))
        demo.open("")
        yield demo
        assert demo.problems == []


def exported(folder, address, sweep, size=""):
    (file := folder / "demo.html").write_bytes(demo_of(address, sweep, size, quiet)[0])
    return file


def test_a_demo_crosses_its_bifurcation_with_the_servers_own_frames(browser, dashboard, tmp_path):
    file = tmp_path / "snic.html"
    command = [sys.executable, ROOT / "cli.py", "export", SNIC, "--sweep", "wp", "--output", file]
    subprocess.run(command, check=True)
    assert file.stat().st_size < 15e6
    lines = "graph => graph.data.map(each => [...each.y])"
    with offline(browser, file) as demo:
        assert "cycle" in demo.sentence
        assert demo.page.locator(".slider:visible").count() == 1
        demo.grab("wp")(0.15, 12)
        demo.page.mouse.up()
        demo.rest()
        assert "3 stable states" in demo.sentence
        dashboard.open(f"/ctrnn?{demo.shown}")
        dashboard.rest()
        assert (demo.shown, demo.sentence) == (dashboard.shown, dashboard.sentence)
        for name in ("series", "portrait", "arms"):
            here, there = (tab.panel(name).locator(".graph") for tab in (demo, dashboard))
            assert demo.panel(name).get_attribute("data-shown") == demo.shown
            assert name != "series" or here.evaluate(lines) == there.evaluate(lines)
        demo.page.keyboard.press("End")
        expect(demo.page.locator("#field-wp")).to_have_value("-2.4")
    held = json.loads(re.search(r'id="demo">(.*?)</script>', file.read_text("utf-8"))[1])
    for text, place in [*zip(held["notches"]["wp"], held["lanes"]["frame"]["frames"], strict=True)][
        ::40
    ]:
        frame = json.loads(zlib.decompress(base64.b64decode(held["packed"][place])))
        served = requests.get(f"{dashboard.url}/_lane/ctrnn/frame?ws=4&wn=-14&noise=0&wp={text}")
        assert frame == {name: served.json()[name] for name in frame}


def test_two_sliders_of_a_typed_model_fit_a_size_and_its_text_stays_text(browser, tmp_path):
    text = "# </script><img src=x onerror=alert(1)> <!-- {x}\nx' = a + b*x - x^3\npar a=0, b=-1"
    address = f"/equations?{urlencode({'text': text, 'p_b_range': '-1,1'})}"
    file = exported(tmp_path, address, "b,a", "4")
    assert 3e6 < file.stat().st_size <= 4e6
    with offline(browser, file) as demo:
        before = demo.sentence
        demo.grab("p_b")(1, 5)
        demo.page.mouse.up()
        demo.settle()
        assert "p_b=1" in demo.shown
        assert "2 stable" in demo.sentence
        assert "2 stable" not in before
        assert demo.page.locator(".slider:visible").count() == 2
        assert demo.page.locator("#field-text").input_value() == text
        assert demo.page.locator("img").count() == 0


@pytest.mark.slow
def test_the_share_dialog_saves_a_network_that_works_in_an_iframe(browser, dashboard, tmp_path):
    graph = urlencode({"graph": "<i a>B,B>C:0.6,B>D:0.4,C><i a,D><i a", "exit": "B>C"})
    dashboard.open(f"/network?{graph}&distance_range=0.5,1.1")
    dashboard.page.get_by_role("button", name="Share this view").click()
    dashboard.page.locator(".demo-form select").first.select_option("distance")
    dashboard.page.get_by_label("At most, in MB").fill("4")
    with dashboard.page.expect_download(timeout=300_000) as download:
        dashboard.page.get_by_role("button", name="Save as a demo").click()
    download.value.save_as(tmp_path / "demo.html")
    (slides := tmp_path / "slides.html").write_text(
        '<iframe src="demo.html?embed=1" width="1100" height="640"></iframe>'
    )
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(slides.as_uri())
        inside = page.frame_locator("iframe")
        expect(inside.locator("#panel-graph")).to_contain_text("<i a")
        inside.get_by_role("slider").press("Home")
        expect(inside.locator("#live")).to_have_attribute("data-shown", re.compile("distance=0.5&"))
        assert inside.locator(".top").is_hidden()


@pytest.mark.parametrize(
    ("address", "sweep", "size", "cause"),
    [
        ("/glv", "bta", "", "Did you mean “beta”"),
        ("/glv", "seed", "", "no slider “seed”"),
        ("/glv", "alpha,beta,noise", "", "one slider or two"),
        ("/glv", "", "", "one slider or two"),
        ("/glv", "beta", "1", "size must be"),
        ("/glv?beta=9", "alpha", "", "beta must be"),
        ("/lessons", "beta", "", "no page “lessons”"),
        ("/equations?text=x'=(", "a", "", "Line 1"),
        ("/equations?text=x'=a-x&p_a_range=2,1", "a", "", "two rising"),
        ("/network?files=abc", "distance", "", "uploads"),
    ],
)
def test_what_cannot_be_exported_is_named(address, sweep, size, cause):
    with pytest.raises(InputError, match=cause):
        demo_of(address, sweep, size, quiet)
