import os

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.harness import Dashboard, Server, launch_chromium


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error:
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop("The browser tests were skipped: no Chromium on PATH or from Playwright")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory, worker_id):
    """Each test process has its own, and they share one cache."""
    own = tmp_path_factory.getbasetemp()
    server = Server((own if worker_id == "master" else own.parent) / "served").start(ready=False)
    yield server
    server.stop()


@pytest.fixture
def dashboard(browser, server):
    """A fresh browser at 1280 × 720. A script error or a request to another host fails the test."""
    still = {"reduced_motion": "reduce"}  # or screenshots would differ by themselves
    with browser.new_context(viewport={"width": 1280, "height": 720}, **still) as context:
        tab = Dashboard(context.new_page(), server.url)
        yield tab
        assert tab.problems == []
