"""The analyses of `/network`, from the values of its parameters."""

from dataclasses import dataclass

from engine.dynamics.transfer import Transfer
from engine.errors import InputError
from engine.networks.fitting import first_guess, fit_graph
from engine.networks.graph import Graph, parse_graph
from engine.networks.laws import Trial, try_bouts
from engine.networks.measuring import graph_of
from engine.networks.network import GraphNetwork
from engine.networks.operator import network_operator
from engine.networks.runs import Excerpt, Walk, affordable, walk_network, watch
from engine.parameters import Values
from engine.progress import Progress, quiet
from engine.recordings.bouts import Bouts, read_bouts
from service.jobs import Pending, background
from service.recordings import uploaded_table
from service.storage.cache import remembered

RING = "A>B,B>C,C>A"
_COUNTED_VISITS, _SHOWN_VISITS = 2500, 18
"""To each state on average, and in all."""
_COUNTED_WORK, _ROUGH_WORK, _SHOWN_WORK, _MOST_SHOWN_WORK = 1.5e9, 1e7, 2e6, 3e7


@dataclass(frozen=True)
class Asked:
    graph: Graph
    """Perhaps only half drawn."""
    notes: tuple[str, ...]


def table(values: Values) -> Bouts | None:
    if not values["files"]:
        return None
    return background(_read, values["files"][0], values["rate"], values["array"], quick=True)


def asked(values: Values) -> Asked:
    """The typed graph; or else the table's, whose dwells may be typed over."""
    if values["graph"] or not (bouts := table(values)):
        return Asked(parse_graph(values["graph"] or RING, values["dwells"]), ())
    graph, notes = graph_of(bouts)
    if values["dwells"]:
        arrows, dwells = graph.texts
        graph = parse_graph(arrows, f"{dwells},{values['dwells']}")
    return Asked(graph, notes)


def fitted(graph: Graph, model: str) -> GraphNetwork:
    """While the fit runs, `Pending` holds the best network so far."""
    try:
        return background(fit, graph.check(), model)
    except Pending as pending:
        so_far = pending.partial or first_guess(graph, model)
        raise Pending(pending.progress, "Fitting", so_far) from None


def network(values: Values, so_far: GraphNetwork | None = None) -> GraphNetwork:
    chosen = so_far or fitted(asked(values).graph, values["mechanism"])
    return chosen.varied(values["noise_factor"], values["distance"], values["exit"])


def duration(values: Values, chosen: GraphNetwork) -> float:
    return float(
        values["duration"]
        or _span(chosen, _COUNTED_VISITS * len(chosen.graph.states), _COUNTED_WORK)
    )


def window(values: Values, chosen: GraphNetwork) -> float:
    usual = _span(chosen, _SHOWN_VISITS, _SHOWN_WORK)
    return float(min(values["window"] or usual, affordable(chosen, _MOST_SHOWN_WORK)))


def excerpt(values: Values, chosen: GraphNetwork) -> Excerpt:
    return watch(chosen, window(values, chosen), values["seed"])


def walk(chosen: GraphNetwork, span: float, seed: int, rough: bool = False) -> Walk:
    """A `rough` one is brief enough to follow a drag."""
    if rough:
        return walk_network(chosen, min(span, affordable(chosen, _ROUGH_WORK)), seed)
    return background(count, chosen, span, seed)


def operator(chosen: GraphNetwork, seed: int, rough: bool = False) -> Transfer:
    if rough:
        return network_operator(chosen, seed, effort=0.25)
    return background(_operator, chosen, seed, quick=True)


def trials(bouts: Bouts | None) -> list[Trial]:
    if bouts is None:
        raise InputError("There is no table. Upload one, and name it in files.")
    return background(try_bouts, bouts, quick=True)


def warm_up() -> None:
    network_operator(first_guess(parse_graph(RING), "glv-excitable"), effort=0.1)


@remembered
def fit(graph: Graph, model: str, progress: Progress = quiet) -> GraphNetwork:
    return fit_graph(graph, model, progress=progress)


def count(chosen: GraphNetwork, span: float, seed: int, progress: Progress = quiet) -> Walk:
    return walk_network(chosen, span, seed, progress=progress)


def _span(chosen: GraphNetwork, visits: int, work: float) -> float:
    usual = visits * chosen.graph.mean_dwell
    return float(f"{min(usual, affordable(chosen, work)):.2g}")


def _operator(chosen: GraphNetwork, seed: int, progress: Progress) -> Transfer:
    return network_operator(chosen, seed)


def _read(upload_id: str, rate: float | None, sheet: tuple[str, ...], progress: Progress) -> Bouts:
    return read_bouts(uploaded_table(upload_id, sheet), rate)
