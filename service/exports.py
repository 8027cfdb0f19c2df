"""Results as strict JSON and as CSV."""

import binascii
import csv
import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import orjson

_OPTIONS = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_PASSTHROUGH_DATACLASS


def to_json(value: object) -> bytes:
    """NaN and infinity become null, and a complex number `[re, im]`."""
    return orjson.dumps(value, default=_plain, option=_OPTIONS)


def drawing_json(slots: Mapping[str, object], **facts: object) -> bytes:
    """Packed arrays are listed once, in base64, and stand in the drawing as `{"$": index}`."""
    arrays: dict[bytes, int] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            return {"$": arrays.setdefault(value, len(arrays))}
        return _plain(value)

    drawn = orjson.Fragment(orjson.dumps(slots, default=plain, option=_OPTIONS))
    listed = b'","'.join(binascii.b2a_base64(each, newline=False) for each in arrays)
    return orjson.dumps({**facts, "slots": drawn, "arrays": orjson.Fragment(b'["%s"]' % listed)})


def print_json(value: object) -> None:
    """As bytes, because JSON is UTF-8 whatever the terminal's encoding is."""
    sys.stdout.buffer.write(to_json(value) + b"\n")


def to_csv(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value


def _plain(value: Any) -> Any:
    if hasattr(value, "wire"):
        return value.wire()
    if isinstance(value, complex | np.complexfloating):
        return [float(value.real), float(value.imag)]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A {type(value).__name__} has no JSON form.")
