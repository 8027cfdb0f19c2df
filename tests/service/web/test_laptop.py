"""What a lecturer's laptop does to a server."""

import http.client
import io
import os
import pickle
import resource
import signal
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest
import requests

from engine import kernel_cache
from engine.errors import InputError
from service.storage import uploads
from service.storage.stores import DiskBackend, store
from service.web import addresses, server
from service.web.endpoints import Download
from service.web.routes import _send
from service.web.sharing import shareable
from tests.harness import ROOT, Server, wait_until


@pytest.mark.slow
def test_a_hundred_browsers_are_served_with_256_open_files(tmp_path):
    """The hard limit too, so that the server cannot raise it."""

    def browse(number):
        connections = [http.client.HTTPConnection("127.0.0.1", own.port, 120) for _ in range(6)]
        paths = ["/glv", "/_uploads", "/assets/js/main.js", f"/_lane/glv/frame?beta={number / 50}"]
        statuses = []
        for connection, path in zip(connections, [*paths, "/_uploads", "/healthz"], strict=True):
            connection.request("GET", path)
            with connection.getresponse() as response:
                statuses.append(response.status if response.read() else 0)
        return statuses, connections  # which stay open, as a browser's do

    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))

    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 4096), hard))
    with (tmp_path / "log").open("w+") as log:
        own = Server(tmp_path / "cache").start(preexec_fn=limit, stderr=log)
        try:
            with ThreadPoolExecutor(100) as pool:
                answers = list(pool.map(browse, range(100)))
        finally:
            own.stop()
    assert {status for statuses, _ in answers for status in statuses} == {200}
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_soft_limit_is_raised():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 4000))
from service.web.server import connection_limit
print(connection_limit())"""
    assert int(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)) >= 600


def test_an_error_that_may_pass_deletes_nothing(tmp_path):
    backend = DiskBackend(tmp_path, None)
    backend.set("kept", b"data")
    with pytest.raises(sqlite3.OperationalError, match="unable to open"):
        backend._use(lambda _: sqlite3.connect(tmp_path / "no" / "such.db"))
    assert backend.get("kept") == b"data"


@pytest.mark.slow
def test_ctrl_c_stops_a_heat_map_at_once_and_an_oversized_upload_is_explained(tmp_path):
    own = Server(tmp_path).start(stderr=subprocess.PIPE)
    try:
        with socket.create_connection(("127.0.0.1", own.port)) as raw:
            raw.sendall(b"POST /_uploads HTTP/1.1\r\nContent-Length: 300000000\r\n\r\n")
            refusal = raw.makefile("rb").read()
        assert refusal.startswith(b"HTTP/1.1 413")
        assert b'{"error":"The file is larger than the 200 MB limit' in refusal
        heat = f"{own.url}/api/ctrnn/metastability?cells=400&runs=50"
        wait_until(lambda: requests.get(heat, timeout=60).json()["progress"] > 0)
        own.process.send_signal(signal.SIGINT)
        assert own.process.communicate(timeout=2)[1] == b""
    finally:
        own.stop()


@pytest.fixture
def adapters(monkeypatch):
    def plug(route, **named):
        entries = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in named.items()}
        monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
        monkeypatch.setattr(
            psutil, "net_if_stats", lambda: dict.fromkeys(named, SimpleNamespace(isup=True))
        )
        monkeypatch.setattr(addresses, "_default_route", lambda: route)

    return plug


def test_the_code_names_the_rooms_network_as_it_is_now(adapters):
    def link(chosen=None):
        return shareable("http://127.0.0.1:8050/glv", 8050, chosen)["url"]

    others = {"en5": "169.254.3.3", "utun3": "10.8.0.2", "VirtualBox Host-Only": "192.168.56.1"}
    adapters("192.168.7.9", **others, en1="172.20.1.1", en0="192.168.7.9")
    assert link() == "http://192.168.7.9:8050/glv"
    assert link("172.20.1.1") == "http://172.20.1.1:8050/glv"
    adapters("10.8.0.2", **others, en0="192.168.99.4")  # another room, and a VPN has the route
    assert link() == link("172.20.1.1") == "http://192.168.99.4:8050/glv"


def test_a_port_is_never_shared(monkeypatch):
    """Linux has no SO_EXCLUSIVEADDRUSE, so a harmless option stands in for Windows's."""
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    (first,) = server.listen("127.0.0.1", 0)
    with first:
        assert first.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert not first.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)
        with pytest.raises(InputError, match="another --port"):
            server.listen("127.0.0.1", first.getsockname()[1])


