"""The panels of a page, and the tabs that arrange them."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from dash import html

from components.ui.controls import attributes, select
from components.ui.glossary import glossed
from components.ui.shell import icon_button
from engine.parameters import Choice


@dataclass(frozen=True)
class Panel:
    id: str
    title: str
    _: KW_ONLY
    help: str = ""
    """How to read it, shown on request."""
    choices: Sequence[Choice] = ()
    """Small menus in the header. A parameter has one control: here or in the sidebar."""
    play: bool = False


@dataclass(frozen=True)
class Tab:
    """`rows` are CSS grid areas, such as `("series series", "chart arms")`.

    A panel may appear in several tabs. Two rows fit a 1280 × 720 screen.
    """

    id: str
    label: str
    rows: Sequence[str]
    columns: str = ""
    """As CSS, such as "3fr 2fr"; equal by default. `heights` is the same for the rows."""
    heights: str = ""


def panel(spec: Panel, downloads: Sequence[tuple[str, str]]) -> Any:
    """`downloads` are (file name, label) pairs."""
    exports = [("png", "Figure as PNG"), ("svg", "Figure as SVG"), ("csv", "Plotted data as CSV")]
    entries = [html.Button(text, **attributes(data_export=kind)) for kind, text in exports]
    entries += [html.Button(text, **attributes(data_download=name)) for name, text in downloads]
    tools = [select(each) for each in spec.choices]
    if spec.play:
        tools.append(icon_button("play", "Play", data_tool="play"))
    if spec.help:
        tools.append(_menu("help", f"About {spec.title}", [html.P(glossed(spec.help, set()))]))
    tools.append(_menu("download", f"Download {spec.title}", entries))
    tools.append(icon_button("enlarge", f"Enlarge {spec.title}", data_tool="enlarge"))
    return html.Section(
        [
            html.Header([html.H2(spec.title), html.Div(tools, className="tools")]),
            html.Div(className="slot", **attributes(data_slot=spec.id)),
        ],
        id=f"panel-{spec.id}",
        className="panel",
        style={"gridArea": spec.id},
        **attributes(data_panel=spec.id, aria_label=spec.title),
    )


def tab_bar(tabs: Sequence[Tab]) -> Any:
    buttons = [html.Button(tab.label, **attributes(data_set={"tab": tab.id})) for tab in tabs]
    shown = buttons if len(tabs) > 1 else []
    return html.Div(shown, className="tabs", role="group", **attributes(aria_label="Views"))


def _menu(icon: str, label: str, content: Sequence[Any]) -> Any:
    summary = html.Summary(className=f"icon {icon}", title=label, **attributes(aria_label=label))
    return html.Details(
        [summary, html.Div(content, className="popup")], className=f"menu {icon}-menu"
    )
