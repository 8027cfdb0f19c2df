"""What the pages that take recordings share: a preview of files, and the offer of a download."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from components.recordings.skeleton import skeleton_view
from components.ui.markup import Element, button, el, reason, sets, table
from components.ui.words import number
from engine.recordings.choices import Question
from engine.recordings.examples import Example
from engine.recordings.recording import Summary, column_key, find_column, listed

_CHIPS, _COLUMNS, _RECORDINGS = 150, 8, 60
"""The most of each that a preview shows."""


def preview(summaries: Sequence[Summary] | Question, columns: Sequence[str] = ()) -> Element:
    """The loaded files, with chips that set the parameter `columns`."""
    if isinstance(summaries, Question):
        offers = [
            button(f"{name} {told}".strip(), array=column_key(name))
            for name, told in summaries.options.items()
        ]
        return reason("Which should be read?", *offers[:_RECORDINGS])
    if not summaries:
        return reason(
            "No recording yet",
            "Choose or drop files in the sidebar: one row a frame, one column a channel.",
        )
    first = summaries[0]
    chosen = [n for column in columns if (n := find_column(first.channels, column)) is not None]
    return el(
        "div",
        skeleton_view(first.skeleton) if first.skeleton else None,
        _chips(first.channels, chosen, everything=not columns) if first.channels else None,
        _label_buttons(first, columns),
        _overview(summaries),
        _notes(summaries),
        _first_rows(first, chosen or range(len(first.channels))) if first.channels else None,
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


def _chips(channels: Sequence[str], chosen: Sequence[int], everything: bool) -> Element:
    def chip(label: str, after: Iterable[int], pressed: bool | None) -> Element:
        names = [column_key(channels[n]) for n in sorted(after)]
        return el(
            "button",
            label,
            type="button",
            class_="link" if pressed is None else "button",
            aria_pressed=None if pressed is None else str(pressed).lower(),
            data_set=sets(columns=",".join(names)),
        )

    chips = [chip(name, {*chosen} ^ {n}, n in chosen) for n, name in enumerate(channels[:_CHIPS])]
    others = set(range(len(channels))) - {*chosen}
    more = f"and {len(channels) - _CHIPS:,} more: type their names" if channels[_CHIPS:] else None
    return el(
        "div",
        el("span", "Columns", class_="help"),
        chip("All", (), everything),
        *chips,
        el("span", more, class_="help"),
        chip("All but these", others, None) if chosen and 0 < len(others) <= _CHIPS else None,
        class_="columns",
        role="group",
        aria_label="Columns to analyse",
    )


def _label_buttons(summary: Summary, columns: Sequence[str]) -> Element | None:
    if not (summary.channels and summary.labels):
        return None
    offers = (
        el(
            "button",
            name,
            type="button",
            class_="button",
            aria_pressed=str([*columns] == [name]).lower(),
            data_set=sets(columns=name),
        )
        for name in summary.labels[:_COLUMNS]
    )
    return el("div", el("span", "Or as states", class_="help"), *offers, class_="columns")


def _overview(summaries: Sequence[Summary]) -> Element:
    rows = [
        (
            each.name,
            f"{each.frames:,}",
            f"{len(each.channels):,}",
            f"{number(each.rate, 5)} Hz" if each.rate else "unknown",
            _duration(each.frames / each.rate) if each.rate else "–",
            f"{number(100 * each.missing / (each.frames * max(len(each.channels), 1)), 2)}%",
        )
        for each in summaries[:_RECORDINGS]
    ]
    if summaries[_RECORDINGS:]:
        rows.append((f"and {len(summaries) - _RECORDINGS:,} more", "", "", "", "", ""))
    return table(("Recording", "Frames", "Columns", "Rate", "Length", "Missing"), rows)


def _notes(summaries: Sequence[Summary]) -> Element | None:
    """Each note once, with the recordings that it is about unless that is all of them."""
    about = defaultdict(list)
    for each in summaries:
        text = [f"Labels, not analysed as numbers: {listed(each.labels)}."] if each.labels else []
        rate = [] if each.rate else ["No frame rate in the file: enter it in the sidebar."]
        for note in dict.fromkeys([*rate, *each.notes, *text]):
            about[note].append(each.name)
    told = defaultdict(list)
    for note, names in about.items():
        told["" if len(names) == len(summaries) else f"{listed(names, 2)}: "].append(note)
    items = [el("li", whom, " ".join(notes)) for whom, notes in told.items()]
    return el("ul", *items[:_RECORDINGS], class_="notes") if items else None


def _first_rows(summary: Summary, chosen: Sequence[int]) -> Element:
    shown = list(chosen[:_COLUMNS])
    rows = [["–" if math.isnan(x) else number(x, 4) for x in row] for row in summary.head[:, shown]]
    rest = f" ({len(shown)} of {len(chosen):,} columns)" if len(chosen) > len(shown) else ""
    title = el("p", f"First rows of {summary.name}{rest}", class_="help")
    return el("div", title, table([summary.channels[n] for n in shown], rows))


def _duration(seconds: float) -> str:
    unit, size = ("h", 3600) if seconds >= 7200 else ("min", 60) if seconds >= 120 else ("s", 1)
    return f"{number(seconds / size)} {unit}"
