"""The circuit's ablations and pulses beside the paper's, and each pair's role."""

from collections.abc import Iterator, Sequence

from components.circuit.words import color_of, fixed, footnote, state_tag
from components.ui.markup import Child, Element, el, table, verdict
from engine.arrays import Floats
from engine.circuit.published import NEURONS, TOLERANCE
from engine.circuit.roles import STARTS, Role
from engine.circuit.tables import Ablation, Activation


def ablation_table(ablations: Sequence[Ablation]) -> Element:
    head = el("tr", *(el("th", each, scope="col") for each in ("Condition", "", *NEURONS)))
    bodies = [el("tbody", *_condition_rows(each)) for each in ablations]
    note = (
        "Each cell has this model’s potential, and the paper’s in grey. Rest, all zeros, is left "
        "out where both have it. The weights were fitted to this table: they are not the authors’ "
        "own, and agreement is no test of them."
    )
    whole = el("table", el("thead", head), *bodies, class_="table")
    return el("div", whole, footnote(note), class_="numbers ablations")


def activation_table(activations: Sequence[Activation]) -> Element:
    rows: list[list[Child]] = [
        [
            each.pair or "nothing",
            each.published,
            verdict("pass" if each.agrees else "fail", each.outcome),
            "" if not each.pair else fixed(each.least) if each.least else "over 4",
        ]
        for each in activations
    ]
    note = "From rest, one pair is set to 1 for an instant. “Needs” is the least value that works."
    return el("div", table(["Set to 1", "Paper", "Model", "Needs"], rows), footnote(note))


def role_table(roles: Sequence[Role]) -> Element:
    def row(role: Role) -> list[Child]:
        if role.kind == "none":
            return [role.pair, "no clear role", ""]
        part = el("span", f"{role.kind} ", state_tag(role.state, color_of(role.state)))
        left = "lost" if role.kind == "holds" else f"{role.share_without:.0%}"
        return [role.pair, part, f"{role.share:.0%} → {left}"]

    note = (
        "A pair holds a state that is lost without it, and widens one whose basin shrinks. "
        f"Basins are shares of {STARTS:,} random starts."
    )
    return el("div", table(["Pair", "Role", "Basin if ablated"], map(row, roles)), footnote(note))


def _condition_rows(ablation: Ablation) -> Iterator[Element]:
    published = ablation.condition.states
    labels = dict.fromkeys(["forward", "reverse", *(each.label for each in ablation.attractors)])
    rest = ablation.state("rest")
    if rest is not None and abs(rest).max() <= TOLERANCE:
        del labels["rest"]
    else:
        labels["rest"] = None
    told = f"error {fixed(ablation.error)}" if ablation.same_attractors else "other states"
    outcome = verdict("pass" if ablation.agrees else "fail", told)
    title = el("th", ablation.condition.label, el("br"), outcome, scope="row", rowspan=len(labels))
    for index, label in enumerate(labels):
        cells = _cells(ablation.state(label), published.get(label))
        name = el("td", state_tag(label, color_of(label.split()[0])))
        yield el("tr", None if index else title, name, *cells)


def _cells(ours: Floats | None, theirs: Floats | None) -> list[Element]:
    if ours is None:
        told = "lost, as in the paper" if theirs is None else "lost, but the paper has it"
        outcome = verdict("pass" if theirs is None else "fail", told)
        return [el("td", outcome, colspan=len(NEURONS), class_="lost")]
    return [
        el(
            "td",
            fixed(value),
            el("small", "none" if theirs is None else fixed(theirs[index], 1)),
            class_="off" if theirs is None or abs(value - theirs[index]) > TOLERANCE else None,
        )
        for index, value in enumerate(ours)
    ]
