"""Makes the README's animation and the home page's thumbnails: `python -m docs.pictures`."""

import io
import tempfile
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from pages import all_pages
from pages.home import SNIC
from tests.harness import ROOT, Dashboard, Server, launch_chromium

_SUBJECTS = {
    "equations": ("", "portrait"),
    "network": ("", "graph"),
    "slow-modes": ("source=glv&view=plane", "arms"),
    "glv": ("", "series"),
    "ctrnn": ("", "portrait"),
    "compare": ("", "noise"),
    "worm": ("tab=dwells", "spread"),
    "langevin": ("", "force"),
    "circuit": ("tab=wiring", "wiring"),
    "lessons": ("", "diagram"),
}
"""For each page, further fields and the panel that stands for it."""


def _picture(content: bytes) -> Image.Image:
    return Image.open(io.BytesIO(content)).convert("RGB")


def thumbnails(browser: Browser, url: str, folder: Path) -> None:
    addresses = {page.name: page.address for page in all_pages()}
    addresses["lessons"] = addresses["equations"]
    tab = Dashboard(browser.new_page(reduced_motion="reduce"), url)
    for name, (fields, panel) in _SUBJECTS.items():
        joint = "&" if "?" in addresses[name] else "?"
        tab.open(f"/{addresses[name]}{joint}{fields}&focus={panel}&theme=light")
        tab.page.add_style_tag(
            content=".panel { width: 502px; height: 332px } .legend, .inspector { display: none }"
        )
        for theme in ("light", "dark"):
            tab.page.wait_for_timeout(400)
            tab.rest()
            shot = _picture(tab.panel(panel).locator(".slot").screenshot())
            shot.resize((500, 300)).save(folder / f"{name}-{theme}.webp", quality=82)
            tab.page.get_by_role("button", name="light and dark").click()


def animation(browser: Browser, url: str, file: Path) -> None:
    """A real drag, there and back, with a picture at each stop."""
    tab = Dashboard(browser.new_page(viewport={"width": 1180, "height": 640}), url)
    tab.open(f"/ctrnn?{urlencode({**SNIC, 'noise': '0.02', 'embed': '1', 'theme': 'light'})}")
    tab.rest()
    move, shots = tab.grab("wp"), []
    for share in np.linspace(0.71, 0.14, 28):
        move(share)
        tab.page.wait_for_timeout(100)
        tab.settle()
        shots.append(_picture(tab.page.screenshot()))
    colours = shots[len(shots) // 2].quantize(128)
    first, *rest = (each.quantize(palette=colours, dither=Image.Dither.NONE) for each in shots)
    pauses = [900, *[130] * (len(rest) - 1), 1500]
    first.save(file, save_all=True, append_images=rest, duration=pauses, loop=0, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache, Server(cache) as server, sync_playwright() as p:
        chromium = launch_chromium(p)
        thumbnails(chromium, server.url, ROOT / "assets" / "thumbnails")
        animation(chromium, server.url, ROOT / "docs" / "snic.gif")
