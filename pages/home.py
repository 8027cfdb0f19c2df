"""`/`: a bifurcation to drag across, and the ways in."""

from collections.abc import Mapping
from typing import Any

from dash import html

import pages
from pages.shared.page import Page
from service.settings import url_prefix

SNIC = {
    "ws": "4",
    "wp": "-2.6",
    "wn": "-14",
    "noise": "0",
    "duration": "200",
    "wp_range": "-3.1,-2.4",
}
"""A setting of /ctrnn whose slider has the bifurcation well inside it."""


def _card(page: Page) -> Any:
    root = url_prefix()
    pictures = [
        html.Img(src=f"{root}assets/thumbnails/{page.name}-{theme}.webp", alt="", className=theme)
        for theme in ("light", "dark")
    ]
    parts = [*pictures, html.H2(page.title), html.P(page.summary)]
    return html.A(parts, href=root + page.address, className="card")


def _document(query: Mapping[str, str]) -> Any:
    root, found = url_prefix(), {page.name: page for page in pages.all_pages()}
    words = [
        html.H1("How does a system stay in a state, and then leave it?"),
        html.P(
            "These three neurons take turns, as a worm's crawling, pausing and reversing do. Drag "
            "the slider to the left: each turn lasts longer, until one lasts for ever.",
            className="lead",
        ),
        html.P(
            "Do the same with your own equations, or find the slow states in your own recordings.",
            className="lead",
        ),
        html.A("Take a lesson", href=f"{root}lessons", className="button primary"),
        html.A("Type a model", href=root + found["equations"].address, className="button"),
    ]
    live = found["ctrnn"].excerpt(SNIC, controls=["wp"], panels=["series", "portrait"])
    return [
        html.Div([html.Div(words), live], className="hero"),
        html.Div([_card(page) for page in found.values() if page.summary], className="cards"),
    ]


PAGES = [Page(name="", label="", title="Metastable dynamics", order=0, document=_document)]
