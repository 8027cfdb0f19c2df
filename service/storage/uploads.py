"""Users' files. Each belongs to the browser that sent it, and expires."""

import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO

from engine.errors import InputError
from service.errors import BusyError, ServiceError, UnavailableError
from service.storage.cache import PRIVATE_SECONDS
from service.storage.stores import store
from service.visit import current_visit

MOST_BYTES = 200 * 10**6
_VISITOR_BYTES, _VISITOR_FILES, _ALL_BYTES, _ALL_FILES = 600 * 10**6, 100, 4 * 10**9, 5000
_ARRIVING_SECONDS = 60
"""An upload is in the ledger while it is being stored, and is not yet lost."""
_PIECE = 8 * 2**20
"""Files are stored in pieces, so that receiving one takes little memory."""


@dataclass(frozen=True)
class Upload:
    id: str
    name: str
    size: int
    owner: str
    expires: float

    def read(self) -> bytes:
        with _reaching_store():
            pieces = [store("uploads").get(key) for key in self._keys()]
        if None in pieces:
            raise InputError(f"The upload “{self.name}” has expired. Upload it again.")
        if sum(map(len, pieces)) != self.size:
            raise InputError(f"The stored copy of “{self.name}” is cut short. Upload it again.")
        return b"".join(pieces)

    def _keys(self) -> list[str]:
        return [f"{self.id}:{start}" for start in range(0, self.size, _PIECE)]


def too_large(what: str) -> str:
    return (
        f"{what} is larger than the 200 MB limit for uploads. "
        "The command line has no such limit: see metascope --help."
    )


def save_upload(name: str, stream: IO[bytes], size: int) -> Upload:
    """Keep the `size` bytes of `stream` for the current visitor."""
    name = name.replace("\\", "/").rsplit("/", 1)[-1][-200:] or "upload"
    if size > MOST_BYTES:
        raise InputError(too_large(f"“{name}”"))
    if size == 0:
        raise InputError(f"“{name}” is empty.")
    owner = current_visit.get().visitor
    upload = Upload(secrets.token_hex(8), name, size, owner, time.time() + PRIVATE_SECONDS)
    with _ledger() as ledger:
        own = [each.size for each in ledger.values() if each.owner == owner]
        if sum(own) + size > _VISITOR_BYTES or len(own) >= _VISITOR_FILES:
            raise BusyError("You can keep 100 uploads and 600 MB at a time. Remove one first.")
        total = sum(each.size for each in ledger.values())
        if total + size > _ALL_BYTES or len(ledger) >= _ALL_FILES:
            raise BusyError("The server has no room for more uploads until older ones expire.")
        ledger[upload.id] = upload
    try:
        with _reaching_store():
            missing = size
            for key in upload._keys():
                piece = stream.read(min(_PIECE, missing))
                missing -= len(piece)
                store("uploads").set(key, piece, PRIVATE_SECONDS)
            if missing:
                raise InputError(f"“{name}” arrived cut short. Upload it again.")
            store("uploads").set(upload.id, upload, PRIVATE_SECONDS)
    except (InputError, ServiceError):
        with suppress(ServiceError):  # it expires anyway
            _remove(upload)
        raise
    return upload


def find_upload(upload_id: str) -> Upload:
    """One of the current visitor's uploads. Someone else's looks just like one that expired."""
    with _reaching_store():
        upload = store("uploads").get(upload_id)
    if not isinstance(upload, Upload) or upload.owner != current_visit.get().visitor:
        raise InputError(
            "That upload has expired or was made in another browser. Upload the file again."
        )
    return upload


def own_uploads() -> list[Upload]:
    """Those that a full Redis has evicted, whole or in part, are dropped from the ledger."""
    with _ledger() as ledger:
        own = [each for each in ledger.values() if each.owner == current_visit.get().visitor]
        backend, recently = store("uploads"), time.time() + PRIVATE_SECONDS - _ARRIVING_SECONDS
        whole = [each for each in own if all(map(backend.has, (each.id, *each._keys())))]
        for lost in (each for each in own if each not in whole):
            if lost.expires < recently or backend.has(lost.id):
                del ledger[lost.id]
        return whole


def delete_upload(upload_id: str) -> None:
    with _ledger() as ledger:
        listed = ledger.get(upload_id)
    own = listed and listed.owner == current_visit.get().visitor
    _remove(listed if listed and own else find_upload(upload_id))


def _remove(upload: Upload) -> None:
    with _ledger() as ledger:
        ledger.pop(upload.id, None)
        for key in (upload.id, *upload._keys()):
            store("uploads").delete(key)


@contextmanager
def _ledger() -> Iterator[dict[str, Upload]]:
    """Every live upload, under a lock that holds across processes."""
    with _reaching_store():
        backend = store("uploads")
        deadline = time.monotonic() + 6
        while not backend.add("ledger-lock", 1, 5):
            if time.monotonic() > deadline:
                raise BusyError("The upload store is busy. Try again.")
            time.sleep(0.01)
        try:
            saved: dict[str, Upload] = backend.get("ledger") or {}
            ledger = {key: each for key, each in saved.items() if each.expires > time.time()}
            yield ledger
            backend.set("ledger", ledger, PRIVATE_SECONDS)
        finally:
            backend.delete("ledger-lock")


@contextmanager
def _reaching_store() -> Iterator[None]:
    try:
        yield
    except (InputError, ServiceError):
        raise
    except Exception as error:
        cause = type(error).__name__
        if re.search("disk is full|No space left|quota exceeded|maxmemory", str(error), re.I):
            raise UnavailableError(
                "The server's storage is full, so nothing can be kept."
            ) from error
        raise UnavailableError(f"The upload store cannot be reached ({cause}).") from error
