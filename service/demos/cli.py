"""Save a page as one HTML file, in which one or two sliders work with no server."""

import argparse
import pkgutil
import sys
from pathlib import Path

from engine.errors import InputError

NAME = "export"
_EXPORT = "pages.demos:demo_of"
"""The pages are above the service, so it is told only this name."""


def configure(parser: argparse.ArgumentParser) -> None:
    told = "of the page, in quotes, such as '/ctrnn?ws=4&wp=-2.6', or as copied from the browser"
    parser.add_argument("address", metavar="ADDRESS", help=told)
    told = "the sliders that work"
    parser.add_argument("--sweep", required=True, metavar="NAME[,NAME]", help=told)
    parser.add_argument("--output", "-o", required=True, metavar="FILE", type=Path)
    parser.add_argument("--size", default="", metavar="MB", help="the file's most; default 15")


def run(arguments: argparse.Namespace) -> None:
    def show(share: float, message: str = "", partial: object = None) -> None:
        if sys.stderr.isatty():
            print(f"Computing the frames: {share:.0%}", end="\r", file=sys.stderr)

    output: Path = arguments.output
    if output.is_dir() or not output.parent.is_dir():
        raise InputError(f"{output} must be a file in a folder that exists.")
    export = pkgutil.resolve_name(_EXPORT)
    content, notches = export(arguments.address, arguments.sweep, arguments.size, show)
    output.write_bytes(content)
    counts = " and ".join(f"{len(texts)} values of {name}" for name, texts in notches.items())
    print(f"Wrote {output}: {len(content) / 1e6:.1f} MB, with {counts}.")
