"""Links for other people's devices."""

from collections.abc import Mapping
from urllib.parse import urlsplit

import segno

_LONGEST_CODE = 1500
"""Characters beyond which a QR code is too fine for a phone across a room."""


def shareable(url: str, class_address: str | None) -> Mapping[str, str | None]:
    """`url` and its QR code, with a loopback host replaced by one that a class can reach."""
    parts, note = urlsplit(url), "Uploaded files stay private: a link to one opens only here."
    if parts.hostname in ("127.0.0.1", "localhost", "::1", "0.0.0.0"):
        if class_address:
            url = parts._replace(netloc=urlsplit(class_address).netloc).geturl()
        else:
            note = "This link works only on this computer. For a class: metascope --host 0.0.0.0"
    if len(url.encode()) > _LONGEST_CODE:
        return {"url": url, "qr": None, "note": "This link is too long for a QR code."}
    code = segno.make(url, micro=False).svg_data_uri(omitsize=True, light="#fff", border=3)
    return {"url": url, "qr": code, "note": note}
