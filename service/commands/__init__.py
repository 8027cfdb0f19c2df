"""The `metascope` command line.

A folder of `service` with a `cli.py` gives a command. That has a docstring for `--help`, a `NAME`,
`configure(parser)` and `run(arguments)`. Heavy imports belong inside `run`.
"""

import argparse
import importlib
import io
import pkgutil
import sys
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from engine.errors import InputError
from service.errors import ServiceError

PAGES = "pages:all_pages"
"""The function that lists the pages. The service is below them, so it is told only this name."""


def main(argv: Sequence[str] | None, create_app: Callable[[], Any]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe has no σ
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = _parser().parse_args(argv, argparse.Namespace(create_app=create_app))
        arguments.run(arguments)
    except (InputError, ServiceError, OSError) as error:
        print(f"metascope: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="metascope",
        description="Explore metastable dynamics. Without a command, serves the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"metascope {_version()}")
    _configure_serve(parser, top=True)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    _configure_serve(commands.add_parser("serve", help="Serve the dashboard (the default)."))
    ahead = commands.add_parser("compile", help="Compile the kernels now, not at the first start.")
    ahead.set_defaults(run=_compile)
    for module in command_modules():
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(module.NAME, help=summary, description=module.__doc__)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def command_modules() -> list[ModuleType]:
    folders = sorted(each.parent.name for each in Path(__file__).parents[1].glob("*/cli.py"))
    return [importlib.import_module(f"service.{folder}.cli") for folder in folders]


def _configure_serve(parser: argparse.ArgumentParser, top: bool = False) -> None:
    parser.argument_default = argparse.SUPPRESS  # so that flags count on either side of `serve`
    parser.add_argument("--host", help="default 127.0.0.1; 0.0.0.0 lets a class connect")
    parser.add_argument("--port", type=_port, help="default 8050")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    if top:
        parser.set_defaults(run=_serve, host="127.0.0.1", port=8050, no_browser=False)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"must be a number from 0 to 65535, not “{text}”")
    return int(text)


def _version() -> str:
    try:
        return metadata.version("metascope")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _serve(arguments: argparse.Namespace) -> None:
    from service.web.helpers import allow_helpers
    from service.web.server import serve

    allow_helpers(PAGES)
    serve(arguments.create_app().server, arguments.host, arguments.port, not arguments.no_browser)


def _compile(arguments: argparse.Namespace) -> None:
    for page in pkgutil.resolve_name(PAGES)():
        page.warm()
    print("The kernels are compiled.")
