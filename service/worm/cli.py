"""Fit the continuous worm models to mean dwell times.

The targets are those of Roberts et al. (2016), unless --dwells or a table gives others. Each fit
is then checked on fresh noise, and with the noise off.
"""

import argparse
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.parameters import Names, Number, parse_query

NAME = "worm-fit"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", nargs="?", type=Path, help="a table of states or of bouts")
    parser.add_argument("--dwells", default="", metavar="F,X,R,Y", help="mean dwells in seconds")
    parser.add_argument("--rate", default="", metavar="HZ", help="the table's frame rate")
    parser.add_argument("--labels", default="", help="the table's own names for F,X,R,Y")
    parser.add_argument("--array", default="", metavar="SHEET", help="if the file has several")
    parser.add_argument("--model", default="", help="names with commas; by default all five")
    parser.add_argument("--shape", default="", help="ring, the default, or graph")
    parser.add_argument("--visits", default="", help="to each state in a fit; default 16000")
    parser.add_argument("--seed", default="", help="default 0")
    parser.add_argument("--output", type=Path, metavar="FILE", help="save the fits as JSON")
    parser.add_argument("--json", action="store_true", help="print the fits as JSON")


def run(arguments: argparse.Namespace) -> None:
    from engine.networks.fitting import fit_graph
    from engine.networks.runs import walk_network
    from engine.recordings.reader import read_table
    from engine.worm.fitting import VISITS, fit_network
    from engine.worm.graphs import worm_graph
    from engine.worm.markov import typed_targets
    from engine.worm.mechanisms import MECHANISMS, examine
    from engine.worm.presets import fits_document
    from engine.worm.runs import run_network
    from engine.worm.tables import measure_table
    from service.fields import SEED
    from service.recordings import RATE
    from service.worm.parameters import DWELLS, LABELS, SHAPE

    flags = [
        Names("model", "", "", default=tuple(MECHANISMS), options=tuple(MECHANISMS)),
        Number("visits", "", "", default=VISITS, low=200, high=10**6, whole=True),
        *(DWELLS, LABELS, RATE, SEED, SHAPE),
    ]
    values = parse_query(flags, vars(arguments))
    if arguments.output and not arguments.output.parent.is_dir():
        raise InputError(f"There is no folder “{arguments.output.parent}” for the output.")
    target = typed_targets(values["dwells"])
    if arguments.table:
        measured = measure_table(
            read_table(arguments.table, sheet=arguments.array), values["rate"], values["labels"]
        )
        print(*measured.notes, sep="\n", file=sys.stderr)
        target = measured.over(target)

    def row(title: str, numbers: Iterable[float], remark: str = "") -> None:
        cells = "".join(f"{each:>9.4g}" for each in numbers)
        print(f"{title:<18}{cells}  {remark}".rstrip(), file=report, flush=True)

    report = sys.stderr if arguments.json else sys.stdout
    print(f"{'Mean dwell, s':<18}{'F':>9}{'X':>9}{'R':>9}{'Y':>9}", file=report)
    row("target", target.mean)
    effort, networks = {"visits": values["visits"], "seed": values["seed"]}, list[Any]()
    span = target.mean.sum() * values["visits"] / 8
    for model in values["model"]:
        if values["shape"] == "graph" and MECHANISMS[model].is_ring:
            networks.append(graph := fit_graph(worm_graph(target), model, **effort))
            check = walk_network(graph, span).statistics()
            confirmed = set(graph.holds_by) == {graph.mechanism.holds_by}
        else:
            networks.append(ring := fit_network(model, target.mean, target.branching, **effort))
            check, confirmed = run_network(ring, span).statistics(), examine(ring).confirmed
        regime = "regime confirmed" if confirmed else "regime NOT confirmed"
        row(model, check.mean, f"over {check.visits.min():,} visits; {regime}")
    text = json.dumps(fits_document(networks, target.mean, **effort), indent=2)
    if arguments.output:
        arguments.output.write_text(text + "\n", "utf-8")
    if arguments.json:
        print(text)
