"""The `metascope` command: serves the dashboard, or analyses files."""

import argparse
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import metadata

import service.commands
from engine.errors import InputError
from service.errors import ServiceError


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe has no σ
            stream.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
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
    for found in pkgutil.iter_modules(service.commands.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"service.commands.{found.name}")
            summary = (module.__doc__ or "").splitlines()[0]
            name = found.name.replace("_", "-")
            command = commands.add_parser(name, help=summary, description=module.__doc__)
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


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
    from app import create_app
    from service.web.helpers import allow_helpers
    from service.web.server import serve

    allow_helpers("pages:all_pages")
    serve(create_app().server, arguments.host, arguments.port, not arguments.no_browser)


def _compile(arguments: argparse.Namespace) -> None:
    from pages import all_pages

    for page in all_pages():
        page.warm()
    print("The kernels are compiled.")


if __name__ == "__main__":
    sys.exit(main())
