"""Compiling with numba, with a disk cache that notices edits to imported files."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.ccallback import CFunc

from engine.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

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
    """Compile to a C function. Kernels call it by its `.address` (see `models.calls`)."""
    options = {"error_model": "numpy", "fastmath": _VECTOR_MATH if fast else False}
    compiled = CFunc(function, (signature.args, signature.return_type), {}, options)
    _cached(compiled, function).compile()
    return compiled


def _compile(function: Function, fastmath: bool | set[str], nogil: bool = True) -> Function:
    options: dict[str, Any] = {"nogil": nogil, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, _cached(numba.njit(fastmath=fastmath, **options)(function), function))


def _cached(compiled: Any, function: Callable[..., Any]) -> Any:
    if Path(function.__code__.co_filename).is_file():  # and was not typed into a notebook
        compiled._cache = KernelCache(function)
    return compiled
