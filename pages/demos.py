"""A page as a demo: which of its lanes are on screen, and which sliders each depends on."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from flask import Response, request

import pages
from components.demos.document import demo_document
from engine.checks import known
from engine.errors import InputError
from engine.parameters import Files, Number, Values, parse_query
from engine.progress import Progress
from pages.shared.page import Page
from service.demos.notches import Slider
from service.demos.recording import Notches, Stream, packed, record
from service.jobs import background
from service.web.endpoints import Drawing, Lane
from service.web.routes import Served
from service.web.vendor import plotly_source

SIZE = Number("size", "Size", "In MB", default=15, low=4, high=100)
_ALWAYS = ["sentence", "equations", "hints"]


@dataclass(frozen=True)
class _View:
    """A page at one address, as the browser would set it up."""

    page: Page
    query: Mapping[str, str]
    fields: Mapping[str, Mapping[str, Any]]
    """Each control, as `describe` gives it."""
    model: Mapping[str, Any]
    """On a page with an editor, the description of its text."""

    @classmethod
    def of(cls, page: Page, query: Mapping[str, str]) -> "_View":
        query = {**query, "carry": "0", "_resume": "", "_hover": "", "lesson": "", "step": ""}
        values = parse_query(page.parameters, query)
        fields, model = page.described, dict[str, Any]()
        if page.editor is not None:
            reader = next(lane for lane in page.lanes if lane.name == "model")
            told: Any = reader.draw({"_draft": values["text"]})["model"]
            if "error" in told:
                raise InputError(f"Line {told['line']}, column {told['column']}: {told['error']}")
            menus = {name: {**fields[name], "default": x[1]} for name, x in told["menus"].items()}
            fields, model = {**fields, **told["fields"], **menus}, told
        query |= {name: each.spell(values[each.name]) for name, each in _given(page, query).items()}
        return cls(page, {name: text for name, text in query.items() if text}, fields, model)

    def value(self, name: str) -> str:
        return self.query.get(name) or self.fields.get(name, {}).get("default") or ""

    def field(self, name: str) -> str:
        """Of a parameter that a menu names."""
        prefixed = self.model.get("prefix", "") + name.lower()
        return prefixed if prefixed in self.fields else name

    def slider(self, name: str) -> Slider:
        sliders = {field: each for field, each in self.fields.items() if each.get("track")}
        name = known(self.field(name), sliders, "slider")
        facts, now, zoomed = sliders[name], self.value(name), self.value(f"{name}_range")
        try:
            low, high = map(float, zoomed.split(",")) if zoomed else (facts["low"], facts["high"])
            if now and facts["soft"] and not zoomed:
                low, high = min(low, float(now)), max(high, float(now))
            if not -1e100 < low < high < 1e100 or not abs(float(now or 0)) < 1e100:
                raise ValueError
        except ValueError:
            raise InputError(f"{name} must be a number, and its range two rising ones.") from None
        floor = facts["track"]["floor"]
        step = 0 if zoomed else facts["track"]["step"] if floor is None else 0.02
        return Slider(name, low, high, now, step, floor, facts["whole"])

    @property
    def panels(self) -> list[str]:
        tabs = {tab.id: self.model.get("rows", {}).get(tab.id, tab.rows) for tab in self.page.tabs}
        rows = tabs[self.value("tab")] or next(iter(tabs.values()))
        focus = [each.id for each in self.page.panels if each.id == self.query.get("focus")]
        return focus or " ".join(rows).split()

    def streams(self, swept: Sequence[str]) -> list[Stream]:
        shown = {*_ALWAYS, *self.panels, *(f"track-{name}" for name in swept)}
        found = [
            self._stream(lane, swept, [self._along(name) for name in lane.but])
            for lane in self.page.lanes
            if shown & {*lane.slots}
            and all(self.value(name) in texts for name, texts in lane.when.items())
        ]
        if not self.model:
            return found
        lanes, prefix = {lane.name: lane for lane in self.page.lanes}, self.model["prefix"]
        found.append(self._stream(lanes["model"], [], [], _draft=self.value("text")))
        return found + [
            self._stream(lanes["track"], swept, [name], _of=name.removeprefix(prefix))
            for name in swept
            if name.startswith(prefix) and self.model["tracks"]
        ]

    def held(self, swept: Sequence[str]) -> str:
        """The settings that do not move."""
        main = [each.name for each in self.page.groups[0].parameters]
        numbers = {name: each for name, each in self.fields.items() if each["kind"] == "number"}
        told = [
            f"{facts['label']} = {self.value(name)}"
            for name, facts in numbers.items()
            if name not in swept and self.value(name)
            if name in main or name in self.query or name in self.model.get("fields", ())
        ]
        return f"Held: {', '.join(told[:12])}{', …' * (len(told) > 12)}. " * bool(told)

    def _along(self, name: str) -> str:
        return name if self.fields[name]["kind"] == "number" else self.field(self.value(name))

    def _stream(
        self, lane: Lane, swept: Sequence[str], along: Sequence[str], **more: str
    ) -> Stream:
        reads = lane.parameters(self.page.parameters)
        query = {name: self.value(name) for name in self.model.get("menus", ())} | {**self.query}
        query = {name: text for name, text in query.items() if name not in along} | more

        def draw(changes: Mapping[str, str]) -> Drawing:
            return lane.draw(parse_query(reads, {**query, **changes}))

        moved = [x for x in swept if x not in along and any(fnmatchcase(x, y) for y in lane.reads)]
        return Stream(f"{lane.name} {more.get('_of', '')}".strip(), moved, draw)


def _given(page: Page, query: Mapping[str, str]) -> dict[str, Any]:
    return {each.name: each for each in page.parameters if query.get(each.name)}


def demo_of(address: str, sweep: str, size: str, progress: Progress) -> tuple[bytes, Notches]:
    """The file for a page's `address`, and the values at which each slider of `sweep` works."""
    try:
        link = urlsplit(address)
    except ValueError:
        raise InputError(f"“{address[:80]}” is not an address.") from None
    offered = {page.name: page for page in pages.all_pages() if page.panels}
    page = offered[known(link.path.rstrip("/").rpartition("/")[2], offered, "page")]
    query = dict(parse_qsl(link.query))
    if any(query.get(each.name) for each in page.parameters if isinstance(each, Files)):
        raise InputError("This address names uploads. Use “Save as a demo” in their browser.")
    return _demo(page.name, query, sweep, SIZE.parse(size), progress)


