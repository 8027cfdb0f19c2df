"""The speed of the Lorenz simulation, the pipeline, a cold page and a change of lag."""

import argparse
import itertools
import tempfile
import time

import numpy as np
import requests
from scipy.integrate import solve_ivp
from threadpoolctl import threadpool_limits

from benchmarks.report import report, seconds
from benchmarks.slowmodes_fly import GAITS, RATE, agreement, synthetic_animal
from engine.recordings.recording import Recording
from engine.slowmodes import lorenz
from engine.slowmodes.analysis import analyse
from engine.slowmodes.states import Settings
from tests.harness import Server, wait_until

SETTINGS = Settings(low=1, high=50, components=8, delays=7, clusters=250)
LAG, ANIMALS, CHANNELS = 2.0, 4, 8


def simulation():
    """solve_ivp gets its easiest case, a σ that never jumps."""

    def field(time, state):
        x, y, z = state
        return 12 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    times = np.arange(3000) / lorenz.RATE
    options = {"t_eval": times, "rtol": 1e-8, "atol": 1e-8}
    plain = seconds(lambda: solve_ivp(field, (0, 30), lorenz.START, **options), 3) / 30
    ours = seconds(lambda: lorenz.driven_lorenz(duration=6000), 3) / 6000
    report("Lorenz simulation against solve_ivp at 1e-8", plain / ours, "×", least=500)


def plain_pipeline(animals):
    """The paper's recipe as one would first write it, in float64. Each frame's basin."""
    from pygpcca import GPCCA
    from sklearn.cluster import KMeans
    from sklearn.decomposition import PCA

    scales = (5 + np.sqrt(27)) / (4 * np.pi * np.geomspace(SETTINGS.low, SETTINGS.high, 25))
    amplitudes = []
    for values in animals:
        spectra = np.fft.fft(values.astype(float), axis=0)
        angular = 2 * np.pi * np.fft.fftfreq(len(values), 1 / RATE)[:, None]
        filters = (2 * np.exp(-0.5 * (scale * angular - 5) ** 2) for scale in scales)
        amplitudes.append(np.hstack([abs(np.fft.ifft(spectra * f, axis=0)) for f in filters]))
    pca, d = PCA(SETTINGS.components).fit(np.vstack(amplitudes)), SETTINGS.delays
    padded = [
        np.pad(pca.transform(each), ((d // 2, d // 2), (0, 0)), "edge") for each in amplitudes
    ]
    points = [np.hstack([each[k : len(each) - d + 1 + k] for k in range(d)]) for each in padded]
    labels = KMeans(SETTINGS.clusters, n_init=1, random_state=0).fit_predict(np.vstack(points))
    counts, lag = np.zeros((SETTINGS.clusters,) * 2), round(LAG * RATE)
    for sequence in np.split(labels, len(animals)):
        np.add.at(counts, (sequence[:-lag], sequence[lag:]), 1)
    fit = GPCCA(counts / counts.sum(axis=1, keepdims=True), method="brandts").optimize(GAITS)
    return fit.memberships.argmax(axis=1)[labels]


def our_pipeline(animals):
    """It also computes the diagnostics of every choice, which the plain version skips."""
    channels = tuple(map(str, range(CHANNELS)))
    recordings = [Recording(str(n), channels, each, RATE) for n, each in enumerate(animals)]
    with threadpool_limits(1, "blas"):
        result = analyse(recordings, SETTINGS, lag=LAG, basins=GAITS)
    return result.modes.basin[result.states.labels]


def pipeline(minutes):
    frames = round(minutes * 60 * RATE)
    animals = [synthetic_animal(seed, frames)[0][:, :CHANNELS] for seed in range(ANIMALS)]
    import pygpcca  # noqa: F401 - so that neither side pays for the imports
    import sklearn.cluster  # noqa: F401

    found, costs = [], []
    for work in (plain_pipeline, our_pipeline):
        began = np.array([time.perf_counter(), time.process_time()])
        found.append(work(animals))
        costs.append([time.perf_counter(), time.process_time()] - began)
    wall, cpu = costs[0] / costs[1]
    report(f"Pipeline on {ANIMALS * frames:,} frames", costs[1][0], "s")
    report("  against NumPy and scikit-learn", wall, "×", least=5)
    report("  the same in CPU time", cpu, "×")
    report("  frames in the same basin", agreement(*found), least=0.95)


def page():
    with tempfile.TemporaryDirectory() as cache, Server(cache) as server:

        def ask(path):
            def final():
                response = requests.get(server.url + path, timeout=60)
                response.raise_for_status()
                return response.status_code == 200 and response.json()

            return wait_until(final, 600)

        began = time.perf_counter()
        answer = ask("/api/slow-modes")
        report("The page's default, from an empty cache", time.perf_counter() - began, "s", most=20)
        report("  |r| with the driver", answer["driver_correlation"], least=0.85)
        for clusters, most in ((250, 0.2), (answer["settings"]["clusters"], None)):
            lane = f"/_lane/slow-modes/modes?clusters={clusters}&lag="
            paths = (f"{lane}{2 + step / 10}" for step in itertools.count())
            took = seconds(lambda paths=paths: ask(next(paths)), 9)
            report(f"A new lag, drawn, at N = {clusters}", took, "s", most=most)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=15, help="of each of four animals")
    options = parser.parse_args()
    simulation()
    pipeline(options.minutes)
    page()


if __name__ == "__main__":
    main()
