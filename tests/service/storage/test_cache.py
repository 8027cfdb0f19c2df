import numpy as np
import pytest

from service.storage import cache, stores
from service.storage.keys import content_key

calls = []


@cache.remembered
def double(values, progress=None):
    calls.append(1)
    return 2 * values


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("METASCOPE_CACHE", str(tmp_path))
    calls.clear()
    restart()
    return tmp_path


def restart():
    cache.forget_recent()
    stores._store.cache_clear()


def test_large_arrays_that_differ_in_one_place_get_two_keys():
    a, b = np.zeros(100_000), np.zeros(100_000)
    b[50_000] = 1
    assert content_key(a) != content_key(b)
    assert content_key(a) != content_key(a.reshape(2, -1))
    assert content_key(["a", "b"], "c") != content_key(["a"], "b", "c")
    assert content_key({"x": 1, "y": 2}) == content_key({"y": 2.0, "x": np.int64(1)})


def test_results_outlast_a_restart():
    assert double(4, progress=print) == 8
    restart()
    assert double(4) == 8
    assert len(calls) == 1


@pytest.mark.parametrize("pattern", ["cache.db*", "*.val"])
def test_a_damaged_cache_is_rebuilt(folder, pattern):
    values = np.arange(50_000)
    double(values)
    stores.store("results")._disk.close()
    restart()
    damaged = list(folder.rglob(pattern))
    assert damaged
    for path in damaged:
        path.write_bytes(b"rubbish" * 1000)
    assert np.array_equal(double(values), 2 * values)
    restart()
    assert np.array_equal(double(values), 2 * values)
    assert len(calls) == 2


def test_the_cache_keeps_to_its_size_limit(folder, monkeypatch):
    monkeypatch.setenv("METASCOPE_CACHE_MB", "2")
    for k in range(30):
        double(np.full(40_000, k))
    assert sum(path.stat().st_size for path in folder.rglob("*.val")) < 2.5 * 2**20