def send_demo(page: Served, values: Values) -> Response:
    """Reading `values` has checked that any uploads are the visitor's own."""
    query = dict(request.args.items(multi=True))
    sweep, size = query.pop("_sweep", ""), SIZE.parse(query.pop("_size", ""))
    query |= {x.name: x.spell(values[x.name]) for x in page.parameters if isinstance(x, Files)}
    content, _ = background(_demo, page.name, query, sweep, size)
    headers = {"Content-Disposition": f'attachment; filename="{page.name}-demo.html"'}
    return Response(content, headers=headers, mimetype="text/html")


def _demo(
    name: str, query: Mapping[str, str], sweep: str, size: float, progress: Progress
) -> tuple[bytes, Notches]:
    page = next(each for each in pages.all_pages() if each.name == name)
    view = _View.of(page, query)
    sliders = list(dict.fromkeys(view.slider(x.strip()) for x in sweep.split(",") if x.strip()))
    if not 1 <= len(sliders) <= 2:
        raise InputError("A demo has one slider or two.")
    swept, query = [each.field for each in sliders], view.query
    if prefix := view.model.get("prefix"):
        pins = ",".join(each.removeprefix(prefix) for each in swept if each.startswith(prefix))
        query = {**query, "pins": pins or "-"}
    typeset = view.model or any("equations" in group.items for group in page.groups)
    live = page.excerpt(query, controls=[*swept, *["equations"] * bool(typeset)])
    note = (
        f"{view.held(swept)}{page.credit.rstrip('.')}{'. ' * bool(page.credit)}Made with Metascope."
    )

    def document(recording: Mapping[str, Any]) -> bytes:
        return demo_document(page.title, note, live, query, {**recording, "plotly": _plotly()})

    room = int(size * 1e6) - len(document({})) - 100
    recording = record(view.streams(swept), sliders, room, progress)
    return document(vars(recording)), recording.notches


@functools.cache
def _plotly() -> str:
    return packed(plotly_source().read_bytes())
