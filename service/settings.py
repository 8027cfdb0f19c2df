"""What the environment configures."""

import functools
import os
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from engine.errors import InputError


def check() -> None:
    """Refuse a bad setting at the start, rather than in the middle of a class."""
    cache_folder(), cache_limit(), redis_url()


def cache_folder() -> Path:
    """Private to this user, because diskcache unpickles what it finds there."""
    folder = Path(os.environ.get("METASCOPE_CACHE") or platformdirs.user_cache_dir("metascope"))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def cache_limit() -> int:
    """In bytes."""
    text = os.environ.get("METASCOPE_CACHE_MB") or "2048"
    if not text.isdecimal() or int(text) == 0:
        raise InputError(f"METASCOPE_CACHE_MB must be a positive whole number, not “{text}”.")
    return int(text) * 2**20


def lesson_folder() -> Path:
    return Path(os.environ.get("METASCOPE_LESSONS") or "lessons")


def redis_url() -> str | None:
    url = os.environ.get("METASCOPE_REDIS_URL") or None
    if url and not url.startswith(("redis://", "rediss://")):
        raise InputError("METASCOPE_REDIS_URL must begin with redis:// or rediss://.")
    if url and not _has_redis_extra():
        raise InputError("METASCOPE_REDIS_URL needs the redis extra: pip install '.[redis]'.")
    return url


@functools.cache
def _has_redis_extra() -> bool:
    return bool(find_spec("redis") and find_spec("celery"))


def url_prefix() -> str:
    """With a slash at each end."""
    inner = os.environ.get("METASCOPE_PREFIX", "").strip("/")
    return f"/{inner}/" if inner else "/"
