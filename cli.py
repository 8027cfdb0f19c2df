"""The `metascope` command: serves the dashboard, or analyses files."""

import sys
from collections.abc import Sequence
from typing import Any

from service import commands


def main(argv: Sequence[str] | None = None) -> int:
    return commands.main(argv, _create_app)


def _create_app() -> Any:
    from app import create_app  # only when serving, so that the other commands start quickly

    return create_app()


if __name__ == "__main__":
    sys.exit(main())
