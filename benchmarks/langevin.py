"""The cost of 10,000 escapes and of a frame of `/langevin`, and how well a model is recovered."""

import itertools
import os
import tempfile
import time
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report import report, seconds
from engine.langevin.fit import fit_langevin
from engine.langevin.model import PHASES, Langevin, illustrative
from engine.langevin.motion import body_wave
from engine.langevin.survival import measured_survival, predicted_survival
from tests.engine.langevin import known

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
    """Fits to 20,000 s of a known model, seen at 32 Hz in ever more realistic ways."""
    run, fine = (known.two_gaits(step).simulate(20_000, seed=1) for step in (1 / 32, 1 / 256))
    filmed = known.amplitudes(fine.phase[::8])
    jitter = np.random.default_rng(0).normal(0, 0.01, filmed.shape)
    truth = predicted_survival(known.two_gaits())
    report("Survival of the known model", truth.mean if truth else np.inf, "s")
    for name, motion in {
        "φ and ω": run,
        "amplitudes": body_wave(known.amplitudes(run.phase), 32),
        "a continuous process": body_wave(filmed, 32),
        "the same with 1% jitter": body_wave(filmed + jitter, 32),
    }.items():
        model = fit_langevin(motion).model
        (force, noise), predicted = 100 * known.errors(model, run), predicted_survival(model)
        report(f"From {name}: error in F", force, "%")
        report("  error in σ", noise, "%")
        report("  survival in the data", measured_survival(motion).mean, "s")
        report("  survival predicted", predicted.mean if predicted else np.inf, "s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        os.environ["METASCOPE_CACHE"] = cache
        threadpool_limits(1, "blas")  # as the server does
        escapes()
        frames()
        recovery()
