"""Where compiled kernels are kept between starts.

numba's own cache notices edits to a kernel's file but not to what that imports, makes paths too
long for Windows, and raises if it cannot write. This one differs in those three ways.
"""

import functools
import hashlib
import logging
import os
import re
import tempfile
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import caching

log = logging.getLogger(__name__)

_ENGINE = Path(__file__).parent
_IMPORT = re.compile(rb"^from (engine[\w.]*) import \(?([\w,\s]+?)\)?$", re.MULTILINE)


@functools.cache
def kernel_folder() -> Path:
    """The first that can be written to, or else the first, which may hold kernels all the same."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = [Path(chosen)] if chosen else [_ENGINE / "__pycache__"]
    places.append(Path(platformdirs.user_cache_dir("metascope")))
    for folder in (each / "kernels" for each in places):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return places[0] / "kernels"


@functools.cache
def _stamp(source: Path) -> str:
    """A hash of the file, and of every module of the engine that it imports."""
    text = source.read_bytes()
    digest = hashlib.sha256(text)
    for module, names in _IMPORT.findall(text):
        base = _ENGINE.parent / module.decode().replace(".", "/")
        members = [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        for imported in (each for each in (base.with_suffix(".py"), *members) if each.is_file()):
            digest.update(_stamp(imported).encode())
    return digest.hexdigest()


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(kernel_folder())

    def get_source_stamp(self) -> str:
        return _stamp(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return f"{self._line} {self.get_source_stamp()}"


class _Files(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)

    def get_filename_base(self, name: str, flags: str) -> str:
        whole = super().get_filename_base(name, flags)
        return hashlib.sha256(whole.encode()).hexdigest()[:12]


class KernelCache(caching.FunctionCache):
    """A kernel that cannot be loaded is compiled, and one that cannot be saved still runs."""

    _impl_class = _Files

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # damage surfaces as almost anything
            self._attempt(self.flush)
            return None

    def save_overload(self, *arguments: Any) -> None:
        self._attempt(super().save_overload, *arguments)

    def _attempt(self, write: Any, *arguments: Any) -> None:
        try:
            write(*arguments)
        except OSError as error:
            _warn_once(error.strerror)


@functools.cache
def _warn_once(cause: str) -> None:
    log.warning("Kernels cannot be saved (%s), so the next start compiles them again.", cause)
