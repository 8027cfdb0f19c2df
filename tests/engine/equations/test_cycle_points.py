"""Bifurcations of cycles, against closed forms and against SciPy's own multipliers."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.planes import Subspace
from engine.dynamics.sweep import sweep_along
from engine.equations.model import parse_model
from tests.engine.equations.references import ranged

CIRCLE = "x'=x*(1-x^2-y^2)-y\ny'=y*(1-x^2-y^2)+x\ninit x=1,u=0.1\n"


def points(text, low=-1, high=1):
    found = bifurcation_diagram(parse_model(text), {"a_range": (low, high)}, "a").points
    return [(each.kind, round(each.value, 7) + 0) for each in found]


def test_a_torus_bifurcation():
    text = (
        CIRCLE + "u'=(a-1+x^2+y^2-u^2-v^2)*u-0.37*v\nv'=(a-1+x^2+y^2-u^2-v^2)*v+0.37*u\npar a=-0.5"
    )
    assert points(text, -0.6, 0.7) == [("torus", 0)]


def test_a_period_doubling_on_a_twisted_band_and_its_doubled_branch():
    """In a frame that turns half as fast as the cycle, one direction grows at the rate a."""
    twist = (
        "g=(a-1)/2-u^2-v^2\nh=(a+1)/2\nu'=g*u+h*(x*u+y*v)-v/2\nv'=g*v+h*(y*u-x*v)+u/2\npar a=-0.5"
    )
    found = bifurcation_diagram(parse_model(CIRCLE + twist), {"a_range": (-0.6, 0.7)}, "a")
    assert [(p.kind, round(p.value, 7)) for p in found.points if p.period] == [
        ("period-doubling", 0)
    ]
    single, double = sorted(found.cycles, key=lambda each: each.cycles[0].period)
    for a, cycle in zip(double.values, double.cycles, strict=True):
        assert (cycle.period, cycle.stable) == (pytest.approx(4 * np.pi), True)
        assert np.square(cycle.states[:, 2:]).sum(axis=1) == pytest.approx(a, abs=1e-4)
    for a, cycle in zip(single.values, single.cycles, strict=True):
        expected = [1, -np.exp(2 * np.pi * a), -np.exp(-2 * np.pi), np.exp(-4 * np.pi)]
        assert np.sort(cycle.multipliers.real) == pytest.approx(np.sort(expected), rel=1e-3)


def test_a_snic_and_a_fold_that_is_none():
    assert sorted(points("x'=a-sin(x)\npar a=1.5", 0, 2)) == [("fold", 1), ("snic", 1)]
    assert points("x'=a-x^2\ny'=-y") == [("fold", 0)]


def test_nothing_happens_to_a_cycle_that_only_speeds_up():
    assert (
        points(CIRCLE.replace("-y\n", "-y*a\n").replace("+x\n", "+x*a\n") + "u'=-u", 0.5, 3) == []
    )


@pytest.mark.parametrize("name", ["rossler", "hodgkin_huxley", "hindmarsh_rose"])
@pytest.mark.slow
def test_points_beyond_the_reference_lists_are_there(name):
    """Where an orbit is tame enough for single shooting, SciPy finds the same multiplier."""
    model, ranges = ranged(name)
    along, checked = model.axes[0], 0
    for each in bifurcation_diagram(model, ranges, along).points:
        if each.kind not in ("period-doubling", "cycle-fold") or each.period > 130:
            continue
        system, n = model.system({along: each.value}), len(each.state)

        def varied(_, y, system=system, n=n):
            return np.append(system.field(y[:n]), system.jacobian(y[:n]) @ y[n:].reshape(n, n))

        end = solve_ivp(
            varied,
            (0, each.period),
            np.append(each.state, np.eye(n)),
            "LSODA",
            rtol=1e-10,
            atol=1e-12,
        ).y[:, -1]
        monodromy = end[n:].reshape(n, n)
        if np.abs(monodromy).max() < 3e3:
            assert end[:n] == pytest.approx(each.state, abs=2e-3)
            trace = 2 if each.kind == "cycle-fold" else 0  # with the 1 along the orbit
            leading = sorted(np.linalg.eigvals(monodromy), key=abs)[-2:]
            assert sum(leading).real == pytest.approx(trace, abs=0.1), each
            checked += 1
    assert checked


def test_the_orbit_diagram_doubles_and_turns_chaotic():
    model, _ = ranged("rossler")
    found = sweep_along(Subspace.along(model, {"c_range": (2.25, 5.75)}, "c"), 0, samples=7)
    assert found.values.tolist() == [2.5, 3, 3.5, 4, 4.5, 5, 5.5]
    assert [1 + (np.diff(np.sort(row)) > 0.02).sum() for row in found.peaks[:4]] == [1, 2, 2, 4]
    assert found.peaks[0] == pytest.approx(4.73355813, abs=1e-3)
    assert found.chaotic[:6].tolist() == [False] * 4 + [True] * 2
    assert found.exponents[:4] == pytest.approx(0, abs=5e-3)
    assert found.exponents[5] == pytest.approx(0.06707, abs=0.015)


def test_the_exponent_at_rest_is_the_slowest_rate_and_an_escape_has_none():
    found = sweep_along(
        Subspace.along(parse_model("x'=a-x^2\ninit x=1"), {"a_range": (-8, 8)}, "a"), 0, 2
    )
    assert np.isnan(found.exponents[0])
    assert (found.exponents[1], found.peaks[1, 0]) == pytest.approx((-4, 2), abs=1e-5)
