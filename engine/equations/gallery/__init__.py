"""Classic models, each a file whose first two lines are its title and what to drag."""

import functools
from collections.abc import Mapping
from pathlib import Path


@functools.cache
def gallery() -> Mapping[str, str]:
    """Each text by its title."""
    texts = (each.read_text("utf-8") for each in sorted(Path(__file__).parent.glob("*.ode")))
    return {text.partition("\n")[0].removeprefix("# "): text for text in texts}
