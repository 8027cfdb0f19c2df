"""Analyse a model in an XPPAUT or plain text file.

It gives the regime, equilibria and cycles, as /api/equations does; and with --along, the
bifurcation diagram too.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from engine.equations import limits
from engine.errors import InputError

NAME = "ode"
_FIELDS = {
    "along": ("NAME", "add the bifurcation diagram along this parameter"),
    "noise": ("SIGMA", "added to every rate; default 0"),
    "seed": ("N", "of the noise"),
    "duration": ("TIME", "of the run; default the file's total"),
    "start": ("X,Y,…", "of the run; default the file's"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the model; - reads standard input")
    told = "a parameter's value, or with NAME_range=LOW,HIGH its range; may be repeated"
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=told)
    for name, (metavar, told) in _FIELDS.items():
        parser.add_argument(f"--{name}", default="", metavar=metavar, help=told)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    from engine.dynamics.continuation.diagram import bifurcation_diagram
    from engine.equations.report import analyse_equations
    from engine.parameters import parse_query
    from service.dynamics.answers import told_diagram
    from service.equations.answers import told_report
    from service.equations.fields import ALONG, RUN, Setting
    from service.exports import print_json
    from service.fields import SEED

    texts = {name: getattr(arguments, name) for name in _FIELDS}
    for each in arguments.set:
        name, equals, value = each.partition("=")
        if not (equals and value.strip()):
            raise InputError(f"--set takes NAME=VALUE, not “{each}”.")
        texts[f"p_{name.strip()}"] = value
    query = {**parse_query([*RUN, SEED, ALONG], texts), "text": _read(arguments.file)}
    setting = Setting.of(query)
    model, values = setting.with_axes(*["along"] * bool(query["along"]))
    own = {name: query[name] for name in ("noise", "seed", "duration", "start")}
    answer = dict(told_report(analyse_equations(query["text"], setting.given, **own)))
    if query["along"]:
        answer["diagram"] = told_diagram(
            bifurcation_diagram(model, model.own(values), values["along"])
        )
    if arguments.json:
        print_json(answer)
    else:
        print("\n".join(_report(answer)))


def _read(name: str) -> str:
    from engine.recordings.decoding import STRAY_BYTES, wide_encoding

    most = 4 * limits.LENGTH + 8
    with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
        content = file.read(most)
    text = content.decode(wide_encoding(content) or "utf-8", STRAY_BYTES)
    if "\0" in text.rstrip("\0"):
        raise InputError(f"“{name}” is not a text file.")
    return text.rstrip("\0\x1a")


def _report(answer: Mapping[str, Any]) -> Iterator[str]:
    def state(values: Any) -> str:
        pairs = [
            f"{name} = {value:.8g}" for name, value in zip(answer["variables"], values, strict=True)
        ]
        return ", ".join(pairs[:12]) + ", …" * (len(pairs) > 12)

    yield "Parameters: " + (
        ", ".join(f"{p['name']} = {p['value']:g}" for p in answer["parameters"]) or "none"
    )
    yield f"Regime: {answer['regime']}"
    for each in answer["equilibria"]:
        yield f"Equilibrium, {each['kind']}: {state(each['state'])}"
    for each in answer["cycles"]:
        yield f"Cycle, {'stable' if each['stable'] else 'unstable'}: period {each['period']:.8g}"
    if answer["lyapunov"] is not None:
        yield f"Largest Lyapunov exponent: {answer['lyapunov']:.3g}"
    yield f"After {answer['duration']:g}: {state(answer['final'])}"
    diagram = answer.get("diagram", {"points": [], "notes": []})
    for each in diagram["points"]:
        kind = f"{each['criticality'] or ''} {each['kind']}".strip()
        yield f"At {diagram['along']} = {each['value']:.9g}: {kind}"
    if "along" in diagram and not diagram["points"]:
        yield f"No bifurcation was found along {diagram['along']}."
    yield from (f"Note: {each}" for each in (*answer["notes"], *diagram["notes"]))
