"""Expensive results, kept across restarts, with the latest few also at hand in memory."""

import functools
import hashlib
import logging
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from service.storage.keys import content_key
from service.storage.stores import store
from service.visit import current_visit

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
log = logging.getLogger(__name__)

MISSING: Any = object()
PRIVATE_SECONDS = 12 * 3600
"""How long uploads last, and whatever is computed from them."""
_PUBLIC_SECONDS = 90 * 24 * 3600
_MEMORY_BYTES = 64 * 2**20
_MEMORY_ITEMS = 256

_recent: OrderedDict[str, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def remembered(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a function of plain data, ignoring a `progress=` keyword. Never change its result."""

    @functools.wraps(work)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        named = {name: value for name, value in kwargs.items() if name != "progress"}
        key = call_key(work, args, named)
        result = recall(key)
        if result is MISSING:
            result = work(*args, **kwargs)
            keep(key, result)
        return cast(Result, result)

    return wrapper


def call_key(work: Callable[..., Any], args: tuple[Any, ...], named: dict[str, Any]) -> str:
    return content_key(work.__module__, work.__qualname__, args, named)


def recall(key: str) -> Any:
    """The result, or `MISSING` if it is absent, damaged or out of reach."""
    with _lock:
        if key in _recent:
            _recent.move_to_end(key)
            return _recent[key][0]
    try:
        entry = store("results").get(key)
        if entry is None or hashlib.sha256(memoryview(entry)[32:]).digest() != entry[:32]:
            return MISSING
        result = pickle.loads(memoryview(entry)[32:])  # written by `keep`, never by a user
    except Exception as error:
        log.warning("The cache could not be read: %r", error)
        return MISSING
    _hold(key, result, len(entry))
    return result


def keep(key: str, result: object) -> bool:
    """Store a whole result. False if only this process's memory has it."""
    payload = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
    _hold(key, result, len(payload))
    seconds = PRIVATE_SECONDS if current_visit.get().private else _PUBLIC_SECONDS
    try:
        return bool(store("results").set(key, hashlib.sha256(payload).digest() + payload, seconds))
    except Exception as error:
        log.warning("The cache could not be written: %r", error)
        return False


def forget_recent() -> None:
    with _lock:
        _recent.clear()


def _hold(key: str, result: object, size: int) -> None:
    with _lock:
        _recent[key] = result, size
        total = sum(each for _, each in _recent.values())
        while len(_recent) > 1 and (total > _MEMORY_BYTES or len(_recent) > _MEMORY_ITEMS):
            total -= _recent.popitem(last=False)[1][1]
