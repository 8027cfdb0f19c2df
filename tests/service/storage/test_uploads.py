import io
import sqlite3

import pytest

from service.errors import UnavailableError
from service.storage import uploads
from service.storage.stores import DiskBackend


def test_a_visitor_is_refused_beyond_the_quota_until_a_file_is_removed(
    visitor, stranger, monkeypatch
):
    monkeypatch.setattr(uploads, "_VISITOR_BYTES", 10)
    first = visitor.upload("a.csv", b"12345678")
    refusal = visitor.client.post("/_uploads?name=b.csv", data=b"12345678")
    assert (refusal.status_code, "Remove one first" in refusal.json["error"]) == (429, True)
    assert stranger.client.delete(f"/_uploads/{first}").status_code == 400
    stranger.upload("b.csv", b"12345678")
    visitor.client.delete(f"/_uploads/{first}")
    second = visitor.upload("b.csv", b"12345678")
    assert [each["id"] for each in visitor.json("/_uploads")["uploads"]] == [second]


def test_a_failed_upload_takes_none_of_the_quota():
    before, broken = uploads.own_uploads(), io.BytesIO()
    broken.close()
    with pytest.raises(UnavailableError):
        uploads.save_upload("a.csv", broken, 5)
    assert uploads.own_uploads() == before


def test_a_full_disk_loses_nothing(tmp_path):
    backend = DiskBackend(tmp_path, None)
    backend.set("kept", b"data")
    backend._open()._sql("PRAGMA max_page_count = 1")
    with pytest.raises(sqlite3.OperationalError, match="full"):
        backend.set("more", bytes(30_000))
    assert backend.get("kept") == b"data"


def test_files_left_in_a_link_matter_only_to_the_source_that_reads_them(visitor):
    assert visitor.json("/api/langevin?files=0123456789abcdef")["illustrative"]
    assert "expired" in visitor.error("/api/langevin?files=0123456789abcdef&source=upload")
