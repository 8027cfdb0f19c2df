"""Links for other people's devices."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import segno

from service.web.addresses import Adapter, network_addresses

_LONGEST_CODE = 1500
"""Characters beyond which a QR code is too fine for a phone across a room."""


def shareable(url: str, port: int | None, chosen: str | None = None) -> Mapping[str, Any]:
    """`url` and its QR code. If the server listens for a class on `port`, a loopback host gives
    way to the `chosen` one of this machine's addresses, or to the likeliest."""
    parts, note = urlsplit(url), "Uploaded files stay private: a link to one opens only here."
    adapters: list[Adapter] = []
    if parts.hostname in ("127.0.0.1", "localhost", "::1", "0.0.0.0"):
        adapters = network_addresses() if port else []
        if adapters:
            host = next((each for each in adapters if each.address == chosen), adapters[0]).address
            url = parts._replace(netloc=f"{host}:{port}").geturl()
        elif port:
            note = "This computer is on no network, so the link works only here."
        else:
            note = "This link works only on this computer. For a class: metascope --host 0.0.0.0"
    facts = {"url": url, "adapters": [vars(each) for each in adapters]}
    if len(url.encode()) > _LONGEST_CODE:
        return {**facts, "qr": None, "note": "This link is too long for a QR code."}
    code = segno.make(url, micro=False).svg_data_uri(omitsize=True, light="#fff", border=3)
    return {**facts, "qr": code, "note": note}
