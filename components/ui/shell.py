"""What surrounds every page: the HTML document, the navigation and the toolbar."""

from collections.abc import Sequence
from html import escape
from typing import Any

from dash import html

from components.ui.controls import attributes

_INDEX = """<!DOCTYPE html>
<html lang="en" data-root="{root}">
<head>
{{%metas%}}
<title>{{%title%}}</title>
<link rel="icon" href="{root}assets/icons/logo.svg">
{{%css%}}
<script type="module" src="{root}assets/js/main.js"></script>
</head>
<body>
<noscript>Metascope needs JavaScript.</noscript>
{{%app_entry%}}
<footer>{{%config%}}{{%scripts%}}{{%renderer%}}</footer>
</body>
</html>"""


def index_html(prefix: str) -> str:
    return _INDEX.format(root=escape(prefix))


def icon_button(icon: str, label: str, **named: Any) -> Any:
    return html.Button(
        className=f"icon {icon}", title=label, **attributes(aria_label=label, **named)
    )


def frame(links: Sequence[tuple[str, str]], current: str, prefix: str, body: Any) -> list[Any]:
    """`links` are (address, label) pairs."""
    anchors = [
        html.A(
            label,
            href=prefix + name,
            **attributes(aria_current="page" if name.partition("?")[0] == current else "false"),
        )
        for name, label in links
    ]
    tools = [
        icon_button("pin", "Pin this run, to compare before and after", data_tool="pin"),
        icon_button("share", "Share this view", data_tool="share"),
        icon_button("present", "Presentation mode", data_tool="present"),
        icon_button("theme", "Switch between light and dark", data_tool="theme"),
    ]
    bar = [
        html.A("Metascope", href=prefix, className="brand"),
        html.Nav(anchors, **attributes(aria_label="Pages")),
        html.Div(tools, className="tools"),
    ]
    return [html.Header(bar, className="top"), html.Div(body, className="workspace")]


def lost() -> Any:
    text = [html.H1("No such page"), html.P("Choose one from the bar above.")]
    return html.Main(text, className="prose", **attributes(data_title="No such page"))
