import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.laws import cycle_period, period_against_distance
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from tests.engine import textbook


def points(diagram):
    return sorted({(each.kind, round(each.value, 6) + 0.0) for each in diagram.points})


def diagram_of(model):
    return bifurcation_diagram(model, {}, "mu")


def test_the_fold_normal_form():
    diagram = diagram_of(textbook.FOLD)
    (branch,), (ghost,) = diagram.branches, diagram.ghosts
    assert points(diagram) == [("fold", 0)]
    x = branch.states[:, 0]
    assert x**2 == pytest.approx(branch.values, abs=1e-9)
    assert sorted(x[[0, -1]]) == pytest.approx([-1, 1], abs=1e-3)
    assert np.array_equal(branch.unstable, x[1:] + x[:-1] < 0)
    assert ghost.roots[1:, 0] == pytest.approx(-1j * np.sqrt(-ghost.values[1:]), abs=1e-8)
    assert ghost.values[-1] < -0.2


def test_the_pitchfork_normal_form():
    diagram = diagram_of(textbook.PITCHFORK)
    assert points(diagram) == [("pitchfork", 0)]
    trivial, parabola = diagram.branches
    assert np.array_equal(trivial.unstable, trivial.values[1:] + trivial.values[:-1] > 0)
    assert parabola.states[:, 0] ** 2 == pytest.approx(parabola.values, abs=1e-7)
    assert not parabola.unstable.any()


def test_the_transcritical_normal_form():
    assert points(diagram_of(textbook.TRANSCRITICAL)) == [("transcritical", 0)]


def test_a_disconnected_branch_is_found():
    diagram = diagram_of(textbook.IMPERFECT)
    assert len(diagram.branches) == 2
    assert points(diagram) == [("fold", round(3 * 0.025 ** (2 / 3), 6))]


def test_an_isola_closes_though_its_parameter_enters_nonlinearly():
    diagram = diagram_of(textbook.ISOLA)
    (loop,) = diagram.branches
    assert points(diagram) == [("fold", -0.5), ("fold", 0.5)]
    assert loop.states[0] == pytest.approx(loop.states[-1])


def test_the_hopf_normal_form():
    diagram = diagram_of(textbook.HOPF)
    (branch,) = diagram.cycles
    assert points(diagram) == [("hopf", 0)]
    assert diagram.points[0].criticality == "supercritical"
    assert [end.kind for end in branch.ends] == ["hopf", "range"]
    for mu, cycle in zip(branch.values, branch.cycles, strict=True):
        assert cycle.period == pytest.approx(2 * np.pi, abs=1e-6)
        assert np.hypot(*cycle.states.T) == pytest.approx(np.sqrt(mu), abs=1e-5)
        assert cycle.multipliers == pytest.approx([1, np.exp(-4 * np.pi * mu)], abs=1e-5)


def test_a_subcritical_hopf_point_and_its_fold_of_cycles():
    diagram = diagram_of(textbook.BAUTIN)
    fold, hopf = diagram.points
    assert (fold.kind, fold.value) == ("cycle-fold", pytest.approx(-0.25, abs=1e-8))
    assert hopf.criticality == "subcritical"
    (branch,) = diagram.cycles
    for mu, cycle in zip(branch.values, branch.cycles, strict=True):
        square = np.square(cycle.states[0]).sum()
        assert square**2 - square == pytest.approx(mu, abs=1e-5)
        assert cycle.stable == (square > 0.5) or mu == fold.value


def test_the_brusselator():
    diagram = bifurcation_diagram(textbook.BRUSSELATOR, {"a": 1.5}, "b")
    assert points(diagram) == [("hopf", 1 + 1.5**2)]
    assert diagram.points[0].criticality == "supercritical"
    assert diagram.cycles[0].cycles[0].period == pytest.approx(2 * np.pi / 1.5, rel=1e-3)


@pytest.mark.parametrize(
    ("wn", "fold", "end"),
    [
        (-10, -6.011418, None),
        (-14, -6.653269, -7.8096),
        (-15, -6.786097, -7.9154),
        (-20, -7.334751, None),
    ],
)
def test_the_ctrnn_cycle_outlives_the_fold_and_ends_on_three_saddles(wn, fold, end):
    diagram = bifurcation_diagram(CTRNN, {"wn": wn}, "wp")
    assert [each.value for each in diagram.points if each.kind == "fold"] == pytest.approx(
        [fold] * 3, abs=1e-5
    )
    hopfs = [each.value + wn for each in diagram.points if each.kind == "hopf"]
    assert hopfs == pytest.approx([-15.791576] if wn > -15.8 else [], abs=1e-5)
    last = diagram.cycles[0].ends[0]
    assert (last.kind, len(last.saddles)) == ("heteroclinic", 3)
    assert last.value < fold - 1
    assert end is None or last.value == pytest.approx(end, abs=2e-3)


def test_the_snic_and_its_scaling():
    end = bifurcation_diagram(CTRNN, {"ws": 4}, "wp").cycles[0].ends[0]
    assert (end.kind, end.value) == ("snic", pytest.approx(-2.879926, abs=1e-5))
    distances = np.array([6.25e-4, 2.5e-3, 1e-2, 4e-2, 8e-2, 0.16])
    law = period_against_distance(
        lambda delta: cycle_period(CTRNN.system(ws=4, wp=end.value + delta)), distances, -0.5
    )
    assert law.measured[:3] == pytest.approx([716.1, 355.8, 175.5], rel=1e-3)
    assert law.exponent == pytest.approx(-0.5, abs=0.03)


@pytest.mark.parametrize("alpha", [0.3, 0.5, 1.6, 2.0])
def test_the_glv_has_pitchforks_and_a_degenerate_hopf_point(alpha):
    diagram = bifurcation_diagram(GLV, {"alpha": alpha}, "beta")
    assert set(points(diagram)) | {("hopf", 0)} >= {("hopf", round(2 - alpha, 6)), ("pitchfork", 1)}
    assert {(each.kind, each.criticality) for each in diagram.points} <= {
        ("hopf", "degenerate"),
        ("pitchfork", "supercritical" if alpha < 1 else "subcritical"),
    }
    assert diagram.cycles == ()


@pytest.mark.parametrize(
    ("model", "values", "name"),
    [
        (GLV, {"alpha": 1}, "beta"),
        (GLV, {"beta": 0}, "alpha"),
        (CTRNN, {"wp": 0, "wn": 0}, "ws"),
        (CTRNN, {"wp": -9, "wn": -9}, "ws"),
        (CTRNN, {"ws": 0, "wn": 0}, "wp"),
    ],
)
def test_degenerate_diagrams_hold_only_true_equilibria(model, values, name):
    diagram = bifurcation_diagram(model, values, name)
    assert diagram.branches
    for branch in diagram.branches:
        for value, state in zip(branch.values, branch.states, strict=True):
            assert np.abs(model.system(values, **{name: value}).field(state)).max() < 1e-6


@settings(max_examples=12)
@given(st.floats(0, 6), st.floats(-20, 0), st.floats(-19.9, -0.1))
def test_branches_cross_a_value_as_often_as_there_are_equilibria(ws, wn, wp):
    diagram = bifurcation_diagram(CTRNN, {"ws": ws, "wn": wn}, "wp", cycles=False)
    if all(abs(each.value - wp) > 0.02 for each in diagram.points):
        crossings = sum(np.count_nonzero(np.diff(each.values > wp)) for each in diagram.branches)
        assert crossings == len(find_equilibria(CTRNN.system(ws=ws, wp=wp, wn=wn)))
