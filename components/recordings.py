"""What the pages that take recordings share: a preview of files, and the offer of a download."""

import math
from collections.abc import Sequence

from components.markup import Element, button, el, reason, sets, table
from components.words import number
from engine.recordings.examples import Example
from engine.recordings.recording import Summary, column_key

_MOST_CHIPS, _MOST_COLUMNS, _MOST_RECORDINGS = 150, 8, 60


def preview(summaries: Sequence[Summary], columns: Sequence[str] = ()) -> Element:
    """The loaded files, with chips that set the parameter `columns`."""
    if not summaries:
        return reason(
            "No recording yet",
            "Choose or drop files in the sidebar: one row a frame, one column a channel.",
        )
    first = summaries[0]
    chosen = [each for each in first.channels if not columns or column_key(each) in columns]
    return el(
        "div",
        _chips(first.channels, chosen),
        _overview(summaries[:_MOST_RECORDINGS]),
        _first_rows(first, chosen),
        class_="preview",
    )


def download_offer(example: Example) -> Element:
    """In place of a result, while an example is not at hand. The button sets `fetch`."""
    return reason(
        f"{example.title}: not downloaded yet",
        f"By {example.credit} ({example.terms}), from github.com/{example.repository}.",
        el("br"),
        button(f"Download {example.size / 1e6:.1f} MB", fetch=example.name),
    )


def example_credit(example: Example) -> Element:
    """For wherever an example is shown."""
    return el("p", f"Data: {example.credit} ({example.terms}).", class_="help")


def _chips(channels: Sequence[str], chosen: Sequence[str]) -> Element:
    def chip(name: str) -> Element:
        after = [column_key(each) for each in channels if (each in chosen) != (each == name)]
        return el(
            "button", name, type="button", class_="button", data_set=sets(columns=",".join(after))
        )

    return el("div", *map(chip, channels[:_MOST_CHIPS]), role="group", aria_label="Columns")


def _overview(summaries: Sequence[Summary]) -> Element:
    rows = [
        (
            each.name,
            f"{each.frames:,}",
            f"{number(each.rate)} Hz" if each.rate else "unknown",
            " ".join(each.notes),
        )
        for each in summaries
    ]
    return table(("Recording", "Frames", "Rate", "Notes"), rows)


def _first_rows(summary: Summary, chosen: Sequence[str]) -> Element:
    shown = chosen[:_MOST_COLUMNS]
    head = summary.head[:, [summary.channels.index(each) for each in shown]]
    return table(shown, [["–" if math.isnan(x) else number(x, 4) for x in row] for row in head])
