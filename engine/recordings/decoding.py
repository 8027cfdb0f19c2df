"""Which encoding a text file has."""

import codecs
import re

from engine.errors import InputError
from engine.recordings.source import PIECE, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp932", "cp949", "gb18030", "cp950", "cp1250", "cp1253", "cp1252"]
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][@-~\x80-\xff ]*")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_LONGEST_LINE = 4
"""In pieces. A line is held whole, at many times its size."""

STRAY_BYTES = "metascope-cp1252"
"""The error handler for decoding: a byte that does not fit is a Western letter."""


def _stray(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _stray)


def survey(source: Source) -> tuple[str, int, tuple[str, ...]]:
    """The file's encoding, its unpacked size, and a note if the encoding is a guess."""
    start = source.start(4096)
    wide = wide_encoding(start)
    text = start.decode(wide or "latin-1", "replace").rstrip("\0")  # some loggers pad their files
    if len(_CONTROL.findall(text)) > max(2, len(text) // 20):
        raise InputError(
            f"“{source.name}” is not in a format that can be read: CSV or TSV (also gzipped), "
            "Excel, Parquet, npy, npz, HDF5, MATLAB or WCON."
        )
    size = unbroken = 0
    words: dict[bytes, None] = {}
    for piece in source.pieces():
        size += len(piece)
        unbroken = 0 if b"\n" in piece or b"\r" in piece else unbroken + 1
        if unbroken >= _LONGEST_LINE:
            raise InputError(
                f"“{source.name}” has a row of over {_LONGEST_LINE * PIECE // 2**20} MB. "
                "Save it with one row a frame and one column a channel."
            )
        if not wide and len(words) < 500 and not piece.isascii():
            found = _FOREIGN_WORD.finditer(piece)
            cut = (0, PIECE) if size > PIECE else (PIECE,)  # a piece may end within a letter
            words |= {each[0]: None for each in found if not set(each.span()) & set(cut)}
    encoding = wide or _narrow_encoding(list(words)[:500])
    guess = f"The file is not in Unicode; its text was read as {encoding}. Numbers are unaffected."
    return encoding, size, () if encoding.startswith("utf") else (guess,)


def wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_encoding(words: list[bytes]) -> str:
    """From the words that are not ASCII, since the numbers around them would mislead a guess."""
    if 2 * sum(map(_is_utf8, words)) >= len(words):
        return "utf-8-sig"
    sample = b" ".join(words)
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][@-~]){2}", sample):
        return "cp1252"  # accents among plain letters
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode(errors="replace")
