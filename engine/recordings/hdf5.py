"""Looking into an HDF5 file of a known layout. Nothing is followed outside it, or unpickled
freely."""

import io
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.recordings.source import Source

_MOST_GROUPS, _DEEPEST = 5000, 8


class Group:
    def __init__(self, node: Any, source: Source, sizes: list[int]) -> None:
        self.node, self.source, self._sizes = node, source, sizes

    @property
    def path(self) -> str:
        return str(self.node.name).strip("/")

    def __contains__(self, name: str) -> bool:
        return self.member(name) is not None

    def member(self, name: str, hops: int = 0) -> Any:
        import h5py

        node = self.node.file if name.startswith("/") else self.node
        for step in filter(None, name.split("/")):
            link = node.get(step, getlink=True) if isinstance(node, h5py.Group) else None
            if isinstance(link, h5py.SoftLink) and hops < _DEEPEST:
                node = Group(node, self.source, self._sizes).member(link.path, hops + 1)
            elif isinstance(link, h5py.HardLink):
                node = node[step]
            else:
                return None
        elsewhere = isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)
        return None if elsewhere else node

    def shape(self, name: str) -> tuple[int, ...]:
        """Empty unless `name` is a dataset."""
        return tuple(getattr(self.member(name), "shape", None) or ())

    def array(self, name: str) -> Array:
        node = self.member(name)
        if not hasattr(node, "dtype"):
            raise InputError(f"“{self.source.name}” lacks “{name}”, which its format has.")
        self._sizes.append(max(node.nbytes, int(np.prod(node.chunks or 0)) * node.dtype.itemsize))
        self.source.admit(sum(self._sizes))
        return np.asarray(node[()])

    def texts(self, name: str) -> list[str]:
        return [text(each) for each in self.array(name).ravel()] if name in self else []

    def fact(self, key: str, of: str = "") -> Any:
        """An attribute of this group or of a member; a single one as a plain value, or None."""
        node = self.member(of)
        value = None if node is None else node.attrs.get(key)
        value = (
            value.item()
            if isinstance(value, np.ndarray | np.generic) and value.size == 1
            else value
        )
        return text(value) if isinstance(value, bytes) else value

    def unpickled(self, key: str, of: str = "") -> Any:
        """An attribute that PyTables pickled."""
        content = bytes(self.member(of).attrs[key])
        self.source.admit(40 * len(content))
        return _PlainUnpickler(io.BytesIO(content), encoding="utf-8").load()

    def groups(self) -> Iterator["Group"]:
        import h5py

        for name in self.node:
            if isinstance(self.node.get(name, getlink=True), h5py.HardLink) and isinstance(
                self.node[name], h5py.Group
            ):
                yield Group(self.node[name], self.source, self._sizes)

    def walk(self) -> Iterator["Group"]:
        """This group and those below it, each once."""
        waiting, seen = [self], {self.node.id}
        while waiting and len(seen) < _MOST_GROUPS:
            yield (group := waiting.pop(0))
            fresh = [each for each in group.groups() if each.node.id not in seen]
            seen |= {each.node.id for each in fresh}
            waiting += fresh


class _PlainUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        raise InputError(
            f"The file's column names hold a pickled “{name[:40]}”, which is never opened because "
            "it can run code. Save the table as CSV or Parquet."
        )


@contextmanager
def open_root(source: Source) -> Iterator[Group]:
    import h5py

    with source.open() as stream, h5py.File(stream, "r") as file:
        yield Group(file, source, [])


def text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def positive(value: Any) -> float | None:
    """A frame rate, if `value` is one. A float32 of 29.97 is 29.97."""
    return float(f"{value:.7g}") if isinstance(value, int | float) and 0 < value < 1e9 else None
