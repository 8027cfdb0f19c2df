import functools

import numpy as np
import pytest
from scipy.spatial import KDTree

from engine.dynamics.chart import regime_map
from engine.dynamics.continuation.curves import bifurcation_curves
from engine.dynamics.planes import Plane
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from tests.engine import textbook


@functools.cache
def curves_of(model, axes=None, **values):
    return bifurcation_curves(Plane.of(model, values, axes))


def of_kind(found, kind):
    return [each.points for each in found.curves if each.kind == kind]


def x_where(found, kind, y):
    """On the one curve of this kind that reaches the bottom of the chart."""
    (points,) = [each for each in of_kind(found, kind) if each[:, 1].min() < -19.9]
    lower = points[points[:, 1] < points[:, 0]]
    return np.interp(y, *lower[np.argsort(lower[:, 1])].T[::-1])


def test_the_cusp():
    (curve,) = curves_of(textbook.CUSP).curves
    a, b = curve.points.T
    assert curve.kind == "fold"
    assert 27 * a**2 == pytest.approx(4 * b**3, abs=1e-7)
    assert a.min() < -0.38 < 0.38 < a.max()


def test_the_brusselators_hopf_curve():
    (curve,) = curves_of(textbook.BRUSSELATOR).curves
    a, b = curve.points.T
    assert (curve.kind, a.min(), a.max()) == (
        "hopf",
        pytest.approx(0.5, abs=1e-3),
        pytest.approx(2, abs=1e-3),
    )
    assert b == pytest.approx(1 + a**2, abs=1e-7)


def test_the_glv_curves_meet_at_one_one():
    found = curves_of(GLV)
    (hopf,), pitchforks = of_kind(found, "hopf"), of_kind(found, "pitchfork")
    assert hopf.sum(axis=1) == pytest.approx(2, abs=1e-7)
    assert sorted(np.abs(each - 1).max(axis=0).round(5).tolist() for each in pitchforks) == [
        [0, 2],
        [2, 0],
    ]
    assert len(found.curves) == 3
    (meeting,) = found.meetings
    assert (meeting.kinds, meeting.point) == (
        ("hopf", "pitchfork"),
        pytest.approx([1, 1], abs=1e-6),
    )


def test_the_ctrnn_curves():
    found = curves_of(CTRNN)
    assert {each.kind for each in found.curves} == {"hopf", "fold", "heteroclinic"}
    assert np.concatenate(of_kind(found, "hopf")).sum(axis=1) == pytest.approx(-15.791576, abs=1e-5)
    folds = x_where(found, "fold", [-10, -14, -15, -20])
    assert folds == pytest.approx([-6.011418, -6.653269, -6.786097, -7.334751], abs=1e-3)
    assert x_where(found, "heteroclinic", [-14, -15]) == pytest.approx([-7.8096, -7.9154], abs=2e-3)


def test_strong_self_excitation_makes_the_fold_a_snic():
    found = curves_of(CTRNN, ws=4)
    assert x_where(found, "snic", -14) == pytest.approx(-2.879926, abs=1e-3)
    assert not of_kind(found, "heteroclinic")


@pytest.mark.parametrize(
    ("model", "axes", "values"),
    [
        (GLV, None, {}),
        (CTRNN, None, {}),
        (CTRNN, None, {"ws": 2.5}),
        (CTRNN, None, {"ws": 4}),
        (CTRNN, None, {"ws": 6}),
        (CTRNN, ("wp", "ws"), {}),
    ],
)
def test_every_border_of_the_regime_map_lies_on_a_curve(model, axes, values):
    plane, cells = Plane.of(model, values, axes), 81
    regimes = regime_map(plane, cells).regimes
    across = np.argwhere(regimes[:, 1:] != regimes[:, :-1]) + np.array([0, 0.5])
    down = np.argwhere(regimes[1:] != regimes[:-1]) + np.array([0.5, 0])
    lines = [
        (each.points - plane.low) / plane.span for each in curves_of(model, axes, **values).curves
    ]
    dense = np.concatenate([np.linspace(each[:-1], each[1:], 20).reshape(-1, 2) for each in lines])
    gaps = KDTree(dense * (cells - 1)).query(np.vstack([across, down])[:, ::-1])[0]
    assert gaps.max() < 1
