"""Uploads as recordings, their preview, `metascope inspect`, and the examples' downloads."""

import gzip
import json
import pickle
import socket
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO

import numpy as np
import pytest

import cli
from components.recordings.preview import download_offer, preview
from engine.errors import InputError
from engine.recordings import examples
from engine.recordings.examples import EIGENWORMS, EXAMPLES, FLY_ARMS, WORM_STATES
from service import recordings
from service.jobs import Pending
from service.storage.cache import PRIVATE_SECONDS
from service.storage.uploads import MOST_BYTES, delete_upload, save_upload
from service.visit import Visit, current_visit
from tests.harness import wait_until

TABLE = "Zeit;Länge;<b>x</b>;state\n0;1,5;2;run\n0,5;NA;4;run\n1;2,5;6;rest\n".encode("cp1252")


@contextmanager
def visiting(name):
    token = current_visit.set(Visit(name, None, private=True))
    try:
        yield
    finally:
        current_visit.reset(token)


def upload(content, name="a.csv"):
    return save_upload(name, BytesIO(content), len(content)).id


def finished(work, *args):
    def attempt():
        with suppress(Pending):
            return [work(*args)]

    return wait_until(attempt)[0]


def test_several_uploads_with_chosen_columns_and_rate():
    with visiting("ann"):
        files = [upload(TABLE), upload(TABLE + b"1,5;3;8;rest\n", "b.csv")]
        found = recordings.uploaded_recordings(files, ["2"])
        assert recordings.uploaded_recordings(files, rate=7.0)[0].rate == 7
    assert [(each.name, each.rate) for each in found] == [("a.csv", 2), ("b.csv", 2)]
    assert found[1].values.tolist() == [[2], [4], [6], [8]]


def test_the_preview_tells_what_was_read_and_toggles_columns():
    with visiting("ann"):
        files = [upload(TABLE), upload(b"1,2\n3,4\n", "bare.csv")]
        shown = preview(finished(recordings.upload_summaries, files), ["länge"])
    for words in ("2 Hz", "17%", "cp1252", "“state”", "“bare.csv”: No frame rate"):
        assert words in shown.text
    chips = {each.text: each.attributes for each in shown.children[0].children}
    assert chips["Länge"]["aria-pressed"] == "true"
    assert json.loads(chips["<b>x</b>"]["data-set"]) == {"columns": "Länge,<b>x</b>"}


@pytest.mark.parametrize("loss", ["stranger", "removed", "expired"])
def test_an_upload_is_out_of_reach_even_though_its_reading_is_cached(loss, monkeypatch):
    with visiting("ann"):
        files = [upload(TABLE)]
        assert finished(recordings.upload_summaries, files)[0].frames == 3
        if loss == "removed":
            delete_upload(files[0])
    if loss == "expired":
        later = time.time() + PRIVATE_SECONDS + 1
        monkeypatch.setattr(time, "time", lambda: later)
    with visiting("bob" if loss == "stranger" else "ann"):
        for read in (recordings.upload_summaries, recordings.uploaded_recordings):
            with pytest.raises(InputError, match="expired or was made in another browser"):
                read(files)
        with pytest.raises(InputError, match="expired or was made in another browser"):
            recordings.uploaded_table(files[0])


def test_an_upload_that_unpacks_to_over_200_mb_is_refused():
    megabyte = gzip.compress(b"0.5,1.5\n" * 125_000)
    with visiting("ann"):
        big = upload(megabyte * (MOST_BYTES // 10**6 + 1), "big.csv.gz")
        with pytest.raises(InputError, match=r"big.csv.gz” unpacks .* 200 MB .* command line"):
            recordings.uploaded_recordings([big])
        with pytest.raises(InputError, match="200 MB"):
            recordings.uploaded_table(big)


def test_inspect(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_bytes(TABLE)
    assert cli.main(["inspect", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    facts = [answer[name] for name in ("frames", "channels", "rate", "missing", "means")]
    assert facts == [3, ["Länge", "<b>x</b>"], 2, 1, [2, 4]]
    assert cli.main(["inspect", str(path), "--rate", "30"]) == 0
    assert "30 Hz" in capsys.readouterr().out
    assert cli.main(["inspect", str(path), "--rate", "fast"]) == 1
    assert "rate must be a number" in capsys.readouterr().err


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    """The examples' host is a port of our own at which nothing listens."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        monkeypatch.setattr(examples, "HOST", f"http://127.0.0.1:{silent.getsockname()[1]}")
        yield


@pytest.fixture
def downloads(monkeypatch, tmp_path):
    """The folder for downloads, on a computer that has no example yet."""
    monkeypatch.delenv("METASCOPE_DATA")
    monkeypatch.setenv("METASCOPE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "examples"


@pytest.fixture
def hosted(_offline, monkeypatch, tmp_path):
    """The folder from which a loopback server offers the fly example."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "host")
    folder = tmp_path / "host" / FLY_ARMS.repository / FLY_ARMS.folder
    folder.mkdir(parents=True)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(examples, "HOST", f"http://127.0.0.1:{server.server_port}")
        yield folder
        server.shutdown()


def test_an_example_is_downloaded_only_on_request_and_again_if_damaged(data, downloads, hosted):
    for file in FLY_ARMS.files:
        (hosted / file.name).write_bytes((data / file.path).read_bytes())
    assert not recordings.example_ready(FLY_ARMS, EIGENWORMS.name)
    with pytest.raises(InputError, match="not been downloaded"):
        recordings.example_files(FLY_ARMS)
    assert not downloads.exists()
    assert FLY_ARMS.credit in download_offer(FLY_ARMS).text

    file = FLY_ARMS.files[0]
    path = finished(recordings.example_files, FLY_ARMS, FLY_ARMS.name)[file.name]
    path.write_bytes(bytes(file.size))
    assert not recordings.example_ready(FLY_ARMS)
    assert finished(recordings.example_ready, FLY_ARMS, "1")
    assert path.read_bytes() == (data / file.path).read_bytes()


def test_a_wrong_or_absent_file_is_not_kept(downloads, hosted):
    with pytest.raises(InputError, match="answered 404"):
        examples.download(FLY_ARMS, downloads)
    (hosted / FLY_ARMS.files[0].name).write_text("Please log in")
    with pytest.raises(InputError, match="SHA-256 differs"):
        examples.download(FLY_ARMS, downloads)
    assert not [path for path in downloads.rglob("*") if path.is_file()]


def test_offline_it_says_so(downloads):
    with pytest.raises(InputError, match="offline"):
        finished(recordings.example_ready, WORM_STATES, "1")


def test_the_data_folder_serves_every_example(data):
    assert all(map(recordings.example_ready, EXAMPLES.values()))
    worms = recordings.example_recordings(EIGENWORMS)
    assert [(len(each.channels), each.rate) for each in worms] == [(5, 30)] * 4
    states = examples.load_worm_states(data / WORM_STATES.files[0].path)
    assert (len(states), len(np.unique(np.concatenate(states)))) == (12, 250)


def test_only_the_published_pickle_is_opened(tmp_path):
    (tmp_path / "a.pkl").write_bytes(pickle.dumps({"worm": np.arange(3)}))
    with pytest.raises(InputError, match="not the published file"):
        examples.load_worm_states(tmp_path / "a.pkl")
