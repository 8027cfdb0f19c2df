import functools
import re

import numpy as np
import pytest

from engine.dynamics.continuation.curves import bifurcation_curves
from engine.dynamics.continuation.diagram import bifurcation_diagram, cycles_at
from engine.dynamics.planes import Plane
from engine.dynamics.portrait import analyse
from engine.equations.model import parse_model
from engine.equations.report import analyse_equations
from tests.engine.equations.references import MODELS, cases, ranged

POINTS = {name: name for name in ("fold", "hopf", "pitchfork", "transcritical", "homoclinic")}
POINTS |= {"fold_of_cycles": "cycle-fold", "period_doubling": "period-doubling"}
MEETINGS = {
    name: name.replace("_", "-") for name in ("cusp", "bautin", "bogdanov_takens", "zero_hopf")
}
BEYOND_THE_LIST = {
    "rossler": {"period-doubling", "fold", "hopf"},
    "hodgkin_huxley": {"period-doubling", "cycle-fold"},
    "hindmarsh_rose": {"period-doubling", "cycle-fold", "homoclinic"},
    "s_ml_seconds": {"hopf", "cycle-fold"},
    "s_toggle_molar": {"fold"},
}
"""Kinds of which a model has more than are listed. `test_cycle_points.py` checks those."""


def portrait(name, at):
    return analyse(parse_model(MODELS[name]["ode"]).system(at))


@functools.cache
def diagram(name, **held):
    model, ranges = ranged(name)
    return bifurcation_diagram(model, ranges | held, next(iter(MODELS[name]["ranges"])))


@functools.cache
def curves(name):
    return bifurcation_curves(Plane.of(*ranged(name), tuple(MODELS[name]["plane"])))


@pytest.mark.parametrize(("name", "case"), cases("equilibria"))
def test_equilibria(name, case):
    found = sorted(portrait(name, case["at"]).equilibria, key=lambda each: each.state[0])
    assert len(found) == len(case["points"])
    for each, point in zip(found, case["points"], strict=True):
        assert each.state == pytest.approx(point["state"], rel=1e-8, abs=1e-9)
        expected = np.sort_complex(np.array(point["eigenvalues"]) @ [1, 1j])[::-1]
        assert each.eigenvalues == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("name", "case"), cases("cycles"))
def test_cycles(name, case):
    model, ranges = ranged(name)
    found = portrait(name, case["at"])
    cycles = found.cycles if case["stable"] else found.repellers
    if not case["stable"] and len(model.state_names) > 2:
        cycles = cycles_at(model, ranges | case["at"], next(iter(case["at"])))
    period = pytest.approx(case["period"], rel=1e-6, abs=case.get("tolerance", 0))
    alike = [each for each in cycles if each.period == period and each.stable == case["stable"]]
    if "radius" in case:
        alike = [
            c for c in alike if np.hypot(*c.states.T) == pytest.approx(case["radius"], rel=1e-6)
        ]
    assert alike
    assert all(each.stable for each in found.cycles)
    assert not (case["stable"] and found.chaos)


@pytest.mark.parametrize(("name", "case"), cases("lyapunov_exponents"))
def test_chaos_is_called_chaos(name, case):
    found = portrait(name, case["at"])
    assert found.regime == ("chaos+multistable" if case["at"] == {"r": 24.4} else "chaos")
    assert found.chaos.lyapunov == pytest.approx(case["values"][0], rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "case"), cases("lyapunov_exponents"))
def test_lyapunov_exponents(name, case):
    report = analyse_equations(MODELS[name]["ode"], case["at"])
    assert report.lyapunov == pytest.approx(case["values"][0], abs=4 * case["standard_error"][0])


@pytest.mark.parametrize("name", MODELS)
def test_every_special_point_is_found_and_no_other(name):
    along, left = next(iter(MODELS[name]["ranges"])), list(diagram(name).points)
    for key, kind in POINTS.items():
        for case in MODELS[name].get(key, ()):
            held = {other: value for other, value in case["at"].items() if other != along}
            digits = 1e-8 if kind in ("fold", "hopf", "pitchfork", "transcritical") else 1e-6
            value = pytest.approx(case["at"][along], rel=digits, abs=1e-9)
            alike = [p for p in diagram(name, **held).points if p.kind == kind and p.value == value]
            assert alike, (kind, case)
            assert alike[0].criticality == case.get("criticality", alike[0].criticality)
            if "period" in case:
                assert alike[0].period == pytest.approx(case["period"], rel=1e-6)
            if "state" in case:
                assert any(p.state == pytest.approx(case["state"], abs=1e-6) for p in alike)
            left = [each for each in left if not any(each is other for other in alike)]
    assert {each.kind for each in left} <= BEYOND_THE_LIST.get(name, set())


