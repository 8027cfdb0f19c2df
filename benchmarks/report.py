"""Timing, and one line of output a figure."""

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of `work`, after one call to warm it."""
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def report(
    what: str,
    value: float,
    unit: str = "",
    *,
    least: float | None = None,
    most: float | None = None,
) -> None:
    """Print a figure beside its target, if it has one."""
    line = f"{what:<62}{value:>10.4g} {unit:<6}"
    if least is not None:
        line += f" target ≥ {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        line += f" target ≤ {most:g}: {'met' if value <= most else 'MISSED'}"
    print(line, flush=True)
