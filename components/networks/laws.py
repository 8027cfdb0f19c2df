"""Which laws of dwell times a user's table rules out, in a table and a picture."""

from collections.abc import Sequence

import numpy as np

from components.networks.counts import footnote
from components.plots.colors import series_color
from components.plots.figure import Axis, Dash, Figure
from components.ui.markup import Child, Element, el, reason, sets, table, verdict
from components.ui.panels import Panel
from components.ui.words import number
from engine.networks.laws import AMPLE, FEWEST, LAWS, LEVEL, Trial

PANELS = [
    Panel(
        "laws",
        "Which mechanism made my data?",
        help="Each state of each animal is set against four laws. Memoryless dwells are "
        "exponential. "
        "Excitable ones are exponential after a short delay. Heteroclinic ones take as long as a "
        "small push needs to grow, and a ghost's as long as a drift through a bottleneck. A law is "
        f"ruled out if at most {LEVEL:.0%} of its own samples fit it as badly.",
    ),
    Panel(
        "trial",
        "Dwells against the laws",
        help="The share of bouts that last at least so long, and each law at its best fit. Choose "
        "a row of the table.",
    ),
]
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dash")
_CANNOT = (
    "Dwells can rule a law out, but never prove one. A memoryless chain with hidden steps reads as "
    "heteroclinic, lost brief bouts read as excitable, and a noisy ghost looks like a saddle. A "
    "rate that drifts, or thousands of bouts, can rule out all four."
)


def no_table() -> dict[str, object]:
    why = "Upload a table of bouts or labels, and each state's dwells are set against four laws."
    return {"laws": reason("No table yet", why), "trial": reason("What dwells can tell", _CANNOT)}


def trial_panels(trials: Sequence[Trial], chosen: int) -> dict[str, object]:
    chosen = chosen if chosen < len(trials) else 0
    return {"laws": _table(trials, chosen), "trial": _picture(trials[chosen])}


def _table(trials: Sequence[Trial], chosen: int) -> Element:
    rows: list[list[Child]] = []
    for index, each in enumerate(trials):
        name = el("b", _name(each)) if index == chosen else _name(each)
        pick = el("button", name, type="button", class_="link", data_set=sets(trial=str(index)))
        found = [
            verdict("fail", "ruled out") if law in each.ruled_out else verdict("pass", "consistent")
            for law in each.chances
        ]
        rows.append(
            [pick, f"{len(each.durations):,}", *(found or [verdict("unknown", each.doubt)])]
        )
    states = dict.fromkeys(each.state for each in trials)
    told = [
        el("li", el("b", name), _summary([t for t in trials if t.state == name])) for name in states
    ]
    few = (
        f"It takes {FEWEST} bouts of one state in one animal to tell a clock from chance, and "
        f"about {AMPLE} to part the other laws. "
    )
    return el(
        "div",
        el("ul", *told, class_="findings"),
        table(["State", "Bouts", *(law.capitalize() for law in LAWS)], rows),
        footnote(few if any(len(each.durations) < AMPLE for each in trials) else None, _CANNOT),
        class_="laws",
    )


def _summary(own: Sequence[Trial]) -> str:
    tried = [each for each in own if not each.doubt]
    if not tried:
        most = max(own, key=lambda each: len(each.durations))
        return f" cannot be judged from {len(most.durations):,} bouts: {most.doubt}."
    out = {law: sum(law in each.ruled_out for each in tried) for law in LAWS}
    named = {
        law: law + f" (in {count} of {len(tried)} animals)" * (len(tried) > 1)
        for law, count in out.items()
    }
    parts = [
        ("rules out", [named[law] for law, count in out.items() if count]),
        ("is consistent with", [law for law, count in out.items() if not count]),
    ]
    return " " + "; it ".join(f"{verb} {', '.join(laws)}" for verb, laws in parts if laws) + "."


def _picture(trial: Trial) -> Figure:
    times, count = trial.durations, len(trial.durations)
    end = 1.1 * float(times[-1])
    up = Axis("share still in state", (min(0.5 / count, 0.05), 1.2), log=True)
    figure = Figure(Axis("dwell (s)", (0, end)), up, title=f"{_name(trial)}: {count:,} bouts")
    kept = np.unique(count - np.geomspace(1, count, 300).round().astype(int))
    figure.points(times[kept], 1 - (kept + 0.5) / count, size=5, opacity=0.6, name="your bouts")
    grid = np.linspace(0, end, 300)
    for index, (law, fit) in enumerate(trial.fits.items()):
        left, out = 1 - LAWS[law].shares(fit, grid[None])[0], law in trial.ruled_out
        color, width, name = series_color(index), 1.3 if out else 2.4, law + " ✗" * out
        figure.line(grid, left.clip(1e-9), color=color, width=width, dash=_DASHES[index], name=name)
    mean = f"Mean {number(times.mean())} s, CV {times.std() / times.mean():.2f}."
    figure.note = f"{mean} No law was tried: {trial.doubt}." if trial.doubt else mean
    return figure


def _name(trial: Trial) -> str:
    return f"{trial.state}, {trial.animal}" if trial.animal else trial.state
