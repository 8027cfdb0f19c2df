"""Serving a WSGI application with waitress."""

import contextlib
import logging
import socket
import threading
import time
import webbrowser
from typing import Any

import psutil
import waitress
from threadpoolctl import threadpool_limits

from engine.errors import InputError
from service import settings
from service.storage.stores import sweep_stores

log = logging.getLogger(__name__)

_EVERYWHERE = ("0.0.0.0", "::")
_THREADS = 16
"""Most of them wait their turn in `service.jobs.load`, which can then see how long the queue is."""


def serve(application: Any, host: str, port: int, browser: bool) -> None:
    share_cores()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a class does queue
    try:
        server = waitress.create_server(
            application,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=500,  # a browser keeps up to six open
            max_request_body_size=2**28,
            ident="Metascope",
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot serve on {host}:{port} ({error}). Choose another --port or --host."
        ) from error
    port = getattr(server, "effective_port", port)
    shown = "127.0.0.1" if host == "0.0.0.0" else "::1" if host == "::" else host
    address = _url(shown, port)
    print(f"Metascope is at {address}  (Ctrl+C stops it)", flush=True)
    if host in _EVERYWHERE:
        others = [_url(each, port) for each in network_addresses()]
        application.config["CLASS_ADDRESS"] = others[0] if others else None
        print("Students open " + (" or ".join(others) or "nothing yet: no network"), flush=True)
    threading.Thread(target=_sweep, daemon=True, name="sweep").start()
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        server.run()


def share_cores() -> None:
    threadpool_limits(1, "blas")  # the matrices are small, and idle BLAS threads spin


def network_addresses() -> list[str]:
    """This machine's IPv4 addresses on interfaces that are up, bridges and tunnels last."""
    up = {name for name, stats in psutil.net_if_stats().items() if stats.isup}
    found = [
        (name.startswith(("docker", "br-", "veth", "virbr", "tun", "utun", "vEth")), each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET and not each.address.startswith("127.")
    ]
    return [address for _, address in sorted(found)]


def _url(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.url_prefix()}"


def _sweep() -> None:
    while True:
        try:
            sweep_stores()
        except Exception as error:
            log.warning("Expired entries could not be removed: %r", error)
        time.sleep(600)
