"""A class dragging at once, over loopback: `python -m benchmarks.classroom [SECONDS]`.

A student asks as a browser does, for up to 30 frames a second: one request for the frame under the
hand, one for frames ahead of it, and a cache of its own. Thirty students each drag through settings
that nobody has asked for. A hundred share one lesson's slider, and their browsers' caches are
emptied at each turn, so that the server never stops sending. The baseline is an idle server.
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

SLIDERS = [("glv", "beta", 0.0, 3.0), ("ctrnn", "wn", -20.0, 0.0)]
LESSON = "ws=5&wp=-2.7&noise=0.03&duration=500"
NOTCHES = 200


class Connection:
    """Just enough HTTP, so that the students take little of the server's two cores."""

    def __init__(self, port, number):
        self.port, self.streams = port, None
        self.headers = f"Host: 127.0.0.1\r\nCookie: metascope={number:032x}\r\nX-Lane: tab\r\n\r\n"

    async def get(self, path):
        self.streams = self.streams or await asyncio.open_connection(
            "127.0.0.1", self.port, limit=2**20
        )
        reader, writer = self.streams
        writer.write(f"GET {path} HTTP/1.1\r\n{self.headers}".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(re.search(rb"(?i)Content-Length: (\d+)", head)[1]))
        return int(head.split()[1]), body


class Student:
    """Goes from one end of a slider to the other in 5 s, and back."""

    def __init__(self, port, number, shared):
        self.now, self.ahead = Connection(port, number), Connection(port, number)
        self.page, self.name, self.low, self.high = SLIDERS[1 if shared else number % 2]
        self.shared, self.phase = shared, 2 * np.random.default_rng().random()
        self.began, self.cache, self.leg = time.perf_counter(), set(), None
        self.times, self.errors, self.frames = [], 0, 0

    def hand(self):
        """The notch, the way that it is moving, and the rest of the query."""
        travelled = self.phase + (time.perf_counter() - self.began) / 5
        if int(travelled) != self.leg:
            self.leg, self.cache, self.own = int(travelled), set(), np.random.default_rng().random()
        other = "alpha" if self.page == "glv" else "ws"
        rest = LESSON if self.shared else f"{other}={1 + 2 * self.own:.6f}"
        return round(NOTCHES * abs(travelled % 2 - 1)), 1 if self.leg % 2 else -1, rest

    def value(self, notch):
        return f"{self.low + (self.high - self.low) * min(max(notch / NOTCHES, 0), 1):.4f}"

    async def drag(self, seconds):
        fetching = asyncio.create_task(self.fetch_ahead())
        while (asked := time.perf_counter()) < self.began + seconds:
            notch, _, rest = self.hand()
            if notch not in self.cache:
                query = f"{rest}&{self.name}={self.value(notch)}&_moving=1"
                self.errors += (await self.now.get(f"/_lane/{self.page}/frame?{query}"))[0] != 200
                self.times.append(time.perf_counter() - asked)
            self.frames += 1
            await asyncio.sleep(asked + 1 / 30 - time.perf_counter())
        fetching.cancel()

    async def fetch_ahead(self):
        delay = 0.0
        while True:
            notch, way, rest = self.hand()
            size, speed, asked = min(round(3 + 25 * delay), 16), NOTCHES / 5, time.perf_counter()
            onwards = range(round(speed * delay) + 1, round(speed * (2 * delay + 0.3)))
            cache = self.cache
            wanted = [notch + way * k for k in onwards if notch + way * k not in cache][:size]
            if len(wanted) < size:
                await asyncio.sleep(0.03)
                continue
            query = f"{rest}&_along={self.name}&_at={','.join(map(self.value, wanted))}"
            status, body = await self.ahead.get(f"/_ahead/{self.page}/frame?{query}")
            delay, self.errors = time.perf_counter() - asked, self.errors + (status != 200)
            sent = body.count(b'{"draft":')
            cache.update(wanted if sent == size else ())
            await asyncio.sleep(0 if sent else 1)


async def teacher(port):
    """Keeps a full heat map computing."""
    connection = Connection(port, 999)
    for seed in itertools.count():
        path = f"/_lane/ctrnn/scores?seed={seed}&layer=metastability"
        while (status := (await connection.get(path))[0]) == 202:
            await asyncio.sleep(0.5)
        assert status == 200, status


async def lecture(server, count, seconds, shared=False, heat_map=False):
    process = psutil.Process(server.process.pid)
    jobs = [asyncio.create_task(teacher(server.port))] if heat_map else []
    students = [Student(server.port, number, shared) for number in range(count)]
    everyone = asyncio.gather(*(each.drag(seconds) for each in students))
    await asyncio.sleep(seconds / 2)
    early = process.memory_info().rss
    await everyone
    assert not any(job.done() for job in jobs), "The heat map failed"
    return students, early, process.memory_info().rss


def main(seconds):
    with tempfile.TemporaryDirectory() as cache, Server(cache) as server:
        pair = asyncio.run(lecture(server, 1, 4))[0]
        alone = np.median([each for student in pair for each in student.times])
        report("A frame on an idle server", 1e3 * alone, "ms")
        for what, count, least, how in (
            ("30 students, each somewhere else", 30, 8, {}),
            ("The same beside a heat map", 30, 8, {"heat_map": True}),
            ("100 students on one slider", 100, 15, {"shared": True}),
        ):
            students, early, late = asyncio.run(lecture(server, count, seconds, **how))
            fewest = min(each.frames for each in students) / seconds
            report(f"{what}: fewest frames", fewest, "/s", least=least)
            slowest = max(np.percentile(each.times, 95) for each in students)
            label = f"  worst 95th percentile ({slowest / alone:.0f} idle frames)"
            report(label, 1e3 * slowest, "ms", most=250)
            report("  errors", sum(each.errors for each in students), most=0)
            report(f"  growth of memory from {early / 1e6:.0f} MB", (late - early) / 1e6, "MB")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60)
