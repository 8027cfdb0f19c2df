"""A file to read: where its bytes are, and how large it may become once unpacked."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TypeAlias, cast

from engine.checks import nearest_name
from engine.errors import InputError
from engine.progress import Progress, quiet

Given: TypeAlias = str | os.PathLike[str] | bytes

PIECE = 2**20


@dataclass(frozen=True)
class Source:
    content: Path | bytes
    name: str
    most_bytes: int | None = None
    progress: Progress = quiet
    gzipped: bool = False

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        content = self.content
        with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream:
            yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if self.gzipped else stream

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def pieces(self) -> Iterator[bytes]:
        size = 0
        with self.open() as stream:
            while piece := stream.read(PIECE):
                size += len(piece)
                self.admit(size)
                yield piece

    def unpacked(self) -> "Source":
        """For formats that are not read from start to end."""
        if not self.gzipped:
            return self
        return replace(self, content=b"".join(self.pieces()), gzipped=False)

    def members(self) -> list[str]:
        """The names in a zip archive. `zipfile` unpacks no more than the sizes admitted here."""
        with self.open() as stream, zipfile.ZipFile(stream) as archive:
            self.admit(sum(each.file_size for each in archive.infolist()))
            return archive.namelist()

    def admit(self, size: int) -> None:
        """Refuse the file if it unpacks to `size` bytes and that is too many."""
        if self.most_bytes is not None and size > self.most_bytes:
            raise InputError(
                f"“{self.name}” unpacks to more than the {self.most_bytes / 1e6:g} MB limit for "
                "uploads. The command line has no such limit: see metascope --help."
            )

    def admit_values(self, count: int) -> None:
        """However tersely a file stores a number, it takes at least a float32 to work with."""
        self.admit(4 * count)


def open_source(
    given: Given, name: str, most_bytes: int | None, progress: Progress = quiet
) -> Source:
    if not isinstance(given, str | os.PathLike | bytes):
        raise InputError(f"A file is given by its path or its bytes, not a {type(given).__name__}.")
    content = given if isinstance(given, bytes) else Path(given).expanduser()
    name = name or (content.name if isinstance(content, Path) else "file")
    name = name.encode(errors="replace").decode()  # a path need not be valid Unicode
    if isinstance(content, Path):
        if content.is_dir():
            raise InputError(f"“{content}” is a folder. Name the files in it.")
        try:
            with content.open("rb") as stream:
                piped = None if stream.seekable() else stream.read()  # a pipe reads once
        except OSError as error:
            beside = os.listdir(content.parent) if os.access(f"{content.parent}/.", os.R_OK) else []
            guess = isinstance(error, FileNotFoundError) and nearest_name(content.name, beside)
            hint = f" Did you mean “{guess}”?" if guess else ""
            raise InputError(f"“{content}” cannot be opened: {error.strerror}.{hint}") from None
        content = content if piped is None else piped
    source = Source(content, name, most_bytes, progress)
    source.admit(content.stat().st_size if isinstance(content, Path) else len(content))
    return replace(source, gzipped=source.start(2) == b"\x1f\x8b")


@contextmanager
def guarded(name: str, kind: str) -> Iterator[None]:
    """Libraries report a damaged file with almost any exception."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if kind == "HDF5" and re.search("plugin|required filter", str(error)):
            raise InputError(
                f"“{name}” is compressed with a filter that HDF5 lacks, such as Blosc. Save it "
                "with zlib, or uncompressed."
            ) from error
        cause = str(error)[:120] or type(error).__name__
        raise InputError(
            f"“{name}” cannot be read as {kind}: it is cut short or damaged ({cause})."
        ) from error
