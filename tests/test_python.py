"""`import metascope`, and the promises made to the last release."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import metascope as ms
from engine.langevin.model import illustrative
from service.lessons import shelf
from tests.harness import ROOT

RELEASED = ROOT / "tests" / "released"
WAVE = ms.Recording("wave", ("x",), np.sin(np.arange(9000.0))[:, None], 10)


def examples(path):
    return re.findall(r"```python\n(.*?)```", path.read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The files that the examples name."""
    home, rng = tmp_path_factory.mktemp("examples"), np.random.default_rng(0)
    phase = np.cumsum(np.where(np.arange(40_000) // 2000 % 2, 0.4, 0.1))
    wave = np.c_[np.cos(phase), np.sin(phase)] + 0.1 * rng.standard_normal((len(phase), 2))
    for name in ("worms.csv", "one.csv.gz"):
        np.savetxt(home / name, wave, "%.4f", ",", header="a1,a2", comments="")
    return home


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=f"{path.parent.name}-{number}", marks=pytest.mark.slow)
        for path in (RELEASED / "examples.md", ROOT / "docs" / "python.md")
        for number, code in enumerate(examples(path))
    ],
)
def test_an_example_runs(code, folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    phase = illustrative().simulate(900).phase
    scope = {"amplitudes": np.c_[np.cos(phase), np.sin(phase)], "metascope": ms}
    exec(code, scope)
    assert capsys.readouterr().out or "LOPSIDED" in scope


def test_released_files_open_whole():
    result = ms.load_slow_modes(str(RELEASED / "slow-modes.npz"))
    with np.load(RELEASED / "slow-modes.npz") as saved:
        assert np.array_equal(result.states.labels, saved["labels"])
        assert result.modes.memberships == pytest.approx(saved["memberships"], abs=1e-6)
        assert result.modes.eigenvalues == pytest.approx(saved["eigenvalues"], abs=1e-8)
    assert (result.modes.verdict, result.states.diagnostics.settings.clusters) == ("slow modes", 30)

    fits = ms.load_fits(RELEASED / "worm-fits.json")
    means = ms.run_network(fits["ctrnn-ghost"], 500).statistics().mean
    assert (len(fits), means) == (5, pytest.approx(ms.ROBERTS.mean, rel=0.1))

    circuit = ms.CommandCircuit(wiring=ms.load_weights(RELEASED / "circuit-weights.json"))
    assert {each.name for each in circuit.attractors} == {"forward", "reverse", "rest"}


def test_released_lessons_open_and_their_goals_are_judged(visitor, monkeypatch):
    monkeypatch.setenv("METASCOPE_LESSONS", str(RELEASED / "lessons"))
    lessons = [each for each in shelf().lessons if each.name in ("saddles", "ghosts", "arms")]
    assert ([len(each.steps) for each in lessons], shelf().problems) == ([4, 4, 4], [])
    for lesson, step in ((each, step) for each in lessons for step in each.steps):
        link = step.solution.link(lesson=lesson.name, step=str(step.number))
        # Its ten dwells were counted with their flicker.
        expected = step.title != "Kick it out again"
        assert visitor.json(f"/_goal/{link}")["reached"] == expected, step.title


def test_importing_it_loads_nothing_heavy():
    code = "import sys, metascope; metascope.InputError; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


@pytest.mark.parametrize("name", ms.__all__)
def test_each_name_is_documented_with_its_arguments(name):
    thing = getattr(ms, name)
    assert f"`{name}`" in (ROOT / "docs" / "python.md").read_text("utf-8")
    if callable(thing) and thing is not ms.InputError:
        arguments = set(inspect.signature(thing).parameters) - {"progress"}
        assert {each for each in arguments if f"`{each}" not in thing.__doc__} == set()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ms.GLV.system(alpha=1.5, Beta=1.5), "Did you mean “beta”"),
        (lambda: ms.GLV.system({"alpah": 1.5}), "Did you mean “alpha”"),
        (lambda: ms.GLV.system(noise=0.1), "no parameter “noise”"),
        (lambda: ms.GLV.system(alpha="2"), "alpha must be a finite number"),
        (lambda: ms.GLV.system(alpha=np.nan), "alpha must be a finite number"),
        (lambda: ms.CTRNN.presets["Ghost"], "Did you mean “ghost”"),
        (lambda: ms.simulate(ms.GLV.system(), 10, noise=-1), "noise must be"),
        (lambda: ms.simulate(ms.GLV.system(), 10, noise=[1, 1]), "one number, or 3"),
        (lambda: ms.simulate(ms.GLV.system(), 10, noise=1, seed=-1), "seed must be"),
        (lambda: ms.bifurcation_diagram(ms.CTRNN, {}, "w_p"), "Did you mean “wp”"),
        (lambda: ms.bifurcation_diagram(ms.CTRNN, {"Wn": 1}, "wp"), "Did you mean “wn”"),
        (lambda: ms.regime_map(ms.Plane.of(ms.GLV, {}), cells=1), "cells must be"),
        (lambda: ms.score_map(ms.Plane.of(ms.GLV, {}), noise=-1), "noise must be"),
        (lambda: ms.read_recordings(str(ROOT / "READNE.md")), "Did you mean “README.md”"),
        (lambda: ms.read_recordings(3), "path or its bytes"),
        (lambda: ms.fit_network("ctrnn-gost", [1] * 4, np.eye(4)), "“ctrnn-ghost”"),
        (lambda: ms.fit_network("ctrnn-ghost", [1] * 3, np.eye(4)), "four dwells"),
        (lambda: ms.CommandCircuit(ablate=("ava",)), "Did you mean “AVA”"),
        (lambda: ms.slow_modes([WAVE], ms.Settings(basis="wavlet")), "Did you mean “wavelet”"),
        (lambda: ms.load_fits(RELEASED / "circuit-weights.json"), "does not hold worm fits"),
        (lambda: ms.predicted_survival(illustrative(), -1), "noise_scale must be"),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(ms.InputError, match=words):
        call()


def test_a_path_may_be_text_and_a_preset_still_makes_a_system(folder):
    assert ms.read_recordings(str(Path(folder, "worms.csv")))[0].channels == ("a1", "a2")
    assert ms.analyse(ms.CTRNN.system(ms.CTRNN.presets["snic"].values)).regime == "cycle"
