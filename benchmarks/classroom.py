"""Thirty students dragging at once, over loopback: `python -m benchmarks.classroom [SECONDS]`.

Each keeps one request in flight, as a browser does, and asks for up to 30 frames a second, each
at a new setting. Half drag /glv and half /ctrnn. The baseline is an idle server.
"""

import asyncio
import itertools
import re
import sys
import tempfile
import time

import numpy as np
import psutil

from benchmarks.report import report
from tests.harness import Server

SLIDERS = [("glv", "beta", 0.0, 3.0), ("ctrnn", "wp", -20.0, 0.0)]


class Connection:
    """Just enough HTTP, so that the students take little of the server's two cores."""

    def __init__(self, port, number):
        self.port, self.streams = port, None
        self.headers = f"Host: 127.0.0.1\r\nCookie: metascope={number:032x}\r\nX-Lane: tab\r\n\r\n"

    async def get(self, path):
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        reader, writer = self.streams
        writer.write(f"GET {path} HTTP/1.1\r\n{self.headers}".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
        return int(head.split()[1])


async def student(port, number, seconds):
    """The time that each frame took, and how many failed."""
    connection, phase = Connection(port, number), np.random.default_rng().random()
    page, name, low, high = SLIDERS[number % 2]
    times, errors, began = [], 0, time.perf_counter()
    while (asked := time.perf_counter()) < began + seconds:
        value = low + (high - low) * abs((2 * phase + (asked - began) / 5) % 2 - 1)
        errors += await connection.get(f"/_lane/{page}/frame?{name}={value:.5f}") != 200
        times.append(time.perf_counter() - asked)
        await asyncio.sleep(1 / 30 - times[-1])
    return times, errors


async def teacher(port):
    """Keeps a full heat map computing."""
    connection = Connection(port, 99)
    for seed in itertools.count():
        while (status := await connection.get(f"/_lane/ctrnn/scores?seed={seed}")) == 202:
            await asyncio.sleep(0.5)
        assert status == 200, status


async def lecture(server, students, seconds, heat_map=False):
    process = psutil.Process(server.process.pid)
    jobs = [asyncio.create_task(teacher(server.port))] if heat_map else []
    everyone = asyncio.gather(*(student(server.port, n, seconds) for n in range(students)))
    await asyncio.sleep(seconds / 4)
    early = process.memory_info().rss
    times, errors = zip(*await everyone, strict=True)
    assert not any(job.done() for job in jobs), "The heat map failed"
    return times, sum(errors), early, process.memory_info().rss


def main(seconds):
    with tempfile.TemporaryDirectory() as cache, Server(cache) as server:
        alone = np.median(np.concatenate(asyncio.run(lecture(server, 2, 4))[0]))
        report("A frame on an idle server", 1e3 * alone, "ms")
        for heat_map in (False, True):
            times, errors, early, late = asyncio.run(lecture(server, 30, seconds, heat_map))
            slowest = max(np.percentile(each, 95) for each in times)
            what = "30 students" + " and a heat map" * heat_map
            report(f"{what}: fewest frames", min(map(len, times)) / seconds, "/s", least=8)
            label = f"  worst 95th percentile ({slowest / alone:.0f} idle frames)"
            report(label, 1e3 * slowest, "ms", most=250)
            report("  errors", errors, most=0)
            report(f"  growth of memory from {early / 1e6:.0f} MB", (late - early) / 1e6, "MB")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60)
