"""How well φ2 follows the Lorenz system's hidden driver, at the paper's seven β.

The settings are those of the page: the paper's band and lag, and every other choice automatic.
"""

import argparse
import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report import report
from engine.slowmodes.analysis import analyse
from engine.slowmodes.lorenz import driven_lorenz
from engine.slowmodes.published import LORENZ_BAND, LORENZ_LAG
from engine.slowmodes.states import Settings

BETAS = (0.35, 0.42, 0.5, 0.57, 0.65, 0.73, 0.8)


def correlation(beta, duration, seed, basis):
    recording, driver = driven_lorenz(beta, duration, seed)
    settings = Settings(basis=basis, low=LORENZ_BAND[0], high=LORENZ_BAND[1])
    return abs(analyse([recording], settings, lag=LORENZ_LAG, driver=driver).driver_correlation())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=19_000, help="seconds a run")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--betas", type=float, nargs="+", default=BETAS)
    options = parser.parse_args()
    threadpool_limits(1, "blas")
    for beta in options.betas:
        wavelet, fixed = (
            [correlation(beta, options.duration, seed, basis) for seed in range(options.seeds)]
            for basis in ("wavelet", "fixed")
        )
        print(f"β = {beta}: wavelet {np.round(wavelet, 3)}, fixed {np.round(fixed, 3)}")
        report("  mean |r|, wavelet", np.mean(wavelet), least=0.88)
        report("  worst seed, wavelet", min(wavelet), least=0.8)
        report("  worst seed, fixed timescale", max(fixed), most=0.05)
    report("CPU time", time.process_time(), "s")


if __name__ == "__main__":
    main()
