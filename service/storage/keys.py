"""Cache keys from content. flask-caching's own would give two large arrays one key."""

import dataclasses
import functools
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np


def content_key(*parts: object) -> str:
    """A hash of plain data (numbers, text, arrays, containers, dataclasses) and of the code."""
    digest = hashlib.sha256(_code_version())
    _feed(digest, parts)
    return digest.hexdigest()[:40]


@functools.cache
def _code_version() -> bytes:
    digest, root = hashlib.sha256(np.__version__.encode()), Path(__file__).parents[2]
    for package in ("engine", "service", "components", "pages", "assets"):
        files = sorted((root / package).rglob("*"))
        for source in (each for each in files if each.suffix in (".py", ".json", ".js", ".css")):
            digest.update(source.read_bytes())
    return digest.digest()


def _feed(digest: Any, value: object) -> None:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # a default of 1 and a URL's 1.0 are one setting
    if value is None or isinstance(value, str | int | float | complex):
        digest.update(f"{value!r};".encode())
    elif isinstance(value, bytes):
        digest.update(b"bytes%d;" % len(value))
        digest.update(value)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        digest.update(f"{value.dtype.str}{value.shape};".encode())
        digest.update(np.ascontiguousarray(value).data)
    elif isinstance(value, Mapping):
        _feed(digest, ("mapping", *sorted(value.items(), key=lambda item: repr(item[0]))))
    elif isinstance(value, tuple | list):
        digest.update(b"[%d;" % len(value))
        for item in value:
            _feed(digest, item)
    elif dataclasses.is_dataclass(value):
        fields = [getattr(value, each.name) for each in dataclasses.fields(value)]
        _feed(digest, (type(value).__qualname__, *fields))
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a cache key.")
