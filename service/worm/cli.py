"""Fit the continuous worm models to mean dwell times.

The targets are those of Roberts et al. (2016), unless --dwells or a table gives others. Each fit
is then checked on fresh noise, and with the noise off.
"""

import argparse
import json
import sys
from collections.abc import Iterable
from pathlib import Path

from engine.errors import InputError
from engine.parameters import Names, Number, parse_query

NAME = "worm-fit"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", nargs="?", type=Path, help="a table of states or of bouts")
    parser.add_argument("--dwells", default="", metavar="F,X,R,Y", help="mean dwells in seconds")
    parser.add_argument("--rate", default="", metavar="HZ", help="the table's frame rate")
    parser.add_argument("--labels", default="", help="the table's own names for F,X,R,Y")
    parser.add_argument("--model", default="", help="names with commas; by default all five")
    parser.add_argument("--visits", default="", help="to each state in a fit; default 16000")
    parser.add_argument("--seed", default="", help="default 0")
    parser.add_argument("--output", type=Path, metavar="FILE", help="save the fits as JSON")
    parser.add_argument("--json", action="store_true", help="print the fits as JSON")


def run(arguments: argparse.Namespace) -> None:
    from engine.recordings.reader import read_table
    from engine.worm.fitting import VISITS, fit_network
    from engine.worm.markov import typed_targets
    from engine.worm.mechanisms import MECHANISMS, examine
    from engine.worm.presets import fits_document
    from engine.worm.runs import run_network
    from engine.worm.tables import measure_table
    from service.fields import SEED
    from service.recordings import RATE
    from service.worm.parameters import DWELLS, LABELS

    flags = [
        Names("model", "", "", default=tuple(MECHANISMS), options=tuple(MECHANISMS)),
        Number("visits", "", "", default=VISITS, low=200, high=10**6, whole=True),
        *(DWELLS, LABELS, RATE, SEED),
    ]
    values = parse_query(flags, vars(arguments))
    if arguments.output and not arguments.output.parent.is_dir():
        raise InputError(f"There is no folder “{arguments.output.parent}” for the output.")
    target = typed_targets(values["dwells"])
    if arguments.table:
        measured = measure_table(read_table(arguments.table), values["rate"], values["labels"])
        print(*measured.notes, sep="\n", file=sys.stderr)
        target = measured.over(target)

    def row(title: str, numbers: Iterable[float], remark: str = "") -> None:
        cells = "".join(f"{each:>9.4g}" for each in numbers)
        print(f"{title:<18}{cells}  {remark}".rstrip(), file=report, flush=True)

    report = sys.stderr if arguments.json else sys.stdout
    print(f"{'Mean dwell, s':<18}{'F':>9}{'X':>9}{'R':>9}{'Y':>9}", file=report)
    row("target", target.mean)
    effort, networks = {"visits": values["visits"], "seed": values["seed"]}, []
    for model in values["model"]:
        network = fit_network(model, target.mean, target.branching, **effort)
        check = run_network(network, target.mean.sum() * values["visits"] / 8).statistics()
        regime = "regime confirmed" if examine(network).confirmed else "regime NOT confirmed"
        row(model, check.mean, f"over {check.visits.min():,} visits; {regime}")
        networks.append(network)
    text = json.dumps(fits_document(networks, target.mean, **effort), indent=2)
    if arguments.output:
        arguments.output.write_text(text + "\n", "utf-8")
    if arguments.json:
        print(text)
