"""What kind of file this is, by its first bytes."""

import re
import zipfile
from dataclasses import replace

from engine.errors import InputError
from engine.recordings.source import Source, guarded

_HDF5 = b"\x89HDF\r\n\x1a\n"
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a Python pickle, which is never opened because it can run code. Save it with numpy.savez"
    ),
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): "an old netCDF file. Save it as netCDF-4",
    (b"ARROW1",): "an Arrow file. Save it as Parquet or CSV",
    (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"): "an archive. Unpack it",
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0"): "a picture or a PDF, not a table",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): "a web page or XML, not a table",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file itself with git lfs pull",
}
_JSON_LIST = re.compile(rb'\[([{[\r\n]|\s*(-?[\d.]+([eE][-+]?\d+)?|null|NaN|"[^"]*")\s*,)')
_MARKS = {
    b"\x93NUMPY": "a NumPy array",
    b"PAR1": "Parquet",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
}


def identify(source: Source) -> tuple[Source, str]:
    with guarded(source.name, "an archive"):
        start = source.start(2056)
        if start.startswith(b"PK\x03\x04"):
            source = source.unpacked()
            members = source.members()
            if "xl/workbook.xml" in members:
                return source, "an Excel workbook"
            if any(each.endswith(".npy") for each in members):
                return source, "a NumPy archive"
            if len(members) == 1 and members[0].endswith(".wcon"):
                with source.open() as stream, zipfile.ZipFile(stream) as archive:
                    return replace(source, content=archive.read(members[0])), "JSON"
            raise InputError(
                f"“{source.name}” is a zip archive, but neither xlsx nor npz. "
                "Unpack it, or save its table as CSV."
            )
        if kind := next((each for mark, each in _MARKS.items() if start.startswith(mark)), None):
            return source.unpacked(), kind
        if any(start.startswith(_HDF5, at) for at in (0, 512, 1024, 2048)):
            return source.unpacked(), "HDF5"
        if start.startswith(b"MATLAB") and b"MAT-file" in start[:30]:
            return source.unpacked(), "a MATLAB file"
    opening = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    if re.match(rb'\{\s*"', opening):
        return source, "JSON"
    if _JSON_LIST.match(opening):
        raise InputError(f"“{source.name}” is JSON. Save it as CSV, one row a frame.")
    for marks, what in _REFUSED.items():
        if start.startswith(marks):
            raise InputError(f"“{source.name}” is {what}.")
    return source, "text"
