"""NumPy, HDF5 and MATLAB files, as arrays by path. Nothing is unpickled or followed outside."""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from engine.errors import InputError
from engine.recordings.source import PIECE, Source

Arrays: TypeAlias = dict[str, Any]
"""Arrays, or HDF5 datasets not yet read, by paths such as "worm1/angles"."""

_MOST_ENTRIES, _DEEPEST = 20_000, 20
_MATLAB_COMPRESSED = 15


@contextmanager
def open_npy(source: Source) -> Iterator[Arrays]:
    with source.open() as stream:
        _check_npy(stream, source)
        stream.seek(0)
        mapped = isinstance(source.content, Path)
        array = np.load(source.content, "r") if mapped else np.load(stream)
    yield _flatten(array, source)


@contextmanager
def open_npz(source: Source) -> Iterator[Arrays]:
    arrays = {}
    with source.open() as stream, np.load(stream) as archive:
        for member in archive.zip.namelist():
            if member.endswith(".npy"):
                with archive.zip.open(member) as inner:
                    _check_npy(inner, source)
                arrays[member.removesuffix(".npy")] = archive[member]
    yield _flatten(arrays, source)


@contextmanager
def open_matlab(source: Source) -> Iterator[Arrays]:
    """Up to version 7; version 7.3 is HDF5."""
    from scipy.io import loadmat

    with source.open() as stream, warnings.catch_warnings(action="ignore"):
        if source.most_bytes is not None:
            _check_matlab(stream, source)
        stream.seek(0)
        variables = loadmat(stream, simplify_cells=True)
    yield _flatten({key: each for key, each in variables.items() if key[:2] != "__"}, source)


@contextmanager
def open_hdf5(source: Source) -> Iterator[Arrays]:
    import h5py

    with source.open() as stream, h5py.File(stream, "r") as file:
        walk = _Hdf5Walk(source)
        yield _flatten(walk.visit(file, 0), source)


class _Hdf5Walk:
    """Turns groups into dictionaries. Links, and data kept in other files, are passed by."""

    def __init__(self, source: Source) -> None:
        self._source, self._size = source, 0
        self._seen: set[Any] = set()

    def visit(self, node: Any, depth: int) -> Any:
        import h5py

        if node.id in self._seen or depth > _DEEPEST or isinstance(node, h5py.Datatype):
            return None
        self._seen.add(node.id)
        _count(len(self._seen), self._source)
        facts = {key: node.attrs[key] for key in node.attrs if _is_small(node.attrs.get_id(key))}
        if isinstance(node, h5py.Dataset):
            return _Described(self._dataset(node, facts, depth), facts)
        own = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
        return facts | {key: self.visit(node[key], depth + 1) for key in own if key[:1] != "#"}

    def _dataset(self, node: Any, facts: dict[str, Any], depth: int) -> Any:
        import h5py

        if node.external or node.is_virtual or not node.size or "MATLAB_empty" in facts:
            return None
        self._size += max(node.nbytes, int(np.prod(node.chunks or 0)) * node.dtype.itemsize)
        self._source.admit(self._size)
        matlab = facts.get("MATLAB_class")
        if h5py.check_ref_dtype(node.dtype):
            _count(node.size, self._source)
            return [self.visit(node.file[each], depth + 1) for each in node[()].flat if each]
        if matlab == b"char":
            lines = ["".join(map(chr, line)) for line in np.atleast_2d(node[()].T)]
            return np.array(lines).squeeze()
        if matlab:
            return node[()].T.squeeze()  # MATLAB stores columns first
        return node if node.dtype.kind in "fiub" and node.ndim > 1 else node[()]


class _Described:
    """A dataset and its attributes."""

    def __init__(self, value: Any, facts: dict[str, Any]) -> None:
        self.value, self.facts = value, facts


def _is_small(attribute: Any) -> bool:
    shape = attribute.shape
    return shape is not None and attribute.dtype.kind in "fiuSO" and np.prod(shape) <= 10_000


def _flatten(tree: Any, source: Source) -> Arrays:
    arrays: Arrays = {}

    def add(path: str, node: Any) -> None:
        members: dict[Any, Any] = {}
        if isinstance(node, bytes | str | int | float | np.generic):
            node = np.asarray(node)
        if isinstance(node, _Described):
            add(path, node.value)
            members = node.facts
        elif isinstance(node, dict):
            members = node
        elif isinstance(node, list) or (hasattr(node, "dtype") and node.dtype.kind in "OSU"):
            items = node if isinstance(node, list) else node.ravel().tolist()
            texts = [_text(each) for each in items]
            if any(texts):  # MATLAB keeps a name that was left out as an empty matrix
                texts = [
                    text or "" if _is_empty(each) else text
                    for text, each in zip(texts, items, strict=True)
                ]
            if None not in texts:
                arrays[path] = np.array(texts, object)
            else:
                members = dict(enumerate(items, 1))
        elif hasattr(node, "dtype") and node.dtype.names:
            members = {field: node[field] for field in node.dtype.names}
        elif hasattr(node, "dtype"):
            arrays[path] = node
        _count(len(arrays) + len(members), source)
        for key, member in members.items():
            add(f"{path}/{key}" if path else str(key), member)

    add("", tree)
    return arrays


def _text(item: Any) -> str | None:
    item = item.value if isinstance(item, _Described) else item
    item = item.item() if isinstance(item, np.ndarray) and item.ndim == 0 else item
    item = item.decode(errors="replace") if isinstance(item, bytes) else item
    return item.strip() if isinstance(item, str) else None


def _is_empty(item: Any) -> bool:
    item = item.value if isinstance(item, _Described) else item
    return item is None or (isinstance(item, np.ndarray | list) and np.size(item) == 0)


def _count(entries: int, source: Source) -> None:
    if entries > _MOST_ENTRIES:
        raise InputError(f"“{source.name}” holds more than {_MOST_ENTRIES:,} separate arrays.")


def _check_npy(stream: IO[bytes], source: Source) -> None:
    """NumPy sets aside as much memory as a header asks for."""
    npy = np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise InputError(
            f"“{source.name}” holds pickled Python objects, which are never opened because they "
            "can run code. Save plain arrays, such as numpy.savez(file, worm1=a, worm2=b)."
        )
    source.admit(math.prod(shape) * max(dtype.itemsize, 1))


def _check_matlab(stream: IO[bytes], source: Source) -> None:
    """Each variable is deflated, and does not say what size it will come to."""
    order = "<" if stream.read(128)[126:] == b"IM" else ">"
    size = 0
    while len(tag := stream.read(8)) == 8:
        kind, length = struct.unpack(f"{order}II", tag)
        packed, inflater = stream.read(length), zlib.decompressobj()
        for start in range(0, len(packed) if kind == _MATLAB_COMPRESSED else 0, PIECE // 64):
            size += len(inflater.decompress(packed[start : start + PIECE // 64]))
            source.admit(size)
