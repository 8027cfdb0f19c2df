import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from engine.dynamics.chart import regime_map
from engine.dynamics.planes import Plane
from engine.dynamics.portrait import analyse
from engine.dynamics.regimes import REGIMES
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV


def glv_regime(alpha, beta):
    if abs(alpha + beta - 2) < 1e-9:
        return "neutral"
    if alpha + beta < 2:
        return "single"
    return "multistable" if min(alpha, beta) > 1 else "heteroclinic"


@given(st.floats(0, 3), st.floats(0, 3))
def test_glv_equilibria_match_their_closed_forms(alpha, beta):
    assume(min(abs(alpha - 1), abs(beta - 1), abs(alpha + beta - 2)) > 1e-3)
    portrait = analyse(GLV.system(alpha=alpha, beta=beta))
    assert portrait.regime == glv_regime(alpha, beta)
    assert len(portrait.equilibria) == (8 if (alpha - 1) * (beta - 1) > 0 else 5)
    by_support = {np.count_nonzero(each.state): each for each in portrait.equilibria}
    assert by_support[3].state ** 2 == pytest.approx([1 / (1 + alpha + beta)] * 3)
    assert by_support[1].eigenvalues == pytest.approx(
        sorted([-2, 1 - alpha, 1 - beta])[::-1], abs=1e-6
    )
    assert by_support[0].kind == "unstable"


def test_the_heteroclinic_preset_joins_three_dissipative_saddles():
    portrait = analyse(GLV.system())
    links = set()
    for each in portrait.connections:
        source, target = portrait.equilibria[each.source], portrait.equilibria[each.target]
        assert source.saddle_value == pytest.approx(5.5)
        links.add((source.state.argmax(), target.state.argmax()))
    assert links == {(0, 1), (1, 2), (2, 0)}
    assert portrait.cycle is None
    assert len(portrait.ghosts) == 0


@pytest.mark.parametrize(("alpha", "beta"), [(1.5, 0.5), (0.3, 1.7), (1, 1), (2, 0)])
def test_the_hopf_line_is_neutral(alpha, beta):
    assert analyse(GLV.system(alpha=alpha, beta=beta)).regime == "neutral"


@pytest.mark.parametrize(
    ("weights", "regime", "count", "stable", "period"),
    [
        ((1, -2, -4), "single", 1, 1, None),
        ((1, -5, -14), "cycle", 1, 0, 9.396056),
        ((1, -6.9, -15), "cycle+multistable", 7, 3, 15.371973),
        ((1, -14, -14), "multistable", 7, 3, None),
        ((1, -7.3, -7.1), "multistable", 7, 4, None),
        ((4, -2.8, -14), "cycle", 1, 0, 58.999716),
        ((0, 0, 0), "single", 1, 1, None),
    ],
)
def test_ctrnn_regimes(weights, regime, count, stable, period):
    portrait = analyse(CTRNN.system(dict(zip(("ws", "wp", "wn"), weights, strict=True))))
    assert portrait.regime == regime
    assert len(portrait.equilibria) == count
    assert sum(each.kind == "stable" for each in portrait.equilibria) == stable
    assert (portrait.cycle and portrait.cycle.period) == pytest.approx(period, abs=2e-6)


def test_a_stable_state_of_the_excitable_preset():
    states = [each.state for each in analyse(CTRNN.system(wp=-6.9, wn=-15)).equilibria]
    assert np.abs(np.array(states) - [0.257567, -3.874275, -8.600781]).max(axis=1).min() < 1e-6


@pytest.mark.parametrize(
    ("ws", "wp", "ghost"),
    [
        (1, -5, [0.310096 - 0.895116j, -2.947162 + 1.212294j, -8.419711 + 3.026658j]),
        (4, -2.8, [2.078784 - 0.525229j, -2.084511 + 0.234397j, -12.896321 + 0.648332j]),
    ],
)
def test_ghosts_are_one_root_and_its_cyclic_shifts(ws, wp, ghost):
    ghosts = analyse(CTRNN.system(ws=ws, wp=wp)).ghosts
    assert len(ghosts) == 3
    for shift in range(3):
        assert np.abs(ghosts - np.roll(ghost, shift)).max(axis=1).min() < 2e-6


def test_floquet_multipliers_obey_liouville():
    system = CTRNN.system(wp=-2.5)
    cycle = analyse(system).cycle
    divergence = np.trace(system.jacobian(cycle.states[:-1]), axis1=1, axis2=2).mean()
    assert np.log(cycle.multipliers.prod().real) == pytest.approx(
        divergence * cycle.period, rel=1e-3
    )
    assert cycle.multipliers[0] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("system", "allowed"),
    [
        (lambda: GLV.system(alpha=1.5, beta=1.5), {"multistable"}),
        (lambda: GLV.system(alpha=0, beta=0), {"single"}),
        (lambda: GLV.system(alpha=2, beta=1), {"heteroclinic", "unresolved"}),
        (lambda: GLV.system(alpha=0.5, beta=1), {"single"}),
        (lambda: CTRNN.system(ws=4, wp=-2.879926), {"cycle", "multistable", "unresolved"}),
        (lambda: CTRNN.system(wp=-6.653269), {"cycle", "cycle+multistable", "unresolved"}),
        (lambda: CTRNN.system(wp=-1.791576), {"single", "cycle", "neutral", "unresolved"}),
    ],
)
def test_degenerate_settings_are_right_or_unresolved(system, allowed):
    assert analyse(system()).regime in allowed


def test_the_glv_chart_matches_its_closed_form():
    chart = regime_map(Plane.of(GLV, {}), cells=81)
    expected = [[REGIMES.index(glv_regime(a, b)) for a in chart.x] for b in chart.y]
    assert np.array_equal(chart.regimes, expected)


def test_tracing_borders_gives_the_same_chart_as_classifying_every_cell():
    plane = Plane.of(CTRNN, {})
    assert np.array_equal(regime_map(plane, 61).regimes, regime_map(plane, 61, stride=1).regimes)
