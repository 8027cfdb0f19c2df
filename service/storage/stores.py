"""The flask-caching stores: diskcache by default, Redis when it is configured."""

import functools
import logging
import shutil
import sqlite3
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import diskcache
from cachetools import LRUCache
from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from service import settings

log = logging.getLogger(__name__)

_FRAME_BYTES = 96 * 2**20
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
"""Only these empty a store. Any other error may pass, and must not cost anyone their uploads."""
_AT_ONCE = 3
"""Uses of one store. Each opens its own database and closes it, so few files are ever open."""


class DiskBackend(BaseCache):
    """diskcache behind flask-caching. A damaged folder is emptied, and the store carries on."""

    def __init__(self, folder: Path, limit: int | None) -> None:
        super().__init__(default_timeout=0)
        self._folder, self._limit = folder, limit
        self._disk: diskcache.Cache | None = None
        self._lock, self._room = threading.Lock(), threading.Semaphore(_AT_ONCE)

    @classmethod
    def factory(cls, app: Any, config: Any, args: Any, kwargs: Any) -> "DiskBackend":
        return cls(config["CACHE_DIR"], config["CACHE_BYTES"])

    def get(self, key: str) -> Any:
        return self._use(lambda disk: disk.get(key))

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return bool(self._use(lambda disk: disk.set(key, value, timeout or None)))

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        return bool(self._use(lambda disk: disk.add(key, value, timeout or None)))

    def delete(self, key: str) -> bool:
        return bool(self._use(lambda disk: disk.delete(key)))

    def has(self, key: str) -> bool:
        return bool(self._use(lambda disk: key in disk))

    def clear(self) -> bool:
        self._use(lambda disk: disk.clear())
        return True

    def sweep(self) -> None:
        """Take what has expired off the disk."""
        self._use(lambda disk: disk.expire())

    def _use(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        try:
            return self._once(action)
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF not in _DAMAGE:
                raise
            log.warning("Rebuilding the damaged cache in %s: %r", self._folder, error)
            with self._lock:
                self._disk = None
                shutil.rmtree(self._folder, ignore_errors=True)
            return self._once(action)

    def _once(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        with self._room:
            disk = self._open()
            try:
                return action(disk)
            finally:
                disk.close()

    def _open(self) -> diskcache.Cache:
        with self._lock:
            if self._disk is None:
                policy = "least-recently-stored" if self._limit else "none"
                options = {"eviction_policy": policy, "size_limit": self._limit or 2**60}
                self._disk = diskcache.Cache(self._folder, timeout=10, **options)
            return self._disk


class MemoryBackend(BaseCache):
    """Bytes in this process's memory. Beyond the limit, the least recently used go."""

    def __init__(self, limit: int) -> None:
        super().__init__(default_timeout=0)
        self._entries: LRUCache[str, bytes] = LRUCache(limit, getsizeof=len)
        self._lock = threading.Lock()

    @classmethod
    def factory(cls, app: Any, config: Any, args: Any, kwargs: Any) -> "MemoryBackend":
        return cls(config["CACHE_BYTES"])

    def get(self, key: str) -> Any:
        with self._lock:
            return self._entries.get(key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        if len(value) > self._entries.maxsize / 16:
            return False
        with self._lock:
            self._entries[key] = value
        return True

    def clear(self) -> bool:
        with self._lock:
            self._entries.clear()
        return True


@functools.cache
def frame_store() -> BaseCache:
    """Frames are cheaper to make again than to fetch from a disk or from Redis."""
    backend = f"{__name__}.MemoryBackend"
    return _backend("frames", {"CACHE_TYPE": backend, "CACHE_BYTES": _FRAME_BYTES})


def store(name: Literal["results", "uploads"]) -> BaseCache:
    """Results are evicted beyond the size limit; uploads only expire."""
    return _store(name, settings.redis_url(), settings.cache_folder())


@functools.cache
def redis_client(url: str) -> Any:
    """A client that gives up quickly, so that no request hangs while Redis is away."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    retry = Retry(NoBackoff(), 1)  # once, for a connection left over from before a restart
    return redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=1, retry=retry)


@functools.cache
def _store(name: str, url: str | None, folder: Path) -> BaseCache:
    if url:
        config = {
            "CACHE_TYPE": "RedisCache",
            "CACHE_REDIS_HOST": redis_client(url),
            "CACHE_KEY_PREFIX": f"metascope:{name}:",
        }
    else:
        config = {
            "CACHE_TYPE": f"{__name__}.DiskBackend",
            "CACHE_DIR": folder / name,
            "CACHE_BYTES": settings.cache_limit() if name == "results" else None,
        }
    return _backend(name, config)


def _backend(name: str, config: dict[str, Any]) -> BaseCache:
    app = Flask(name)  # its own, because jobs and commands use the stores outside any request
    cache = Cache(app, config=config, with_jinja2_ext=False)
    with app.app_context():
        backend: BaseCache = cache.cache
    return backend


def sweep_stores() -> None:
    for backend in (store("results"), store("uploads")):
        if isinstance(backend, DiskBackend):
            backend.sweep()
