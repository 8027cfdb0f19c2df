"""The card that leads a student through one step of a lesson. `assets/js/lesson.js` runs it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from dash import html
from markdown_it.tree import SyntaxTreeNode as Node

from components.ui.controls import attributes
from components.ui.glossary import Term, glossed

_TAGS = {
    "paragraph": html.P,
    "strong": html.Strong,
    "em": html.Em,
    "bullet_list": html.Ul,
    "ordered_list": html.Ol,
    "list_item": html.Li,
    "blockquote": html.Blockquote,
    "heading": html.H4,
}
_OPTION = re.compile(r"\[([ xX])\] ")
_LABEL = re.compile(r"(Predict|Try|Goal|Why):", re.IGNORECASE)


@dataclass
class Prose:
    """Markdown as Dash components. HTML stays text, and an image gives its description."""

    locate: Callable[[str], str]
    """The address for a link that starts with a slash."""
    seen: set[Term] = field(default_factory=set)

    def render(self, nodes: Iterable[Node], plain: bool = False) -> list[Any]:
        """Within a link or a button, text is `plain`: its terms are not marked."""
        return [part for node in nodes for part in self._parts(node, plain)]

    def goal(self, paragraph: Node) -> list[Any]:
        """Its words alone: the conditions are for the server, and the link has its own place."""
        nodes = paragraph.children[0].children
        return self.render(each for each in nodes if each.type not in ("code_inline", "link"))

    def _parts(self, node: Node, plain: bool) -> list[Any]:
        if node.type == "text":
            return [node.content] if plain else self._text(node.content)
        if node.type in ("softbreak", "hardbreak"):
            return [" "]
        if node.type in ("code_inline", "fence", "code_block"):
            return [html.Code(node.content)]
        if node.type == "link":
            href = str(node.attrs["href"])
            href = self.locate(href) if href.startswith("/") else href
            return [html.A(self.render(node.children, plain=True), href=href)]
        if is_prediction(node):
            group = attributes(aria_label="Your prediction")
            options = [self._option(each) for each in node.children]
            return [html.Div(options, className="options", role="group", **group)]
        inner = self.render(node.children, plain)
        return [_TAGS[node.type](inner)] if node.type in _TAGS else inner

    def _text(self, text: str) -> list[Any]:
        label = _LABEL.match(text)
        lead = [html.Strong(label[1], className="label")] if label else []
        return [*lead, *glossed(text[label.end() if label else 0 :], self.seen)]

    def _option(self, item: Node) -> Any:
        first, *rest = self.render(item.children[0].children, plain=True)
        leaves = (each for block in item.children[1:] for each in block.walk() if not each.children)
        reason = "".join(each.content or " " for each in leaves).strip()
        right = _option_mark(item) != " "
        facts = attributes(data_right=right, data_reason=reason, aria_pressed="false")
        return html.Button([_OPTION.sub("", first, 1), *rest], className="button", **facts)


def is_prediction(node: Node) -> bool:
    return node.type == "bullet_list" and all(map(_option_mark, node.children))


def _option_mark(item: Node) -> str:
    """The x or the space of an item such as `- [x] Longer`; nothing for an ordinary item."""
    paragraph = item.children[0] if item.children else None
    found = paragraph and paragraph.children and _OPTION.match(paragraph.children[0].content)
    return found[1] if found else ""


def lesson_card(
    heading: Sequence[Any], body: Sequence[Any], links: Sequence[Any], **facts: Any
) -> Any:
    parts = [html.Header(heading), html.Div(body, className="steps"), html.Nav(links, **_STEPS)]
    return html.Aside(parts, id="lesson", **attributes(aria_label="Lesson", **facts))


def goal_box(words: Sequence[Any], solution: str | None) -> Any:
    state = html.Span("Not there yet.", className="outcome", role="status")
    show = [html.A("Show me", href=solution, className="solution")] if solution else []
    parts = [
        html.P(words),
        html.P([state, " ", html.Span(className="nudge", role="status"), " ", *show]),
    ]
    return html.Div(parts, className="goal", hidden=True)


_STEPS = attributes(aria_label="Steps")