def run_kernel(folder, value, before=""):
    """A kernel in a package of its own, which takes `value` from a module that it imports."""
    (folder / "engine_probe.py").write_text(
        "from engine.compiling import jit\nfrom engine.constant import VALUE\n\n"
        "@jit\ndef kernel():\n    return VALUE\n"
    )
    (folder / "engine").mkdir(exist_ok=True)
    for name in ("__init__", "compiling", "kernel_cache"):
        (folder / "engine" / f"{name}.py").write_bytes((ROOT / f"engine/{name}.py").read_bytes())
    (folder / "engine" / "constant.py").write_text(f"VALUE = {value}\n")
    code = (
        f"{before}\nfrom engine_probe import kernel\nprint(kernel(), len(kernel.stats.cache_hits))"
    )
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(folder / "user")
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_a_read_only_install_never_loads_a_kernel_of_older_source(tmp_path):
    (tmp_path / "engine").mkdir()
    (tmp_path / "engine" / "__pycache__").write_text("A file, so that nothing can go inside")
    assert [run_kernel(tmp_path, value) for value in (1, 1, 2)] == [
        ["1", "0"],
        ["1", "1"],
        ["2", "0"],
    ]


def test_kernels_run_when_they_cannot_be_saved_or_loaded(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    assert run_kernel(tmp_path, 3, full) == run_kernel(tmp_path, 3) == ["3", "0"]
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(b"rubbish")
    assert [run_kernel(tmp_path, 3) for _ in range(2)] == [["3", "0"], ["3", "1"]]


def test_the_kernels_paths_are_short(visitor):
    visitor.json("/api/glv")
    names = [each.name for each in kernel_cache.kernel_folder().glob("*.nbc")]
    assert 0 < max(map(len, names)) <= 20


def test_an_upload_cut_short_is_refused_on_its_way_in_and_out():
    with pytest.raises(InputError, match="arrived cut short"):
        uploads.save_upload("a.csv", io.BytesIO(b"1,2"), 9)
    upload = uploads.save_upload("a.csv", io.BytesIO(b"1,2\n3,4\n"), 8)
    store("uploads").set(f"{upload.id}:0", b"1,2\n")
    with pytest.raises(InputError, match="cut short"):
        upload.read()


@pytest.mark.parametrize("suffix", ["", ":0"])
def test_an_evicted_upload_is_not_listed_and_can_be_removed(visitor, suffix):
    first, second = (visitor.upload(name, b"1,2\n") for name in ("a.csv", "b.csv"))
    for each in (first, second):
        store("uploads").delete(each + suffix)
    assert visitor.client.delete(f"/_uploads/{first}").status_code == 200
    assert visitor.json("/_uploads")["uploads"] == []


def test_a_full_disk_is_called_that(visitor, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(DiskBackend, "set", full)
    assert "storage is full" in visitor.client.post("/_uploads?name=a", data=b"1").json["error"]


def test_an_upload_stored_by_the_last_release_still_loads():
    assert pickle.loads(b"cservice.uploads\nUpload\n.") is uploads.Upload


def test_a_csv_with_greek_letters_is_marked_as_utf8():
    def sent(text):
        return _send(Download("a.csv", "", "", lambda _: text))({}).data

    assert [sent("α,1"), sent("a,1")] == ["α,1".encode("utf-8-sig"), b"a,1"]


@pytest.mark.parametrize("start", ["4,4,4", "30,-30,1"])
def test_every_start_in_range_runs(visitor, start):
    assert visitor.json(f"/api/glv?start={start}")["dwells"]


def test_the_last_of_a_repeated_field_counts(visitor):
    assert visitor.json("/api/glv?alpha=1&alpha=2.5") == visitor.json("/api/glv?alpha=2.5")
