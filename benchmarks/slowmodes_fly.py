"""A synthetic set the size of the paper's fly data, through `metascope slow-modes`.

Each animal switches among four hidden gaits, so the basins found can be checked. The full set
takes 1 GB in the temporary folder, and the command as much again.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.report import report
from engine.slowmodes import archive

RATE, CHANNELS, GAITS = 100, 22, 4
FREQUENCIES = np.array([2.0, 5.0, 11.0, 23.0])
MEAN_BOUT = 40.0


def synthetic_animal(seed, frames):
    """Joint angles (frames, CHANNELS), and the gait at each frame."""
    shared, rng = np.random.default_rng(0), np.random.default_rng(seed + 1)
    reach, offset = shared.random((GAITS, CHANNELS)), shared.uniform(0, 6.28, CHANNELS)
    switches = rng.random(frames) < 1 / (MEAN_BOUT * RATE)
    gait = np.cumsum(switches * rng.integers(1, GAITS, frames)) % GAITS
    phase = np.cumsum(2 * np.pi * FREQUENCIES[gait] / RATE + rng.normal(0, 0.1, frames)) % (
        2 * np.pi
    )
    angles = np.sin((phase[:, None] + offset).astype(np.float32)) * reach.astype(np.float32)[gait]
    return angles + 0.5 * rng.standard_normal(angles.shape, np.float32), gait.astype(np.int8)


def run_command(*arguments):
    """Its JSON, wall time, CPU time and peak memory in GB."""
    command = [sys.executable, Path(__file__).parent.parent / "cli.py", "slow-modes", *arguments]
    began = time.perf_counter()
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
        text = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return json.loads(text), time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak


def agreement(first, second):
    """The share of frames with the same label, once the labels are matched."""
    table = np.zeros((first.max() + 1, second.max() + 1))
    np.add.at(table, (first, second), 1)
    return table[linear_sum_assignment(table, maximize=True)].sum() / len(first)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--animals", type=int, default=30)
    parser.add_argument("--minutes", type=float, default=60, help="of each animal")
    parser.add_argument("--scaling", action="store_true", help="also run a third and two thirds")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files, gaits = [Path(folder, f"fly{n}.npy") for n in range(options.animals)], []
        for seed, file in enumerate(files):
            angles, gait = synthetic_animal(seed, round(options.minutes * 60 * RATE))
            np.save(file, angles)
            gaits.append(gait)
        saved = Path(folder, "result.npz")
        flags = ["--rate", str(RATE), "--low", "1", "--high", "50", "--output", saved]
        flags += ["--components", "15", "--delays", "12", "--clusters", "1000", "--lag", "2"]
        summary, wall, cpu, peak = run_command(*files, *flags)
        result = archive.load(saved)
        found = result.modes.basin[result.states.labels]
        report(f"{summary['frames']:,} frames × {CHANNELS} channels", wall / 60, "min", most=10)
        report("CPU time", cpu / 60, "min")
        report("Peak memory", peak, "GB", most=4)
        report(f"Basins found, of {GAITS} gaits", summary["basins"])
        report("Frames in their gait's basin", agreement(np.concatenate(gaits), found), least=0.95)
        if options.scaling:
            third = options.animals // 3
            sizes = third, 2 * third, options.animals
            runs = [[run_command(*files[:size], *flags)[2] for size in sizes] for _ in range(3)]
            one, two, cpu = np.min(runs, axis=0)  # differences of single runs are mostly noise
            report("CPU time, a third of the animals", one / 60, "min")
            report("CPU time, two thirds", two / 60, "min")
            report("CPU time, all of them", cpu / 60, "min")
            last = (cpu - two) / (options.animals - 2 * third)
            report(
                "Cost of an animal, last third over second", last * third / (two - one), most=1.3
            )


if __name__ == "__main__":
    main()