@pytest.mark.parametrize("name", [name for name in MODELS if name != "lorenz"])
def test_each_branch_of_cycles_is_drawn_once(name):
    """Lorenz's two are mirror images."""
    marks = [
        (p.kind, round(p.value, 6), round(p.period, 2)) for p in diagram(name).points if p.period
    ]
    assert len(marks) == len(set(marks))
    counts = {"fitzhugh_nagumo": 1, "morris_lecar_hopf": 1, "r_two_cycles": 3, "bautin": 1}
    assert len(diagram(name).cycles) == counts.get(name, len(diagram(name).cycles))
    ends = {end.kind for each in diagram(name).cycles for end in each.ends}
    assert not ends & {"heteroclinic", "unresolved"}
    assert ("budget" in ends) == bool(diagram(name).notes) == (name == "hindmarsh_rose")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name == "rossler"))
        for name in MODELS
        if "plane" in MODELS[name]
    ],
)
def test_points_of_codimension_two(name):
    model, entry = parse_model(MODELS[name]["ode"]), MODELS[name]
    low, high = np.transpose([entry["ranges"][axis] for axis in entry["plane"]])
    expected = [
        (kind, place)
        for key, kind in MEETINGS.items()
        for case in entry.get(key, ())
        if np.all(
            (low < (place := [model.setting(case["at"])[axis] for axis in entry["plane"]]))
            & (place < high)
        )
    ]
    found = [each for each in curves(name).meetings if each.kind != "other"]
    assert len(found) == len(expected)
    for kind, place in expected:
        assert any(m.kind == kind and m.point == pytest.approx(place, 1e-8, 1e-8) for m in found)


def of_kind(name, kind):
    return [each.points for each in curves(name).curves if each.kind == kind]


def test_the_snic_ends_where_the_loop_begins_and_the_other_fold_is_none():
    (snic,), (loop,) = (of_kind("morris_lecar_homoclinic", kind) for kind in ("snic", "homoclinic"))
    assert snic[:, 0] == pytest.approx(39.963153093, rel=1e-8)
    assert (snic[:, 1].min(), snic[:, 1].max()) == pytest.approx((0.02, 0.1942), rel=1e-3)
    i, phi = loop[np.argsort(loop[:, 1])].T
    assert np.interp([0.23, 0.3], phi, i) == pytest.approx([35.0067342, 14.70339], abs=0.1)
    assert (phi[0], phi[-1]) == pytest.approx((0.1942, 0.390961956), abs=2e-3)


def test_curves_of_cycles_against_closed_forms():
    (fold,), (loop,) = of_kind("bautin", "cycle-fold"), of_kind("bogdanov_takens", "homoclinic")
    assert fold[:, 0] == pytest.approx(-(fold[:, 1] ** 2) / 4, abs=2e-4)
    assert (fold[:, 1].min(), fold[:, 1].max()) == pytest.approx((0, 1.5), abs=1e-6)
    b1, b2 = loop[np.argsort(loop[:, 1])].T
    assert np.interp(-0.5, b2, b1) == pytest.approx(-0.056555171, abs=1e-4)
    assert b1[b2 > -0.1] == pytest.approx(-6 / 25 * b2[b2 > -0.1] ** 2, abs=5e-5)


@pytest.mark.slow
def test_curves_of_period_doublings():
    crossings = [
        c[k, 0] + (0.2 - c[k, 1]) / (c[k + 1, 1] - c[k, 1]) * (c[k + 1, 0] - c[k, 0])
        for c in of_kind("rossler", "period-doubling")
        for k in np.flatnonzero(np.diff(c[:, 1] > 0.2))
    ]
    assert sorted(crossings)[:3] == pytest.approx([2.83244503, 3.83735817, 4.12421473], abs=3e-3)


def rescaled(text, names, sizes, time):
    """Each variable is `sizes` times as large, and time `time` times as long."""
    lines, starts = [], parse_model(text).system().start
    for line in text.split("\n"):
        found = re.fullmatch(r"(\w+)'=(.*)", line)
        if found:
            size = sizes[names.index(found[1])]
            lines += [f"big{found[1]}_'={size / time!r}*({found[2]})"]
        elif not line.startswith(("init", "done")):
            lines.append(line)
    old = [f"{name}=big{name}_/{size!r}" for name, size in zip(names, sizes, strict=True)]
    inits = [
        f"init big{n}_={float(x * size)!r}" for n, x, size in zip(names, starts, sizes, strict=True)
    ]
    return "\n".join([*old, *lines, *inits])


@pytest.mark.parametrize("name", MODELS)
def test_units_change_nothing_but_the_scale(name):
    model, ranges = ranged(name)
    rng, usual, n = (
        np.random.default_rng(len(name)),
        analyse(model.system()),
        len(model.state_names),
    )
    lone = np.where(np.arange(n + 1) == rng.integers(n + 1), rng.choice([1e-6, 1e6]), 1.0)
    for *sizes, time in (lone.tolist(), *rng.choice([1e-6, 1e6], (2, n + 1)).tolist()):
        other = parse_model(rescaled(MODELS[name]["ode"], model.state_names, sizes, time))
        found = analyse(other.system())
        assert (found.regime, len(found.ghosts)) == (usual.regime, len(usual.ghosts))
        for each, same in zip(found.equilibria, usual.equilibria, strict=True):
            assert each.kind == same.kind
            assert each.state / sizes == pytest.approx(same.state, rel=1e-7, abs=1e-9)
            assert each.eigenvalues * time == pytest.approx(same.eigenvalues, rel=1e-6, abs=1e-8)
        for kind in ("cycles", "repellers"):
            periods = [[c.period for c in getattr(each, kind)] for each in (found, usual)]
            assert np.divide(periods[0], time) == pytest.approx(periods[1], rel=1e-6)
    if name not in ("hindmarsh_rose", "rossler"):
        points = bifurcation_diagram(other, ranges, next(iter(MODELS[name]["ranges"]))).points
        assert sorted(p.kind for p in points) == sorted(p.kind for p in diagram(name).points)
        expected = [each.value for each in diagram(name).points]
        assert [each.value for each in points] == pytest.approx(expected, rel=1e-6, abs=1e-8)
