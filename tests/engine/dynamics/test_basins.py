import numpy as np
import pytest
from scipy.integrate import solve_ivp

from engine.dynamics.basins import OUTSIDE, basin_slice
from engine.dynamics.portrait import analyse
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV

GRID = np.linspace(0.11, 1, 21)


def test_symmetric_basins_part_on_the_diagonal_which_is_a_saddles_stable_manifold():
    system = GLV.system(alpha=1.5, beta=1.5)
    portrait = analyse(system)
    found = basin_slice(
        system, portrait, lambda at: np.c_[at, 0.05 + 0 * at[:, 0]], GRID, GRID + 0.007
    )
    winners = np.array([each.states[0].argmax() for each in found.attractors])[found.fates]
    assert np.array_equal(winners, found.y[:, None] > found.x)
    assert found.borders[..., 0] == pytest.approx(found.borders[..., 1], abs=1e-3)
    (saddle,) = set(found.saddles)
    assert portrait.equilibria[saddle].state ** 2 == pytest.approx([0.4, 0.4, 0])


def test_fates_beside_a_cycle_match_scipy():
    system, axis = CTRNN.system(wp=-6.9, wn=-15), np.linspace(-8, 2, 6)
    states_at = lambda at: np.c_[at, np.full(len(at), -6.0)]  # noqa: E731
    found = basin_slice(system, analyse(system), states_at, axis, axis + 0.1)
    assert len(set(found.fates.flat)) >= 3
    for (row, column), fate in np.ndenumerate(found.fates):
        start = [found.x[column], found.y[row], -6]
        end = solve_ivp(lambda t, y: system.field(y), (0, 100), start, rtol=1e-6).y[:, -1]
        assert np.linalg.norm(found.attractors[fate].states - end, axis=1).min() < 0.1


def test_a_heteroclinic_cycle_takes_every_start_inside_the_slice():
    system = GLV.system()

    def states_at(at):
        return np.c_[at, np.where(at[:, 0] < 0.5, 0.3, np.nan)]

    found = basin_slice(system, analyse(system), states_at, GRID, GRID + 0.007)
    assert [each.kind for each in found.attractors] == ["heteroclinic"]
    assert np.array_equal(found.fates[0], np.where(GRID < 0.5, 0, OUTSIDE))
    assert len(found.borders) == 0
