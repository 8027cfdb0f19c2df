"""What the environment configures."""

import os
from pathlib import Path

import platformdirs

from engine.errors import InputError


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


def redis_url() -> str | None:
    return os.environ.get("METASCOPE_REDIS_URL") or None


def url_prefix() -> str:
    """With a slash at each end."""
    inner = os.environ.get("METASCOPE_PREFIX", "").strip("/")
    return f"/{inner}/" if inner else "/"
