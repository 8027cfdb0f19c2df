"""`/`: the question, and the ways into it."""

from collections.abc import Mapping
from typing import Any

from dash import html

import pages
from pages.shared.page import Page
from service.settings import url_prefix


def _document(query: Mapping[str, str]) -> Any:
    root = url_prefix()
    words = [
        html.H1("How does a worm stay in a behaviour, and then leave it?"),
        html.P(
            "C. elegans crawls forward for seconds, pauses, reverses, and sets off again. Each "
            "state lasts far longer than a neuron's memory, yet none lasts for good. Saddles, "
            "ghosts and noise can each do this. Drag a slider across a bifurcation and watch "
            "them differ, or load a recording and find its slow states.",
            className="lead",
        ),
        html.A("Start with the GLV ring", href=f"{root}glv", className="button primary"),
        html.A("Take a lesson", href=f"{root}lessons", className="button"),
    ]
    picture = html.Img(
        src=f"{root}assets/icons/cycle.svg", alt="A cycle from forward to pause to reverse"
    )
    cards = [
        html.A(
            [html.H2(page.title), html.P(page.summary)], href=root + page.address, className="card"
        )
        for page in pages.all_pages()
        if page.summary
    ]
    return [
        html.Div([html.Div(words), picture], className="hero"),
        html.Div(cards, className="cards"),
    ]


PAGES = [Page(name="", label="", title="Metastable dynamics", order=0, document=_document)]
