"""Compiling with numba, with a disk cache that notices edits to imported files."""

import functools
import hashlib
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_ENGINE = Path(__file__).parent
_KERNELS = Path(os.environ.get("NUMBA_CACHE_DIR") or _ENGINE / "__pycache__") / "kernels"
_IMPORT = re.compile(rb"^from (engine[\w.]*) import", re.MULTILINE)
_config_lock = threading.RLock()

# Lets loops vectorise and use fused multiply-add, but keeps NaN and infinity meaningful.
_VECTOR_MATH = {"contract", "reassoc", "arcp", "nsz"}

any_int: Callable[[int], int] = cast(Any, np.intp)
"""Wraps a constant passed from kernel to kernel; numba would compile a copy for each literal."""


def jit(function: Function) -> Function:
    """Compile a kernel on first use. It releases the GIL, and 1/0 gives infinity."""
    return _compile(function, fastmath=False)


def jit_fast(function: Function) -> Function:
    """As `jit`, but sums may be reordered, which lets reductions vectorise."""
    return _compile(function, fastmath=_VECTOR_MATH)


def jit_brief(function: Function) -> Function:
    """As `jit`, for work of microseconds. It keeps the GIL, which takes longer to get back."""
    return _compile(function, fastmath=False, nogil=False)


def jit_inline(function: Function) -> Function:
    """A small piece of a kernel, pasted into each caller."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


@functools.cache
def c_function(function: Callable[..., None], signature: Any, fast: bool = False) -> Any:
    """Compile to a C function. Kernels call it by its `.address` (see `dynamics.calls`)."""
    with _cache_for(function) as cache:
        options: dict[str, Any] = {
            "error_model": "numpy",
            "fastmath": _VECTOR_MATH if fast else False,
        }
        return numba.cfunc(signature, cache=cache, **options)(function)


def forget_kernels() -> None:
    """Delete the compiled kernels on disk, so that damaged ones are rebuilt."""
    shutil.rmtree(_KERNELS, ignore_errors=True)


def _compile(function: Function, fastmath: bool | set[str], nogil: bool = True) -> Function:
    with _cache_for(function) as cache:
        options: dict[str, Any] = {"nogil": nogil, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(cache=cache, fastmath=fastmath, **options)(function))


@contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    """Point numba at a folder named after the function's source and all that it imports."""
    source = Path(function.__code__.co_filename)
    if not source.is_file():  # typed into a notebook or a prompt
        yield False
        return
    with _config_lock:
        config: Any = numba.config
        before = config.CACHE_DIR
        config.CACHE_DIR = str(_KERNELS / _stamp(source))
        try:
            yield True
        finally:
            config.CACHE_DIR = before


@functools.cache
def _stamp(source: Path) -> str:
    text = source.read_bytes()
    digest = hashlib.sha256(text)
    for module in _IMPORT.findall(text):
        imported = _ENGINE.parent / (module.decode().replace(".", "/") + ".py")
        if imported.is_file():
            digest.update(_stamp(imported).encode())
    return digest.hexdigest()[:16]
