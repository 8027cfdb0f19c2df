"""The engine behind /glv and /ctrnn: `python -m benchmarks.rings`."""

import time

import numba
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve
from scipy.special import expit

from benchmarks.report import report, seconds
from engine.dynamics.chart import regime_map
from engine.dynamics.continuation.curves import bifurcation_curves
from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.ensemble import even_starts
from engine.dynamics.integrate import simulate
from engine.dynamics.metastability import DROPPED, STEP, STEPS, Runs, score_map, scores
from engine.dynamics.planes import Plane
from engine.dynamics.portrait import analyse
from engine.dynamics.transfer import transfer_operator
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from engine.operators.basins import find_basins
from engine.operators.operator import count_transitions, estimate_operator
from engine.parallel import cores
from service.web.server import share_cores

WEIGHTS = np.array([[1.0, -14, -5], [-5, 1, -14], [-14, -5, 1]])
RHO = np.array([[1, 2.1, 0.8], [0.8, 1, 2.1], [2.1, 0.8, 1]])
FIELDS = {"ctrnn": lambda y: WEIGHTS @ expit(y) - y, "glv": lambda x: x * (1 - RHO @ x**2)}


def scipy_run(model, tolerance=1e-9):
    """The same method, tolerance and coordinates as the engine's."""
    field, start = FIELDS[model.name], model.system().start
    if model is GLV:
        field, start = (lambda u: 1 - RHO @ np.exp(2 * u)), np.log(start)
    times = np.linspace(0, 200, 1001)
    options = {"t_eval": times, "rtol": tolerance, "atol": tolerance}
    run = solve_ivp(lambda _, y: field(y), (0, 200), start, "DOP853", **options).y.T
    return np.exp(run) if model is GLV else run


def scipy_frame(model):
    """Roots from the engine's seeds. It names no regime, and finds no cycle and no ghost."""
    system = model.system()
    tries = [fsolve(FIELDS[model.name], x, xtol=1e-12, full_output=True) for x in system.seeds]
    roots = np.unique([root.round(8) for root, _, found, _ in tries if found == 1], axis=0)
    return scipy_run(model), np.linalg.eigvals(system.jacobian(roots))


def frame(model):
    system = model.system()
    return simulate(system, 200, samples=1001).states, analyse(system)


def frames():
    for model in (GLV, CTRNN):
        ours, theirs = (
            seconds(lambda m=model: frame(m), 50),
            seconds(lambda m=model: scipy_frame(m)),
        )
        truth = scipy_run(model, 1e-13)
        errors = [np.abs(run - truth).max() for run in (frame(model)[0], scipy_run(model))]
        report(f"{model.name}: a frame", 1e3 * ours, "ms")
        report("  against solve_ivp and fsolve", theirs / ours, "×", least=30)
        report("  its run's error over solve_ivp's", errors[0] / errors[1], "×")


def operators():
    """The baseline is the plain float64 operator: one run after another, dense counts, ARPACK."""

    def plain(system, starts, noise):
        runs = [
            simulate(system, 250, noise=noise, seed=k, start=x, samples=501).activity[83:]
            for k, x in enumerate(starts)
        ]
        low, high = np.min(runs, axis=(0, 1)), np.max(runs, axis=(0, 1))
        cells = np.minimum((np.array(runs) - low) / (high - low) * 10, 9).astype(int) @ [100, 10, 1]
        operator = estimate_operator(count_transitions(cells, 1000, 4))
        find_basins(operator, 3)
        return operator.eigenvalues[1]

    for model, name in ((GLV, "excitable"), (CTRNN, "ghost"), (CTRNN, "smooth")):
        values = model.presets[name].values
        case = model.system(model.setting(values)), even_starts(model, 0), values["noise"]
        ours = seconds(lambda case=case: transfer_operator(*case, 2), 30)
        theirs = seconds(lambda case=case: plain(*case), 3)
        report(f"{model.name}, {name}: the operator", 1e3 * ours, "ms")
        report("  against the plain one", theirs / ours, "×", least=15)
        gap = abs(transfer_operator(*case, 2).eigenvalues[1] - plain(*case))
        report("  difference in λ2", gap, most=0.02)


def charts():
    unit = seconds(lambda: scipy_frame(CTRNN))

    def timed(what, work, most):
        taken = seconds(work, 3)
        report(f"{what} ({taken / unit:.1f} SciPy frames)", taken, "s", most=most)

    for model, values in [(GLV, {}), (CTRNN, {}), (CTRNN, {"ws": 4})]:
        plane, along = Plane.of(model, values), model.along or model.axes[0]
        name = f"{model.name} {values or ''}".strip()
        timed(f"{name}: 201 × 201 chart", lambda p=plane: regime_map(p, 201), 2)
        timed(f"{name}: curves", lambda p=plane: bifurcation_curves(p), 2)
        timed(f"{name}: diagram", lambda a=(model, values, along): bifurcation_diagram(*a), 0.3)


@numba.njit
def plain_score(ws, wp, wn, starts, noise):
    """One cell, as the definition reads: float64, exp, and fresh noise at each step."""
    passed, s = 0, np.empty(3)
    for start in starts:
        y, bouts, lengths, before = start.copy(), np.zeros(2), np.zeros(2), -1
        for step in range(STEPS):
            for i in range(3):
                s[i] = 1 / (1 + np.exp(-y[i]))
            if step >= DROPPED:
                now = int(2 * max(s[0], s[1], s[2]) > s[0] + s[1] + s[2])
                bouts[now] += now != before
                lengths[now] += 1
                before = now
            for i in range(3):
                drift = -y[i] + ws * s[i] + wp * s[i - 1] + wn * s[(i + 1) % 3]
                y[i] += STEP * drift + noise * np.sqrt(STEP) * np.random.randn()  # noqa: NPY002
        passed += bouts.min() >= 5 and lengths[1] / bouts[1] >= 2 * lengths[0] / bouts[0]
    return passed / len(starts)


def heat_map():
    plane, runs, pictures = Plane.of(CTRNN, {}), Runs.draw(CTRNN, 0.1), []
    plain = seconds(lambda: plain_score(1.0, -5.0, -14.0, runs.starts, 0.1), 30)
    row = plane.coefficients(np.array([[-5.0, -14.0]]))
    drawn = seconds(lambda: scores(CTRNN.system().family, row, runs, exact=True), 30)

    def note(share, message="", partial=None):
        pictures.extend([time.perf_counter()] * (partial is not None))

    score_map(plane, 0.1, cells=2, runs=1)
    began = time.perf_counter()
    score_map(plane, 0.1, progress=note)
    taken = time.perf_counter() - began
    a_cell = taken * cores() / 300**2
    report(f"300 × 300 × 20 heat map on {cores()} cores", taken, "s", most=15)
    report("  first picture", pictures[0] - began, "s", most=1)
    report("  a core against a plain scalar numba loop", plain / a_cell, "×", least=30)
    report("  against one that is given its noise ready-drawn", drawn / a_cell, "×")


if __name__ == "__main__":
    share_cores()
    frames()
    operators()
    charts()
    heat_map()
