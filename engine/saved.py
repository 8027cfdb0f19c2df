"""Opening the JSON files that Metascope saves."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from engine.errors import InputError


@contextmanager
def saved_json(path: str | Path, what: str, version: int) -> Iterator[dict[str, Any]]:
    """The file's content. A missing or malformed field inside the block is put down to the file."""
    try:
        saved = json.loads(Path(path).read_bytes())
        if saved["version"] > version:
            raise InputError(f"“{path}” was saved by a later Metascope. Upgrade to open it.")
        yield saved
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"“{path}” cannot be opened: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"“{path}” does not hold {what} ({error!r:.80}).") from None
