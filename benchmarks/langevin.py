"""The cost of 10,000 escapes and of a frame of `/langevin`, and how well a model is recovered."""

import itertools
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report import report, seconds
from engine.langevin.fit import METHODS, fit_langevin
from engine.langevin.model import PHASES, Langevin, illustrative
from engine.langevin.motion import body_wave
from engine.langevin.study import study_tracks, tracks_of
from engine.langevin.survival import predicted_survival
from engine.recordings.reader import read_recordings
from tests.engine.langevin import known
from tests.harness import DATA

ESCAPES = 10_000


def numpy_escapes(model: Langevin) -> None:
    """The baseline: all the runs stepped together, with F and σ from the nearest node."""
    rng = np.random.default_rng(0)
    speed, phase = np.full(ESCAPES, 0.4), rng.uniform(-np.pi, np.pi, ESCAPES)
    while len(speed):
        row = np.rint((speed - model.speeds[0]) / (model.speeds[1] - model.speeds[0])).astype(int)
        column = np.rint((phase + np.pi) % (2 * np.pi) / (PHASES[1] - PHASES[0])).astype(int)
        kicks = model.noise[row, column] * rng.normal(0, model.step**0.5, len(speed))
        speed = np.minimum(speed + model.force[row, column] * model.step + kicks, model.span[1])
        phase = phase + 2 * np.pi * model.step * speed
        speed, phase = speed[speed >= 0], phase[speed >= 0]


def escapes() -> None:
    model = illustrative()
    ours = seconds(lambda: predicted_survival(model, escapes=ESCAPES))
    report("10,000 escapes, with their curve and intervals", ours, "s", most=0.5)
    report("  speed-up over vectorised NumPy", seconds(lambda: numpy_escapes(model), 3) / ours, "×")


def frames() -> None:
    from app import create_app

    client, notches = create_app().server.test_client(), itertools.count()

    def frame(lane: str) -> Callable[[], None]:
        def ask() -> None:
            url = f"/_lane/{lane}={0.8 + next(notches) / 1e4}"  # never one that is cached
            while (response := client.get(url)).status_code == 202:
                time.sleep(0.1)
            assert response.status_code == 200, response.text

        return ask

    ours = seconds(frame("langevin/frame?noise_scale"), 100)
    report("A frame of /langevin on the server", 1000 * ours, "ms")
    report("  over a frame of /glv", ours / seconds(frame("glv/frame?beta"), 100), "×", most=1)


def recovery() -> None:
    """Fits to 20,000 s of a known model, seen in ever more realistic ways."""
    for step in (1 / 32, 1 / 256):
        phase, truth = (
            known.two_gaits(step).simulate(20_000, seed=11).phase,
            predicted_survival(known.two_gaits(step)),
        )
        report(f"Survival of the known model, stepped every {step:.3g} s", truth.mean, "s")
        for jitter, rate in ((0, 32), (0.01, 32), (0.03, 32), (0.01, 16)):
            seen = known.amplitudes(phase[:: round(1 / step / rate)])
            motion = body_wave(seen + np.random.default_rng(0).normal(0, jitter, seen.shape), rate)
            ours, theirs = (
                predicted_survival(fit_langevin(motion, method=each).model).mean for each in METHODS
            )
            print(
                f"  jitter {jitter:.0%} at {rate} Hz: likelihood {ours:.1f} s, the paper's "
                f"{theirs:.1f} s"
            )


def worms() -> None:
    for kind in ("roaming", "dwelling"):
        paths = sorted((DATA / "eigenworms").glob(f"{kind}*"))
        for stride in (1, 2) if paths else ():
            whole = [read_recordings(each, rate=30 / stride)[0] for each in paths]
            began = time.perf_counter()
            found = study_tracks(
                tracks_of([replace(each, values=each.values[::stride]) for each in whole])
            )[0].evidence
            report(
                f"A fit of the two {kind} worms at {30 / stride:g} Hz",
                time.perf_counter() - began,
                "s",
                most=20,
            )
            print(
                f"  data {found.survival.mean:.1f} s, predicted {found.predicted:.1f} s; "
                f"{found.check}"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        os.environ["METASCOPE_CACHE"] = cache
        threadpool_limits(1, "blas")  # as the server does
        escapes()
        frames()
        recovery()
        worms()
