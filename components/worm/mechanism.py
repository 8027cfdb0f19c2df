"""What each model is made of: its equation, its parameters, and what it does without noise."""

import re

import numpy as np

from components.networks.counts import footnote
from components.ui.markup import Child, Element, el, sets, table, verdict
from components.ui.words import number
from components.worm.words import state_badge
from engine.arrays import Floats
from engine.networks.network import GraphNetwork
from engine.worm.locomotion import ctrnn_fold
from engine.worm.markov import WEIGHTS
from engine.worm.mechanisms import Network, Skeleton
from engine.worm.states import STATES

_HOLDERS = {"stable": "stable point", "nonhyperbolic": "marginal point", "unstable": "source"}
_EQUATIONS = {
    "glv": "τ dx{i}/dt = x{i} (1 − x{i}² − (1 − λ{i−1}) x{i−1}² − 2 Σ{others} x{j}²) + noise",
    "ctrnn": "τ dy{i}/dt = −y{i} + s{i} + w{i−1} s{i−1} − 0.7 Σ{others} s{j} + noise",
    "two": "τ dy{i}/dt = −y{i} + h{i} + Σ{j} w{ji} s{j} + noise",
}
"""Braces hold subscripts."""
_WITHOUT_NOISE = {
    "saddle": "Without noise, each lap passes nearer to the saddles and takes longer.",
    "ghost": "The cycle needs no noise, and keeps time like a clock.",
    "stable": "Only noise ends a state, and it may do so at any moment.",
}


def network_table(network: Network, skeleton: Skeleton) -> Element:
    """The fitted parameters, and what the flow holds with the noise off."""
    family, values = network.model.split("-")[0], np.array(network.parameters)
    rows: list[list[Child]] = [["Without noise"]]
    rows[0] += [_HOLDERS.get(each, each) for each in skeleton.holds_by]
    facts = [f"τ = {number(1000 * network.tau)} ms", f"σ = {number(network.noise)}"]
    if family == "glv":
        rows.append(["Exit rate λ", *map(number, values)])
    elif family == "ctrnn":
        rows.append(["Drive w − fold", *(number(each, 2) for each in values - ctrnn_fold())])
        facts.append(f"fold at w = {ctrnn_fold():.5f}")
    else:
        symbols = (each.label.replace(" ", "{") + "}" for each in WEIGHTS)
        facts += [
            f"{name}\xa0=\xa0{number(value)}" for name, value in zip(symbols, values, strict=True)
        ]
    if skeleton.confirmed:
        found = verdict("pass", "In its regime."), " ", _WITHOUT_NOISE[network.mechanism.holds_by]
    else:
        found = verdict("fail", "Not in its regime."), " ", "Try less extreme targets."
    label, factor = ("Turn the noise off", "0") if network.noise else ("Turn the noise on", "1")
    switch = el("button", label, type="button", class_="link", data_set=sets(noise_factor=factor))
    return el(
        "div",
        el("p", *_subscripted(_EQUATIONS[family]), class_="equation"),
        table(["State", *map(state_badge, range(len(STATES)))], rows),
        footnote(*_subscripted(", ".join(facts))),
        el("p", *found, " ", switch),
        class_="mechanism",
    )


def graph_table(network: GraphNetwork, link: str) -> Element:
    """`link` opens it on /network."""
    graph, glv = network.graph, network.mechanism.glv
    rows: list[list[Child]] = [["Without noise", *(_HOLDERS.get(k, k) for k in network.holds_by)]]
    distances = dict(zip(graph.edges, network.distances, strict=True))
    for j, name in enumerate(STATES):
        found = (distances.get((i, j)) for i in range(len(STATES)))
        label = f"{'Exit rate λ' if glv else 'Drive − fold'} to {name}"
        rows.append([label, *("·" if each is None else number(each, 2) for each in found)])
    facts = (
        f"τ = {number(1000 * network.tau)} ms, σ = {number(network.noise)}. Each arrow has a "
        "hidden cell. "
    )
    more = el("a", "Edit this graph", href=link)
    return el(
        "div", table(["State", *map(state_badge, range(len(STATES)))], rows), footnote(facts, more)
    )


def rate_table(rates: Floats) -> Element:
    rows: list[list[Child]] = [
        [state_badge(state), *(number(rate) if rate else "·" for rate in row)]
        for state, row in enumerate(rates)
    ]
    header = ["Per second, from", *(f"to {state}" for state in STATES)]
    rule = (
        "A cluster's input S is its h, plus the weights from the clusters that are on. It turns on "
        "at a rate of 0.4 exp(S) per second, and off at 0.4 exp(−S)."
    )
    return el("div", table(header, rows), footnote(rule))


def _subscripted(text: str) -> list[Child]:
    return [el("sub", part) if n % 2 else part for n, part in enumerate(re.split("[{}]", text))]
