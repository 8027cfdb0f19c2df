"""Fit the command circuit's weights to the paper's tables.

Prints the weights file, and on standard error how the fit compares with Tables 1 and 2.
"""

import argparse
import sys
from pathlib import Path

NAME = "fit-circuit"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", type=Path, metavar="FILE", help="write the weights here")


def run(arguments: argparse.Namespace) -> None:
    from engine.circuit.command import CommandCircuit
    from engine.circuit.fit import fit_weights, weights_text
    from engine.circuit.tables import ablation_table, activation_table

    circuit = CommandCircuit(wiring=fit_weights())
    if arguments.output:
        arguments.output.write_text(weights_text(circuit.wiring))
    else:
        print(weights_text(circuit.wiring), end="")
    for column in ablation_table(circuit):
        left = ", ".join(each.label for each in column.attractors)
        _report(column.condition.label, left, f"largest error {column.error:.3f}", column.agrees)
    for case in activation_table(circuit):
        title = f"{case.pair or 'Nothing'} set to 1"
        _report(title, case.outcome, f"paper: {case.published}", case.agrees)


def _report(case: str, found: str, detail: str, agrees: bool) -> None:
    verdict = "agrees" if agrees else "DIFFERS"
    print(f"{case:<17} {found:<23} {detail:<20} {verdict}", file=sys.stderr)
