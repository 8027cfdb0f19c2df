"""How well φ2 follows the Lorenz system's hidden driver, at the paper's seven β.

The settings are those of the page: the paper's band and lag, and every other choice automatic.
A seed draws the driver as well as the clusters. At high β some drivers hardly leave one well, so
there the first seeds whose driver switches at least twice are reported too.
"""

import argparse
import functools
import itertools
import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report import report
from engine.slowmodes.analysis import analyse
from engine.slowmodes.lorenz import driven_lorenz, well_changes
from engine.slowmodes.published import LORENZ_BAND, LORENZ_LAG
from engine.slowmodes.states import Settings

BETAS = (0.35, 0.42, 0.5, 0.57, 0.65, 0.73, 0.8)


@functools.cache
def correlation(beta, duration, seed, basis):
    recording, driver = driven_lorenz(beta, duration, seed)
    settings = Settings(basis=basis, low=LORENZ_BAND[0], high=LORENZ_BAND[1])
    return abs(analyse([recording], settings, lag=LORENZ_LAG, driver=driver).driver_correlation())


def changes(beta, duration, seed):
    return well_changes(driven_lorenz(beta, duration, seed)[1])


def measure(title, beta, duration, seeds):
    wavelet, fixed = (
        [correlation(beta, duration, seed, basis) for seed in seeds]
        for basis in ("wavelet", "fixed")
    )
    print(f"{title}: seeds {seeds}, switches {[changes(beta, duration, n) for n in seeds]}")
    print(f"  wavelet {np.round(wavelet, 3)}, fixed {np.round(fixed, 3)}")
    report("  mean |r|, wavelet", np.mean(wavelet), least=0.88)
    report("  worst seed, wavelet", min(wavelet), least=0.8)
    report("  worst seed, fixed timescale", max(fixed), most=0.05)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=19_000, help="seconds a run")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--betas", type=float, nargs="+", default=BETAS)
    options = parser.parse_args()
    threadpool_limits(1, "blas")
    for beta in options.betas:
        seeds = list(range(options.seeds))
        measure(f"β = {beta}", beta, options.duration, seeds)
        returning = (n for n in range(1000) if changes(beta, options.duration, n) >= 2)
        if (others := list(itertools.islice(returning, options.seeds))) not in (seeds, []):
            measure(f"β = {beta}, drivers that switch and return", beta, options.duration, others)
    report("CPU time", time.process_time(), "s")


if __name__ == "__main__":
    main()
