"""Models that break naive solvers, against closed forms and SciPy."""

import gc
import weakref

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.integrate import simulate
from engine.dynamics.phase_plane import manifolds, nullclines
from engine.dynamics.portrait import analyse
from engine.equations.framing import usual_box, usual_duration
from engine.equations.gallery import gallery
from engine.equations.influence import influences
from engine.equations.model import parse_model
from engine.equations.operator import operator_of
from engine.equations.report import analyse_equations, portrait_of
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from tests.engine.equations.references import MODELS

ROBERTSON = "a'=-0.04*a+1e4*b*c\nb'=0.04*a-1e4*b*c-3e7*b^2\nc'=3e7*b^2\ninit a=1"


def test_robertsons_stiff_kinetics():
    report = analyse_equations(ROBERTSON, duration=1e5)
    system = parse_model(ROBERTSON).system()
    exact = solve_ivp(
        lambda _, x: system.field(x), (0, 1e5), [1, 0, 0], "LSODA", rtol=1e-11, atol=1e-16
    )
    assert report.final == pytest.approx(exact.y[:, -1], rel=1e-5)
    assert "Conserved: a + b + c = 1" in report.notes[0]


def test_a_field_that_pushes_against_a_jump_from_both_sides():
    report = analyse_equations("x'=0.5-2*heav(x)\ninit x=1", duration=20)
    assert (report.run.times[-1], report.final[0]) == pytest.approx((20, 0), abs=0.01)
    assert "slides" in " ".join(report.notes)


def test_a_brief_stimulus_is_not_stepped_over():
    report = analyse_equations("x'=heav(t-700)*heav(700.2-t)\n@ total=1000,dt=0.05")
    assert report.final[0] == pytest.approx(0.2, abs=1e-6)


def test_time_is_frozen_for_equilibria_but_runs_from_t0():
    text = "x'=t-x\n@ t0=2,total=3"
    assert analyse_equations(text).final[0] == pytest.approx(4 - np.exp(-3))
    assert [
        analyse_equations(text, values).equilibria[0].state[0] for values in ({}, {"t": 7})
    ] == pytest.approx([2, 7])


def test_a_bouncing_ball():
    text = "y'=v\nv'=-2\nglobal -1 y {v=-v/2; n=n+1}\ninit y=1\npar n=0"
    report = analyse_equations(text, duration=2.25)  # it lands at 1 and at 2
    assert report.variables == ("y", "v", "n")
    assert report.final == pytest.approx([1 / 16, 0, 2], abs=1e-8)


def test_integrate_and_fire_has_its_closed_form_period():
    report = analyse_equations("v'=i-v\nglobal 1 v-1 {v=-0.5}\npar i=1.2")
    assert [each.period for each in report.cycles] == pytest.approx([np.log(1.7 / 0.2)], rel=1e-7)


@pytest.mark.parametrize(("v", "gate", "limit"), [(-40, 1, 1.0), (-55, 3, 0.1)])
def test_removable_singularities_take_their_limits(v, gate, limit):
    model = parse_model(MODELS["hodgkin_huxley"]["ode"])
    for near in (v, v + 1e-13, v - 1e-10):
        assert model.system().field([near, 0, 0, 0])[gate] == pytest.approx(limit, rel=1e-6)
        assert model.system().jacobian([near, 0, 0, 0])[gate, 0] == pytest.approx(
            limit / 20, rel=1e-4
        )
    assert simulate(model.system(), 5, start=(v, 0.05, 0.6, 0.32)).ending == "time"


def test_a_typed_model_has_no_noise_unless_it_asks():
    finals = [
        analyse_equations("x'=-x\ninit x=1", seed=seed, duration=1).final[0] for seed in (1, 2)
    ]
    assert finals == pytest.approx([np.exp(-1)] * 2, rel=1e-8)


def test_noise_that_depends_on_the_state_is_itos():
    system = parse_model("x'=0.5*x*w\nwiener w\ninit x=1\n@ dt=0.01").system()
    logs = np.log([simulate(system, 4, seed=seed, samples=5).states[-1, 0] for seed in range(600)])
    assert (logs.mean(), logs.std()) == pytest.approx(
        (-0.5, 1), abs=0.13
    )  # Stratonovich's mean is 0


@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_noise_has_the_right_variance_in_any_units(size):
    own = parse_model(f"x'=-100*x+{size}*w\nwiener w\ninit x={size / 10}").system()
    added = parse_model(f"x'=-100*x\ninit x={size / 10}").system()
    for run in (simulate(own, 40), simulate(added, 40, noise=size)):
        assert run.states.var() == pytest.approx(size**2 / 200, rel=0.12)


