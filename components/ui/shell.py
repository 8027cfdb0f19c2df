"""What surrounds every page: the HTML document, the navigation and the toolbar."""

from collections.abc import Mapping, Sequence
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

_TOOLS = {
    "pin": "Pin this run, to compare before and after",
    "share": "Share this view",
    "present": "Presentation mode",
    "theme": "Switch between light and dark",
}


def index_html(prefix: str) -> str:
    return _INDEX.format(root=escape(prefix))


def icon_button(icon: str, label: str, **named: Any) -> Any:
    return html.Button(
        className=f"icon {icon}", title=label, **attributes(aria_label=label, **named)
    )


def toolbar(but: str = "") -> Any:
    tools = [
        icon_button(name, told, data_tool=name) for name, told in _TOOLS.items() if name != but
    ]
    return html.Div(tools, className="tools")


def frame(
    sections: Mapping[str, Sequence[tuple[str, str]]], current: str, prefix: str, body: Any
) -> list[Any]:
    """Each of the `sections` has (address, label) pairs."""

    def anchor(address: str, label: str) -> Any:
        here = "page" if address.partition("?")[0] == current else "false"
        return html.A(label, href=prefix + address, **attributes(aria_current=here))

    groups = [
        html.Div([html.Span(title), *(anchor(*link) for link in links)])
        for title, links in sections.items()
    ]
    folded = attributes(data_tool="pages", aria_expanded="false")
    bar = [
        html.A("Metascope", href=prefix, className="brand"),
        html.Button("Pages", className="button pages", **folded),
        html.Nav(groups, **attributes(aria_label="Pages")),
        toolbar(),
    ]
    return [html.Header(bar, className="top"), html.Div(body, className="workspace")]


def lost() -> Any:
    text = [html.H1("No such page"), html.P("Choose one from the bar above.")]
    return html.Main(text, className="prose", **attributes(data_title="No such page"))
