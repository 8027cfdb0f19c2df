"""Serving a WSGI application with waitress, on a lecturer's laptop."""

import contextlib
import logging
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Iterator
from typing import Any

import waitress
from threadpoolctl import threadpool_limits
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer
from waitress.task import ErrorTask

from engine.errors import InputError
from service.exports import to_json
from service.storage.stores import sweep_stores
from service.storage.uploads import too_large
from service.web.addresses import network_addresses, url_of

log = logging.getLogger(__name__)

_EVERYWHERE = ("0.0.0.0", "::")
_THREADS = 16
"""Most of them wait their turn in `service.jobs.load`, which can then see how long the queue is."""
_CONNECTIONS = 1500
"""A browser keeps up to six open."""
_OTHER_FILES = 90
"""Open files that are kept free for the stores, the kernels, helpers and whatever is being sent."""


def serve(application: Any, host: str, port: int, browser: bool) -> None:
    """Until Ctrl+C, which ends the process."""
    share_cores()
    logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns of each request that queues
    sockets, limit = listen(host, port), connection_limit()
    channels: dict[int, Any] = {}
    server = waitress.create_server(
        _shedding(application, channels, limit),
        map=channels,
        sockets=sockets,
        threads=_THREADS,
        connection_limit=limit,
        channel_timeout=120 if limit == _CONNECTIONS else 3,
        cleanup_interval=1,
        asyncore_use_poll=True,
        max_request_body_size=2**28,
        ident="Metascope",
    )
    for each in channels.values():
        if isinstance(each, BaseWSGIServer):
            each.channel_class = _Channel
    port = sockets[0].getsockname()[1]
    address = url_of("127.0.0.1" if host == "0.0.0.0" else "::1" if host == "::" else host, port)
    signal.signal(signal.SIGINT, _stop)
    print(f"Metascope is at {address}  (Ctrl+C stops it)", flush=True)
    if host in _EVERYWHERE:
        application.config["CLASS_PORT"] = port
        others = [url_of(each.address, port) for each in network_addresses()]
        print("Students open " + (" or ".join(others) or "nothing yet: no network"), flush=True)
    threading.Thread(target=_sweep, daemon=True, name="sweep").start()
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def share_cores() -> None:
    threadpool_limits(1, "blas")  # the matrices are small, and idle BLAS threads spin


def listen(host: str, port: int) -> list[socket.socket]:
    """Sockets that no other server shares. On Windows, waitress's own would let a second in."""
    sockets: list[socket.socket] = []
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        for family, address in dict.fromkeys((each[0], each[4][0]) for each in found):
            sockets.append(socket.socket(family))
            option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
            sockets[-1].setsockopt(socket.SOL_SOCKET, option, 1)
            if family == socket.AF_INET6:
                sockets[-1].setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            sockets[-1].bind((address, port))
            port = sockets[-1].getsockname()[1]
    except (OSError, UnicodeError) as error:
        for each in sockets:
            each.close()
        raise InputError(
            f"Cannot serve on {host}:{port} ({error}). Choose another --port or --host."
        ) from error
    return sockets


def connection_limit() -> int:
    """As many as this process may have open, once it has asked for more than macOS's 256."""
    if sys.platform == "win32":
        return 480  # its select() takes 512
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _CONNECTIONS
    wanted = _CONNECTIONS + _OTHER_FILES
    wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
        soft = max(soft, wanted)
    return max(min(soft - _OTHER_FILES, _CONNECTIONS), 10)


def _shedding(application: Any, channels: dict[int, Any], limit: int) -> Any:
    """Near the limit, close each connection after its answer, so that every browser gets a turn.

    WSGI forbids the header for that, but waitress closes after an answer of unknown length.
    """

    def serve_one(environ: Any, start_response: Any) -> Any:
        if len(channels) < 0.6 * limit:
            return application(environ, start_response)

        def start(status: str, headers: list[tuple[str, str]], *rest: Any) -> Any:
            kept = [each for each in headers if each[0].lower() != "content-length"]
            return start_response(status, kept, *rest)

        return _streamed(application(environ, start))

    return serve_one


def _streamed(body: Any) -> Iterator[bytes]:
    try:
        yield from body
    finally:
        getattr(body, "close", lambda: None)()


class _Refusal(ErrorTask):
    """waitress refuses an oversized upload before the application sees it."""

    def execute(self) -> None:
        if self.request.error.code == 413:
            headers, body = [("Content-Type", "application/json")], {"error": too_large("The file")}
            answer = "413 Content Too Large", headers, to_json(body)
            self.request.error.to_response = lambda *_: answer
        super().execute()


class _Channel(HTTPChannel):
    error_task_class = _Refusal


def _stop(*_: object) -> None:
    """At once: a kernel cannot be interrupted, and the stores only ever hold whole entries."""
    os._exit(0)


def _sweep() -> None:
    while True:
        try:
            sweep_stores()
        except Exception as error:
            log.warning("Expired entries could not be removed: %r", error)
        time.sleep(600)
