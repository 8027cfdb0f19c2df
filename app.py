"""Builds the Dash app; `python app.py` serves it."""

import mimetypes
import sys
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from dash import Dash, Input, Output, State, dcc, html
from flask import Response, send_file

from components.ui import shell
from pages import all_pages
from pages.demos import send_demo
from pages.lessons import card_for
from pages.shared.page import Page
from service import commands, settings
from service.lessons.routes import judge, to_step
from service.web.readiness import Readiness
from service.web.routes import build_routes, give_cookie
from service.web.vendor import plotly_source

_ASSETS = Path(__file__).parent / "assets"


def create_app() -> Dash:
    """The dashboard. Its `.server` is the WSGI application."""
    settings.check()
    mimetypes.add_type("text/javascript", ".js")  # Windows's registry may say text/plain
    pages, prefix = all_pages(), settings.url_prefix()
    app = Dash(
        "metascope",
        title="Metascope",
        update_title="",
        url_base_pathname=prefix,
        assets_folder=str(_ASSETS),
        assets_path_ignore=["js"],  # ES modules, which the index loads itself
        index_string=shell.index_html(prefix),
        add_log_handler=False,
    )
    app.layout = html.Div([dcc.Location(id="location"), html.Div(id="page")])
    _add_router(app, pages, prefix)

    early = {f"{page.name}/{x.name}": x.warm for page in pages for x in page.lanes if x.warm}
    readiness = Readiness({page.name: page.warm for page in pages}, early)
    routes = build_routes(pages, readiness, {"_goal": judge, "_demo": send_demo})
    app.server.register_blueprint(routes, url_prefix=prefix.rstrip("/"))
    app.server.add_url_rule(f"{prefix}_plotly.js", view_func=_plotly)
    if prefix != "/":  # so that a container's health check need not know the prefix
        app.server.add_url_rule("/healthz", "health", app.server.view_functions["metascope.health"])
    app.server.before_request(to_step)
    app.server.after_request(give_cookie)
    readiness.start()
    return app


def _add_router(app: Dash, pages: list[Page], prefix: str) -> None:
    by_name = {page.name: page for page in pages}
    sections: dict[str, list[tuple[str, str]]] = {}
    for page in (each for each in pages if each.label):
        sections.setdefault(page.section, []).append((page.address, page.label))

    @app.callback(
        Output("page", "children"), Input("location", "pathname"), State("location", "search")
    )
    def show(path: str | None, search: str | None) -> Any:
        name = (path or "").removeprefix(prefix.rstrip("/")).strip("/")
        page = by_name.get(name)
        query = dict(parse_qsl((search or "").lstrip("?")))
        body = page.layout(query) if page else shell.lost()
        return shell.frame(sections, name, prefix, [body, card_for(query)])


def _plotly() -> Response:
    return send_file(plotly_source(), mimetype="text/javascript", max_age=24 * 3600)


if __name__ == "__main__":
    sys.exit(commands.main(None, create_app))
