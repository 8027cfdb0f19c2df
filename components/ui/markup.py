"""Content other than figures: HTML or SVG as a tree, in which text always stays text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import orjson

from components.ui.glossary import Term, split_terms


@dataclass(frozen=True)
class Element:
    tag: str
    attributes: Mapping[str, Any]
    children: Sequence["Element | str"]

    def wire(self) -> dict[str, Any]:
        return {"kind": "markup", **vars(self)}

    @property
    def text(self) -> str:
        return "".join(each if isinstance(each, str) else each.text for each in self.children)


Child: TypeAlias = Element | str | None


def el(tag: str, *children: Child, **attributes: Any) -> Element:
    """`el("td", "text", class_="number", aria_label="…")`. None is left out.

    The browser acts on these attributes: `data_param="name"` binds an input or select to a
    parameter, `data_set=sets(…)` changes parameters on a click, and `data_action="name"` runs one
    of the page's actions.
    """
    named = {
        name.rstrip("_").replace("_", "-"): "" if value is True else str(value)
        for name, value in attributes.items()
        if value is not None and value is not False
    }
    return Element(tag, named, [each for each in children if each is not None])


def sets(**texts: str) -> str:
    """For `data_set`: each parameter's new value, spelt as in the URL."""
    return orjson.dumps(texts).decode()


def button(label: str, **texts: str) -> Element:
    """A button that sets parameters."""
    return el("button", label, type="button", class_="button", data_set=sets(**texts))


def reason(title: str, *detail: Child) -> Element:
    """What a panel shows when it has no result."""
    return el("div", el("strong", title), el("p", *detail) if detail else None, class_="reason")


def sentence(headline: str, *rest: Child, color: str = "accent") -> Element:
    """The one plain sentence above the panels."""
    seen: set[Term] = set()
    style = f"--badge: var(--c-{color})"
    badge = el("strong", *_glossed([headline], seen), class_="badge", style=style)
    return el("p", badge, " ", *_glossed(rest, seen))


def _glossed(children: Iterable[Child], seen: set[Term]) -> Iterator[Child]:
    for child in children:
        if not isinstance(child, str):
            yield child
            continue
        for piece, term in split_terms(child, seen):
            yield (
                el("span", piece, class_="term", tabindex=0, data_meaning=term.meaning)
                if term
                else piece
            )


def table(header: Sequence[Child], rows: Iterable[Sequence[Child]]) -> Element:
    head = el("thead", el("tr", *(el("th", each, scope="col") for each in header)))
    body = el("tbody", *(el("tr", *(el("td", each) for each in row)) for row in rows))
    return el("table", head, body, class_="table")


def verdict(outcome: Literal["pass", "fail", "unknown"], text: str) -> Element:
    """A tick, a cross or a question mark before `text`, so that colour is never alone."""
    sign = {"pass": "✓", "fail": "✗", "unknown": "?"}[outcome]
    return el("span", f"{sign} {text}", class_=f"verdict {outcome}")


@dataclass(frozen=True)
class Widget:
    """Drawn by `assets/js/widgets/<name>.js`, whose default export `(host) => update(data)` makes
    it. Arrays in `data` can be `figure.pack`ed."""

    name: str
    data: Mapping[str, Any]

    def wire(self) -> dict[str, Any]:
        return {"kind": "widget", **vars(self)}


@dataclass(frozen=True)
class Hints:
    """What automatic parameters came to, for their controls. Goes in the slot "hints"."""

    values: Mapping[str, float | str]

    def wire(self) -> dict[str, Any]:
        return {"kind": "hints", "values": self.values}


@dataclass(frozen=True)
class Track:
    """What lies along a slider. Goes in the slot "track-<name>"."""

    stretches: Sequence[tuple[float, float, str, str]]
    """From, to, a colour and a name."""
    marks: Sequence[tuple[float, str]]

    def wire(self) -> dict[str, Any]:
        return {"kind": "track", **vars(self)}


@dataclass(frozen=True)
class Leg:
    """A run that the next may carry on from. Goes in the slot "leg"."""

    began: float
    """On the page's clock, in milliseconds."""
    times: bytes
    states: bytes
    heights: bytes
    """In the figure that `traces` the run."""

    def wire(self) -> dict[str, Any]:
        return {"kind": "leg", **vars(self)}
