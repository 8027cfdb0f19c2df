"""How reading scales: `python -m benchmarks.recordings`. Each format, at two sizes ten times
apart."""

import tracemalloc
from functools import partial

from benchmarks.report import report, seconds
from engine.recordings.reader import read_recordings
from tests.engine.recordings.writers import WRITERS, pose


def cost(content):
    """Seconds, and the peak of the memory that Python and NumPy set aside."""
    taken = seconds(partial(read_recordings, content), 3)
    tracemalloc.start()
    read_recordings(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return taken, peak


if __name__ == "__main__":
    for write in WRITERS:
        small, large = (cost(write(pose(frames))) for frames in (3000, 30_000))
        report(
            f"{write.__name__}: time ({large[0]:.2f} s for 30,000 frames)",
            large[0] / small[0],
            "×",
            most=13,
        )
        report("  memory", large[1] / small[1], "×", most=10.1)
