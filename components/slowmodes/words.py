"""The verdict, the criteria, and what the user should know about the data."""

from collections.abc import Sequence
from dataclasses import asdict

from components.ui.markup import Element, Hints, el, sentence, table, verdict
from components.ui.words import number
from engine.recordings.recording import Summary, counted
from engine.slowmodes.analysis import Result
from engine.slowmodes.modes import Modes
from engine.slowmodes.states import States

_COLORS = {"slow modes": "good", "cyclic": "accent", "doubtful": "pause"}
_COLORS |= dict.fromkeys(("slow variable", "drift", "animals differ"), "accent")
_CRITERIA = {
    "gap": ("Spectral gap", "≥"),
    "participation": ("Participation ratio", ">"),
    "alignment": ("Alignment with arms", ">"),
    "prediction": ("Held-out bits", ">"),
    "separation": ("Separate states", "≥"),
}
_MOST_NOTES = 12


def verdict_sentence(modes: Modes) -> Element:
    color = _COLORS.get(modes.verdict, "bad")
    return sentence(modes.verdict.capitalize(), modes.reason, color=color)


def criteria_table(modes: Modes) -> Element:
    rows = []
    for name, test in modes.criteria.items():
        label, relation = _CRITERIA[name]
        if test.passed is None:
            value, outcome = "–", verdict("unknown", "unknown")
        else:
            value = number(test.value)
            outcome = verdict("pass", "pass") if test.passed else verdict("fail", "fail")
        rows.append((label, value, f"{relation} {number(test.mark)}", outcome))
    remarks = [f"Crispness {modes.crispness:.2f}, net flux {modes.net_flux:.2f}."]
    remarks = remarks if modes.basins > 1 else []
    if why := dict.fromkeys(test.reason for test in modes.criteria.values() if test.reason):
        remarks.insert(0, f"A value that meets its mark fails, since {' and '.join(why)}.")
    if modes.guarded:
        remarks.append(f"{counted(modes.guarded, 'rare cluster')} guarded against.")
    header = ("Criterion", "Value", "Mark", "Result")
    return el("div", table(header, rows), el("p", " ".join(remarks), class_="help"))


def hints(result: Result) -> Hints:
    """What the automatic choices came to."""
    found = result.states.diagnostics
    used = asdict(found.settings) if found else {}
    numbers = {name: used.get(name, "") for name in ("low", "high", "components", "delays")}
    modes, clusters = result.modes, result.states.clusters
    return Hints({**numbers, "clusters": clusters, "lag": modes.lag, "basins": modes.basins})


def about(states: States, origin: Element | None) -> Element:
    """For the sidebar: how much was analysed, and whatever was done to it on the way."""
    extent = f"{number(states.duration)} s at {number(states.rate)} Hz"
    animals = f"{len(states.animals)} animals, " if len(states.animals) > 1 else ""
    notes = [el("p", each, class_="help") for each in states.notes[:_MOST_NOTES]]
    if len(states.notes) > _MOST_NOTES:
        notes.append(el("p", f"{len(states.notes) - _MOST_NOTES} more are in the saved result."))
    told = el("summary", f"{counted(len(states.notes), 'note')} on gaps and reading")
    folded = el("details", told, *notes) if len(notes) > 1 else None
    return el(
        "div", el("p", animals + extent, class_="help"), origin, *([folded] if folded else notes)
    )


def picker(parameter: str, label: str, options: Sequence[str]) -> Element | None:
    """A menu that sets a parameter to a number from 1; None if there is nothing to choose."""
    if len(options) < 2:
        return None
    entries = (el("option", name, value=index) for index, name in enumerate(options, 1))
    menu = el("select", *entries, id=f"field-{parameter}", data_param=parameter)
    return el("div", el("label", label, for_=f"field-{parameter}"), menu, class_="control choice")


def recordings_table(summaries: Sequence[Summary]) -> Element:
    """The preview of a built-in source, whose columns are not up for choice."""
    rows = [
        (each.name, f"{each.frames:,}", f"{number(each.rate or 1)} Hz", ", ".join(each.channels))
        for each in summaries
    ]
    return table(("Recording", "Frames", "Rate", "Channels"), rows)
