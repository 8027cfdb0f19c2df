"""The glossary, and finding its terms in text. `assets/js/terms.js` shows their meanings."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dash import html

from components.ui.controls import attributes

_SOURCE = Path(__file__).parents[2] / "assets" / "glossary.md"


@dataclass(frozen=True)
class Term:
    spellings: tuple[str, ...]
    meaning: str


@functools.cache
def terms() -> list[Term]:
    entries = re.findall(r"^- \*\*(.+?)\*\*: (.+(?:\n  .+)*)", _SOURCE.read_text("utf-8"), re.M)
    return [Term(tuple(names.split(", ")), " ".join(text.split())) for names, text in entries]


def split_terms(text: str, seen: set[Term]) -> Iterator[tuple[str, Term | None]]:
    """The text in pieces, each term that is not yet in `seen` being a piece of its own."""
    pattern, by_spelling = _index()
    done = 0
    for found in pattern.finditer(text):
        term = by_spelling.get(found[1].lower())
        if term and term not in seen:
            seen.add(term)
            yield text[done : found.start()], None
            yield found[0], term
            done = found.end()
    yield text[done:], None


def glossed(text: str, seen: set[Term]) -> list[Any]:
    """For a Dash layout."""
    return [
        html.Span(piece, className="term", tabIndex=0, **attributes(data_meaning=term.meaning))
        if term
        else piece
        for piece, term in split_terms(text, seen)
    ]


@functools.cache
def _index() -> tuple[re.Pattern[str], dict[str, Term]]:
    by_spelling = {each.lower(): term for term in terms() for each in term.spellings}
    longest_first = map(re.escape, sorted(by_spelling, key=len, reverse=True))
    return re.compile(rf"\b({'|'.join(longest_first)})s?\b", re.IGNORECASE), by_spelling
