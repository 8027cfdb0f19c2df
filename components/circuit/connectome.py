"""Any wiring: its motifs, and the attractors of a part of it."""

from collections.abc import Sequence

import numpy as np

from components.circuit.words import fixed, footnote
from components.plots.figure import Axis, Figure
from components.ui.markup import Element, el, reason, sentence, sets, table
from components.ui.words import number
from engine.circuit.connectome import MOST_PICKED, Loop, Scan, Search
from engine.recordings.recording import column_key, counted

_MOST_COLUMNS = 10
_MAY_MISS = "A multi-start search may miss some."


def scan_table(scan: Scan, notes: Sequence[str] = ()) -> Element:
    rows = [
        ("Self-loops", scan.self_loops, scan.self_loops_with_gap),
        ("Reciprocal pairs", scan.reciprocal_pairs, scan.reciprocal_pairs_with_gap),
        *(
            (f"Positive feedback loops of {size}", count, None)
            for size, count in enumerate(scan.positive_loops, 1)
        ),
        ("Neurons on an excitatory loop", scan.on_excitatory_loops, None),
    ]
    cells = [
        (name, f"{count:,}", "" if gaps is None else f"{gaps:,}") for name, count, gaps in rows
    ]
    note = "A positive loop has an even number of inhibitory synapses."
    if not scan.signed:
        note = "No entry is negative, so every synapse is taken to excite."
    header = [f"Among {counted(scan.neurons, 'neuron')}", "Count", "With gap"]
    return el("div", table(header, cells), footnote(" ".join([note, *notes])))


def loop_table(
    loops: Sequence[Loop], picked: Sequence[str], rivals: Sequence[str], size: int
) -> Element:
    """`picked` and `rivals` are names as the user gave them, and stand for `size` neurons."""
    if not loops:
        return reason("No positive loop of up to three neurons", "Longer ones may hold a state.")

    def row(loop: Loop) -> list[Element | str]:
        keys = [column_key(name) for name in loop.neurons]
        path = " → ".join((*loop.neurons, loop.neurons[0]))
        more = [key for key in keys if not {key, key[:-1]} & {*picked, *rivals}]
        pick = _button("Pick", path, pick=",".join(keys), rivals="")
        add = _button("Add", path, pick=",".join((*picked, *more)), rivals=",".join(rivals))
        fits = more and size + len(more) <= MOST_PICKED
        return [path, number(loop.weakest), "yes" * loop.gap, pick, add if fits else ""]

    ranked = sorted(loops, key=lambda loop: -loop.weakest)
    return table(["Loop", "Weakest link", "Gap", "", ""], map(row, ranked))


def attractor_map(search: Search, from_counts: bool) -> Figure | Element:
    """The attractors with the largest basins, one a column."""
    if not search.attractors:
        return reason("No stable fixed point was found", f"The circuit may oscillate. {_MAY_MISS}")
    order = np.argsort(-search.shares, kind="stable")[:_MOST_COLUMNS]
    shown = [search.attractors[index] for index in order]
    states, count = np.array([each.state for each in shown]).T, len(search.neurons)
    columns = {float(at): _percent(search.shares[index]) for at, index in enumerate(order)}
    rows = {-float(row): name for row, name in enumerate(search.neurons)}
    across = Axis("attractors, by share of random starts", (-0.5, len(shown) - 0.5), ticks=columns)
    figure = Figure(across, Axis("neuron", (0.5 - count, 0.5), ticks=rows))
    reach = max(1.0, round(float(np.abs(states).max()), 1))
    ends = (0, len(shown) - 1), (1 - count, 0)
    figure.image(*ends, states[::-1], scale="diverging", limits=(-reach, reach), name="potential")
    for column, each in enumerate(shown):
        figure.rule(x=column + 0.5, color="paper", width=3, dash="solid")
        on = np.flatnonzero([name in each.active for name in search.neurons])
        hover = [f"{search.neurons[row]} at {fixed(each.state[row])}" for row in on.tolist()]
        if len(on):
            figure.points(np.full(len(on), column), -on, size=7, name="above θ", hover=hover)
    notes = [
        f"{len(shown)} of {len(search.attractors)} shown." * (len(search.attractors) > len(shown)),
        f"{_percent(1 - search.shares.sum())} did not settle." * bool(search.shares.sum() < 0.999),
        "Weights are counts ÷ 10, not a fit." * from_counts,
    ]
    figure.note = " ".join(filter(None, notes))
    return figure


def search_sentence(search: Search) -> Element:
    found, among = counted(len(search.attractors), "attractor"), len(search.neurons)
    return sentence(found, f"found among the {counted(among, 'neuron')} picked. {_MAY_MISS}")


def _button(verb: str, path: str, **texts: str) -> Element:
    label = f"{verb} {path}"
    return el(
        "button", verb, type="button", class_="link", aria_label=label, data_set=sets(**texts)
    )


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.005 else "<1%"
