import itertools

import numpy as np
import pytest

from engine.dynamics.metastability import Runs, score_map, scores
from engine.dynamics.planes import Plane
from engine.models.calls import LANES
from engine.models.ctrnn import CTRNN, CTRNN_FAMILY
from engine.models.glv import GLV

PLANE = Plane.of(CTRNN, {})


def test_the_published_scores():
    rows = PLANE.coefficients(np.array([(-5, -14), (-6.9, -15), (-14, -14), (-2, -4.0)]))
    found = scores(CTRNN_FAMILY, rows, Runs.draw(CTRNN, 0.1, count=200))
    assert found[[0, 2, 3]].tolist() == [1, 0, 0]
    assert found[1] == pytest.approx(0.9, abs=0.1)


def test_the_plain_kernel_matches_the_definition():
    runs, points = Runs.draw(CTRNN, 0.1, count=6), np.array([(-3.1, -14), (-7.3, -15), (-2.8, -14)])
    expected = []
    for point in points:
        system, y, flags = PLANE.system(*point), runs.starts, []
        for step in range(5000):
            activity = system.activity(y)
            flags.append(2 * activity.max(axis=1) > activity.sum(axis=1))
            y = y + 0.1 * system.field(y) + runs.kicks[:, step]
        passed = []
        for run in np.array(flags)[2000:].T:
            bouts = {True: [], False: []}
            for held, samples in itertools.groupby(run):
                bouts[bool(held)].append(len(list(samples)))
            enough = min(map(len, bouts.values())) >= 5
            passed.append(enough and np.mean(bouts[True]) >= 2 * np.mean(bouts[False]))
        expected.append(np.mean(passed))
    assert len(set(expected)) > 1
    assert scores(CTRNN_FAMILY, PLANE.coefficients(points), runs, exact=True).tolist() == expected


@pytest.mark.parametrize(("model", "noise"), [(CTRNN, 0.1), (GLV, 0.05)])
def test_the_float32_kernel_matches_the_plain_one(model, noise):
    plane, runs = Plane.of(model, {}), Runs.draw(model, noise, count=5)
    rows = plane.coefficients(plane.low + plane.span * np.random.default_rng(0).random((LANES, 2)))
    family = model.system().family
    fast, plain = scores(family, rows, runs), scores(family, rows, runs, exact=True)
    assert plain.sum() > 5
    # Near a saddle, rounding decides which way a run goes. So the yardstick is how much the plain
    # kernel differs from itself when only its coefficients are rounded to float32.
    rounded = scores(family, rows.astype(np.float32).astype(float), runs, exact=True)
    assert np.abs(fast - plain).sum() <= 0.4 + 1.25 * np.abs(rounded - plain).sum()


def test_the_map_fills_in_from_coarse_to_fine():
    pictures = []

    def progress(share, message="", partial=None):
        if partial:
            pictures.append((share, partial.score))

    final = score_map(PLANE, 0.1, cells=50, runs=2, progress=progress)
    errors = [np.abs(score - final.score).mean() for _, score in pictures]
    assert pictures[0][0] < 0.1
    assert errors == sorted(errors, reverse=True)
    assert final.score[15, 37] == 1  # about (−5, −14)


@pytest.mark.parametrize(
    ("model", "values", "least", "most"),
    [
        (CTRNN, CTRNN.presets["ghost"].values, 0.8, 1),
        (CTRNN, CTRNN.presets["excitable"].values, 0.6, 1),
        (GLV, GLV.presets["heteroclinic"].values, 0.7, 1),
        (GLV, GLV.presets["excitable"].values, 0.6, 1),
        (CTRNN, CTRNN.presets["smooth"].values, 0, 0),
        (GLV, GLV.presets["coexistence"].values, 0, 0),
        (GLV, {"alpha": 1.5, "beta": 1.5, "noise": 0.01}, 0, 0),
        (GLV, {"alpha": 1.5, "beta": 1.5, "noise": 0.6}, 0, 0.02),
    ],
)
def test_long_stays_score_where_a_run_switches_between_them(model, values, least, most):
    system, runs = model.system(model.setting(values)), Runs.draw(model, values["noise"], 40)
    quick, plain = (
        scores(system.family, system.coefficients[None], runs, exact, "stays")[0]
        for exact in (False, True)
    )
    assert least <= quick <= most
    assert quick == pytest.approx(plain, abs=0.05)
