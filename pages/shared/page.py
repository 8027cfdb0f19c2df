"""A page, declared as data. Its layout, URL state, routes and live updates all follow from this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from dash import html

from components.ui import controls, panels
from components.ui.controls import Group, attributes
from components.ui.panels import Panel, Tab
from engine.errors import InputError
from engine.models.base import Preset
from engine.parameters import Choice, Number, Parameter, Prefixed
from service.web.endpoints import Action, Download, Lane, Route


@dataclass(frozen=True, kw_only=True)
class Page:
    name: str
    """Its path, without the slash."""
    label: str
    """In the navigation bar; empty to leave it out."""
    section: str = "Rings"
    """The bar's group that it is in."""
    title: str
    order: int
    summary: str = ""
    """One sentence for the home page."""
    credit: str = ""
    groups: Sequence[Group] = ()
    presets: Sequence[Preset] = ()
    opens_on: Preset | None = None
    """Where links to the page lead. The fields' defaults are part of released links, and stay."""
    plays: bool = False
    """It plays as it opens, unless the user prefers reduced motion."""
    panels: Sequence[Panel] = ()
    tabs: Sequence[Tab] = ()
    hidden: Sequence[Parameter] = ()
    """In the URL but without a control: clicks on a panel set these."""
    lanes: Sequence[Lane] = ()
    """The first that is on screen gives `#live` its `data-shown`."""
    routes: Sequence[Route] = ()
    actions: Sequence[Action] = ()
    downloads: Sequence[Download] = ()
    warm: Callable[[], None] = lambda: None
    """Calls each kernel that the page needs, on a tiny input, so that it is compiled."""
    editor: Any = None
    """Heads the sidebar of a page whose parameters come from its field `text`: see `editor.js`."""
    document: Callable[[Mapping[str, str]], Any] | None = None
    """For a page of text: its content, from the query, in place of sidebar and panels."""

    @cached_property
    def parameters(self) -> list[Parameter]:
        found = [each for group in self.groups for each in group.parameters]
        found += [each for panel in self.panels for each in panel.choices]
        if self.tabs:
            options = {tab.id: tab.label for tab in self.tabs}
            found.append(Choice("tab", "View", "", default=self.tabs[0].id, options=options))
        found += [each.zoom for each in found if isinstance(each, Number) and each.slides]
        return list({each.name: each for each in [*found, *self.hidden]}.values())

    @property
    def _fields(self) -> list[Parameter]:
        return [each for each in self.parameters if not isinstance(each, Prefixed)]

    @property
    def described(self) -> dict[str, dict[str, Any]]:
        return {each.name: controls.describe(each) for each in self._fields}

    @property
    def address(self) -> str:
        """Relative to the site's root."""
        if not self.opens_on:
            return self.name
        named = {each.name: each for each in self.parameters}
        texts = {name: named[name].spell(value) for name, value in self.opens_on.values.items()}
        return f"{self.name}?{urlencode(texts, safe=',')}"

    def layout(self, query: Mapping[str, str]) -> Any:
        if self.document:
            title = attributes(data_title=self.title)
            return html.Main(self.document(query), className="prose", **title)
        facts = attributes(data_title=self.title, data_config=self._config(query))
        return html.Main(self._parts(), id="live", **facts)

    def excerpt(
        self, query: Mapping[str, str], controls: Sequence[str], panels: Sequence[str] = ()
    ) -> Any:
        """Some of the page, inside another document, whose address it leaves alone."""
        only = {"controls": controls, "panels": panels}
        config = {**self._config(query), "detached": True, "only": only}
        return html.Div(self._parts(), id="live", **attributes(data_config=config))

    def _parts(self) -> list[Any]:
        return [self._sidebar(), self._stage(), html.Div(id="notice", role="alert")]

    def _sidebar(self) -> Any:
        reset = html.Button("Reset", className="link", **attributes(data_tool="reset"))
        parts = [
            html.Header([html.H1(self.title), reset]),
            self.editor,
            controls.preset_buttons(self.presets, self.parameters),
            *(controls.group(group) for group in self.groups),
            html.P(self.credit, className="credit"),
        ]
        return html.Div(parts, className="sidebar")

    def _stage(self) -> Any:
        def offered(panel: Panel) -> list[tuple[str, str]]:
            return [
                (each.filename, each.label) for each in self.downloads if each.panel == panel.id
            ]

        sentence = html.Div(id="sentence", role="status", **attributes(data_slot="sentence"))
        parts = [
            html.Div([sentence, panels.tab_bar(self.tabs)], className="headline"),
            html.Div([panels.panel(each, offered(each)) for each in self.panels], className="grid"),
        ]
        return html.Div(parts, className="stage")

    def _config(self, query: Mapping[str, str]) -> dict[str, Any]:
        values, problems = {}, []
        for parameter in self._fields:
            try:
                values[parameter.name] = parameter.parse(query.get(parameter.name, ""))
            except InputError as error:
                values[parameter.name] = parameter.default
                problems.append(f"{error} The default is used instead.")
        fields = ("name", "reads", "slots", "live", "when", "but")
        return {
            "page": self.name,
            "parameters": self.described,
            "values": {each.name: each.spell(values[each.name]) for each in self._fields},
            "lanes": [
                {"sketch": bool(lane.sketch), **{name: getattr(lane, name) for name in fields}}
                for lane in self.lanes
            ],
            "plays": self.plays,
            "tabs": {tab.id: tab for tab in self.tabs},
            "problems": problems,
        }
