"""Two web processes and a worker around a real redis-server."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
import redis
import requests

from engine.dynamics.metastability import score_map
from engine.dynamics.planes import Plane
from engine.models.ctrnn import CTRNN
from tests.harness import ROOT, Server, free_port, wait_until


class Site:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        url = f"redis://127.0.0.1:{self.port}/0"
        self.redis = redis.Redis.from_url(url, retry=None)
        self.web = [Server(folder / name, METASCOPE_REDIS_URL=url) for name in "ab"]
        self.processes = {}

    def start_redis(self):
        options = ["--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self._start("redis", ["redis-server", *options])
        wait_until(self._pings, what="Redis")

    def start_worker(self):
        self._start("worker", [sys.executable, ROOT / "cli.py", "worker"])

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def get(self, web, path, session=requests, **options):
        """No answer may take long, whatever is broken."""
        return session.get(self.web[web].url + path, timeout=20, **options)

    def finish(self, web, path, session=requests):
        def final():
            response = self.get(web, path, session)
            return response.status_code not in (202, 503) and [response]

        return wait_until(final, 180, path)[0]

    def begin(self, web, path, **options):
        wait_until(lambda: self.get(web, path, **options).json().get("progress", 0) > 0, 180, path)

    def keys(self, pattern):
        return set(self.redis.keys(f"metascope:{pattern}"))

    def _start(self, name, command):
        options = {"env": self.web[0].environment, "cwd": self.folder}
        self.processes[name] = subprocess.Popen(command, stdout=subprocess.DEVNULL, **options)

    def _pings(self):
        with suppress(redis.ConnectionError):
            return self.redis.ping()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not on PATH")
    site = Site(tmp_path_factory.mktemp("site"))
    try:
        site.start_redis()
        with site.web[0], site.web[1]:
            site.start_worker()
            yield site
    finally:
        for name in list(site.processes):
            site.kill(name)


def heat_map(seed):
    return f"/api/ctrnn/metastability?cells=100&seed={seed}"


def check_heat_map(response, seed):
    expected = score_map(Plane.of(CTRNN, {}), 0.1, cells=100, seed=seed).score
    assert np.array(response.json()["score"]) == pytest.approx(expected)


def test_two_web_processes_share_one_job_and_its_result(site):
    site.begin(0, heat_map(1))
    assert site.get(1, heat_map(1)).json()["progress"] > 0
    assert len(site.keys("jobs:running:*")) == 1
    check_heat_map(site.finish(1, heat_map(1)), 1)
    assert site.get(0, heat_map(1)).status_code == 200
    assert not list(site.folder.glob("*/results"))


def test_an_upload_to_one_process_is_its_owners_on_the_other(site):
    owner, stranger = requests.Session(), requests.Session()
    for session in (owner, stranger):
        site.get(0, "/", session)
    sent = owner.post(f"{site.web[0].url}/_uploads?name=a.csv", b"1,2\n", timeout=20).json()
    assert site.get(1, "/_uploads", owner).json() == {"uploads": [sent]}
    assert site.get(1, "/_uploads", stranger).json() == {"uploads": []}


def test_a_cancelled_job_stops_and_leaves_no_result(site):
    before, lane = site.keys("results:*"), {"X-Lane": "tab/scores"}
    site.begin(0, "/api/ctrnn/metastability?cells=400&runs=50", headers=lane)
    requests.post(f"{site.web[1].url}/_cancel", headers=lane, timeout=20)
    wait_until(lambda: not site.keys("jobs:running:*"), 20, "the job to stop")
    assert site.keys("results:*") == before


def test_one_visitors_queue_is_bounded_and_quick_jobs_overtake_it(site):
    big = "/api/ctrnn/metastability?cells=400&runs=50&seed="
    lanes = [{"X-Lane": f"tab/{number}"} for number in range(5)]
    answers = [site.get(n % 2, f"{big}{n}", headers=lane) for n, lane in enumerate(lanes)]
    assert [each.status_code for each in answers] == [202, 202, 202, 202, 429]
    assert site.finish(0, "/api/glv/operator").json()["geometry"] == "arms"
    assert site.get(0, f"{big}0", headers=lanes[0]).status_code == 202
    for lane in lanes:
        requests.post(f"{site.web[0].url}/_cancel", headers=lane, timeout=20)
    wait_until(lambda: not site.keys("jobs:running:*"), 30, "the jobs to stop")


@pytest.mark.slow
def test_a_job_whose_worker_is_killed_is_redone_whole(site):
    before = site.keys("results:*")
    site.begin(0, heat_map(2))
    site.kill("worker")
    wait_until(lambda: site.get(1, heat_map(2)).status_code == 503, 30, "the loss to be noticed")
    assert "No worker is running" in site.get(0, heat_map(2)).json()["error"]
    assert site.keys("results:*") == before
    site.start_worker()
    check_heat_map(site.finish(0, heat_map(2)), 2)


def test_the_site_outlasts_redis_going_away(site):
    site.begin(0, heat_map(3))
    site.kill("redis")
    refusal = site.get(1, heat_map(3))
    assert (refusal.status_code, refusal.json()["error"][:23]) == (503, "Redis cannot be reached")
    assert site.get(0, "/_uploads").status_code == 503
    assert site.get(0, "/api/glv?beta=1.2").json()["regime"] == "multistable"
    time.sleep(1)
    site.start_redis()
    check_heat_map(site.finish(1, heat_map(3)), 3)
    assert site.finish(0, "/api/ctrnn/operator").json()["geometry"] == "ring"