def test_a_fractional_hill_exponent_survives_noise():
    system = parse_model(MODELS["toggle_switch"]["ode"]).system(n=2.5)
    assert np.isfinite(simulate(system, 500, noise=0.3).states).all()


@pytest.mark.parametrize(
    ("text", "regime"),
    [
        ("x'=-x^2\ninit x=1", "neutral"),
        ("x'=1+x^2", "escape"),
        ("x'=x\ny'=2*y\nz'=3*z\ninit x=1", "escape"),
        ("x'=y\ny'=-x\ninit x=1", "neutral"),
        ("x'=y\ny'=-sin(x)\ninit x=1", "neutral"),
        ("x'=y\ny'=-x\nu'=v\nv'=-2*u\ninit x=1,u=1", "neutral"),
        ("x'=0\ny'=0", "neutral"),
        (MODELS["r_sir"]["ode"], "neutral"),
        (MODELS["r_conserved"]["ode"], "single"),
        (
            "x'=x*(1-x-2*y-z/2)\ny'=y*(1-y-2*z-x/2)\nz'=z*(1-z-2*x-y/2)\ninit x=.5,y=.3,z=.2",
            "heteroclinic",
        ),
        ("x'=x-x^3\ny'=-y", "multistable"),
        ("x'=10*(y-x)\ny'=28*x-y-x*z\nz'=x*y-8*z/3", "chaos"),
    ],
)
def test_regimes(text, regime):
    assert analyse(parse_model(text).system()).regime == regime


@pytest.mark.parametrize(
    "text",
    [
        "x'=1+0.1*sin(y)\ny'=sqrt(2)+0.1*sin(x)\nz'=sin(x)*sin(y)-z",
        "x'=y\ny'=-x-0.1*y+cos(t)",
        "x'=y\ny'=x+cos(t)",
        "x'=10*(y-x)\ny'=21*x-y-x*z\nz'=x*y-8*z/3\ninit y=0.01",
    ],
    ids=["torus", "forced", "forced growth", "transient"],
)
def test_what_is_not_chaos(text):
    model = parse_model(text)
    assert "chaos" not in portrait_of(model, model.system()).regime


def test_forced_chaos_is_chaos():
    model = parse_model(gallery()["Forced Duffing"])
    regimes = [portrait_of(model, model.system(f=f)).regime for f in (0.2, 0.5)]
    assert regimes == ["multistable", "chaos"]


def test_a_conserved_sum_is_held_at_the_starts_total():
    text = MODELS["r_conserved"]["ode"]
    for start, total in ((None, 1), ((2, 5), 7)):
        report = analyse_equations(text, start=start, duration=20)
        (rest,) = report.equilibria
        assert rest.state == pytest.approx(report.final) == np.array([5, 2]) * total / 7
        assert rest.eigenvalues == pytest.approx([0, -7])
    (branch,) = bifurcation_diagram(parse_model(text), {}, "kp").branches
    assert branch.states[:, 0] == pytest.approx(5 / (5 + branch.values))


def test_the_final_size_of_an_epidemic():
    s, i, r = analyse_equations(MODELS["r_sir"]["ode"], duration=200).final
    assert (s, i, s + r) == pytest.approx((0.99 * np.exp(-2 * r), 0, 1), abs=1e-8)


@pytest.mark.parametrize(
    ("text", "periods", "laws"),
    [
        ("x'=a-sin(2*pi*x)", [1], 0),
        ("x'=y\ny'=-sin(x)-x/1000", [0, 0], 0),
        ("x'=1\ny'=cos(x/2)+sin(x)-y", [4 * np.pi, 0], 0),
        ("x'=k*(y-x)\ny'=2*(x-y)*k", [0, 0], 1),
        ("x'=y-x\ny'=x-y-1e-7*y", [0, 0], 0),
        ("x'=-x\ny'=a*x", [0, 0], 0),
        ("x'=-x\ny'=heav(t-1e3)", [0, 0], 0),
    ],
)
def test_angles_and_conserved_sums_are_told_from_their_likes(text, periods, laws):
    found = parse_model(text).family.found
    assert (found.periods.tolist(), len(found.laws)) == (pytest.approx(periods), laws)


def test_a_ghost_is_the_complex_root():
    assert analyse(parse_model("x'=mu-x^2").system(mu=-0.04)).ghosts[0] == pytest.approx([-0.2j])


