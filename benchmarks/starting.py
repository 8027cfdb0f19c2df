"""From the command to a first plot in Chromium: `python -m benchmarks.starting`."""

import tempfile
import time

import psutil
import requests
from playwright.sync_api import sync_playwright

from benchmarks.report import report
from tests.harness import Server, launch_chromium, wait_until


def start(browser, folder):
    """Seconds to a plot on /glv, seconds until every page is ready, and the memory then."""
    began = time.perf_counter()
    server = Server(folder, NUMBA_CACHE_DIR=folder).start(ready=False)
    try:
        page = browser.new_page()
        page.goto(f"{server.url}/glv")
        page.wait_for_selector("#live[data-shown]", timeout=600_000)
        plotted = time.perf_counter() - began
        wait_until(lambda: requests.get(f"{server.url}/healthz", timeout=60).ok, 600)
        memory = psutil.Process(server.process.pid).memory_info().rss
        page.close()
        return plotted, time.perf_counter() - began, memory / 1e6
    finally:
        server.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as tools:
        browser = launch_chromium(tools)
        first, later = start(browser, folder), start(browser, folder)
    report("First start: a plot", first[0], "s", most=60)
    report("  every page compiled", first[1], "s", most=60)
    report("  memory", first[2], "MB", most=600)
    report(f"Later start: a plot ({first[0] / later[0]:.1f}× sooner)", later[0], "s", most=5)
    report("  every page ready", later[1], "s")
    report("  memory", later[2], "MB", most=600)