def test_every_run_ends_with_a_reason():
    blown = analyse_equations("x'=x^2\ninit x=1", duration=2)
    assert blown.run.times[-1] == pytest.approx(1, abs=2e-3)
    assert "blows up" in blown.notes[-1]
    assert analyse_equations("x'=x\ninit x=1", duration=100).final == pytest.approx(
        [np.exp(100)], 1e-6
    )
    assert (
        simulate(parse_model("x'=y\ny'=-x\ninit x=1").system(), 1e12, budget=1e5).ending == "budget"
    )
    assert "undefined" in analyse_equations("x'=log(x-1)").notes[-1]
    zeno = analyse_equations("y'=v\nv'=-2\nglobal -1 y {v=-v/2}\ninit y=1", duration=10)
    assert np.isfinite(zeno.final).all()


def test_nullclines_and_manifolds():
    system = parse_model("x'=y\ny'=x-x^3\ninit x=1").system()
    flat, cubic = nullclines(system, np.array([[-2, -2], [2.1, 2.1]]))
    assert np.nanmax(np.abs(flat[:, 1])) < 1e-12
    assert set(cubic[np.isfinite(cubic[:, 0]), 0].round(2).tolist()) == {-1, 0, 1}
    for x, y in (each.T for halves in manifolds(system, analyse(system)) for each in halves):
        assert y**2 - x**2 + x**4 / 2 == pytest.approx(0, abs=1e-3)
        assert np.abs(x).max() == pytest.approx(2**0.5, abs=0.02)


def test_a_pole_is_no_nullcline():
    pole, _ = nullclines(
        parse_model("x'=1/(x-0.3)\ny'=-y").system(), np.array([[-1, -1], [1.0, 1]])
    )
    assert np.isnan(pole).all()


@pytest.mark.parametrize("others", [0, 5])
def test_the_operator_of_a_double_well_relaxes_at_the_fokker_planck_rate(others):
    """With five more variables, the states are clustered."""
    model = parse_model(
        "x'=x-x^3+0.55*w\nwiener w\ninit x=1\n" + f"y[1..{others}]'=x-y[j]" * bool(others)
    )
    x = np.linspace(-2.5, 2.5, 400)
    weights = np.exp(-(x**4 / 4 - x**2 / 2) / (0.55**2 / 2))
    hops = np.diag(np.sqrt(weights[1:] / weights[:-1]), 1) + np.diag(
        np.sqrt(weights[:-1] / weights[1:]), -1
    )
    rate = (
        -np.sort(np.linalg.eigvals(hops - np.diag(hops.sum(axis=1))).real)[-2]
        * 0.55**2
        / 2
        / (x[1] - x[0]) ** 2
    )
    found = operator_of(model, model.system(), analyse(model.system()), 0, None, 0)
    assert (found.geometry, found.nodes.tolist()) == ("arms", [0, 1])
    assert found.timescale == pytest.approx(1 / rate, rel=0.2)


def test_the_parameters_that_matter_come_first():
    model = parse_model("par idle=1, weak=1, strong=1\nx'=strong+weak/100-x")
    assert list(found := influences(model, {}, 5)) == ["strong", "weak", "idle"]
    assert found["idle"] == 0


@pytest.mark.parametrize("name", MODELS)
def test_the_box_and_the_duration_are_found(name):
    model = parse_model(MODELS[name]["ode"])
    (low, high), found = usual_box(model), analyse(model.system())
    shown = [*(each.states for each in found.cycles), [model.system().start]]
    shown += [[each.state] for each in found.equilibria if each.kind == "stable"]
    points = np.concatenate(shown)[:, model.family.found.periods == 0]
    low, high = (each[model.family.found.periods == 0] for each in (low, high))
    assert np.all((low <= points) & (points <= high))
    assert np.all(high - low < 15 * np.abs(points).max(axis=0)) or found.regime in (
        "chaos",
        "escape",
        "neutral",
    )
    assert all(3 < usual_duration(model) / each.period < 12 for each in found.cycles[:1])


def test_a_models_code_is_freed_with_it_but_not_before():
    system = parse_model("x'=12345-x").system()
    code = weakref.ref(system.family.code)
    parse_model.cache_clear()
    gc.collect()
    assert system.field([0]) == [12345]
    del system
    gc.collect()
    assert code() is None


@pytest.mark.parametrize("ring", [GLV, CTRNN])
def test_the_rings_as_text_are_the_rings(ring):
    typed, states = parse_model(ring.source), np.random.default_rng(0).normal(size=(9, 3))
    for values in ({}, *(ring.setting(each.values) for each in ring.presets.values())):
        assert typed.system(values).field(states) == pytest.approx(
            ring.system(values).field(states)
        )
        assert analyse(typed.system(values)).regime in (
            analyse(ring.system(values)).regime,
            *["multistable"] * (ring is GLV and values.get("alpha") == 0.5),
        )
