"""Against XPPAUT itself and its examples, where they are installed."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from engine.dynamics.integrate import simulate
from engine.equations.gallery import gallery
from engine.equations.model import parse_model
from engine.equations.reading.source import TextError
from engine.equations.writing import ode_text

EXAMPLES = sorted(Path("/usr/share/doc/xppaut").rglob("*.ode"))
pytestmark = pytest.mark.skipif(
    not (shutil.which("xppaut") and EXAMPLES), reason="Needs Debian's xppaut"
)

NOT_ORDINARY = r"(?im)^[^#\n]*(delay\(|meth\w*=d|\(t\+1\) *=|int[\[{])|^(0 *=|markov|volt)"
"""Delays, maps, integral and algebraic equations, and Markov variables."""
DAMAGED = {"clustor.ode", "tstar.ode", "pHtools_ml.ode", "pHtools_sillen.ode", "pHtools_simple.ode"}
"""XPPAUT refuses these too."""


def opened(path):
    try:
        return parse_model(path.read_text("latin-1"))
    except TextError as error:
        return error.reason


def xppaut_run(text, span, folder):
    """Its rows of time and state, by small steps of Runge–Kutta."""
    body = re.split(r"(?im)^\s*d(?:one)?\s*$", text)[0]
    body = re.sub(r"(?im)^\s*(only|set)\s(.*\\\n)*.*$", "", body)
    options = (
        f"@ meth=rungekutta,total={span},dt={span / 20000},nout=2000,trans=0,bound=1e30,maxstor=100"
    )
    (folder / "model.ode").write_text(
        f"{body}\n{options}\n@ poimap=none,range=0\ndone\n", "latin-1", "replace"
    )
    subprocess.run(
        ["xppaut", "model.ode", "-silent"],
        cwd=folder,
        capture_output=True,
        timeout=120,
        check=False,
    )
    return np.loadtxt(folder / "output.dat", ndmin=2)


def assert_same_run(model, text, span, folder):
    ours = simulate(model.system(), span, samples=11).states
    theirs = xppaut_run(text, span, folder)[:11, 1 : 1 + ours.shape[1]]
    gaps, turns = theirs - ours, model.family.found.periods
    gaps -= turns * np.rint(gaps / np.where(turns, turns, 1))
    rough = not model.family.smooth or model.rules.forced  # XPPAUT steps over jumps blindly
    assert np.abs(gaps).max(axis=0) == pytest.approx(
        0, abs=(2e-3 if rough else 1e-5) * np.abs(ours).max() + 1e-12
    )


@pytest.mark.slow
def test_nine_tenths_of_the_ordinary_examples_open():
    paths = [each for each in EXAMPLES if not re.search(NOT_ORDINARY, each.read_text("latin-1"))]
    ordinary = [opened(each) for each in paths if each.name not in DAMAGED]
    refused = [each for each in ordinary if isinstance(each, str)]
    assert all("not supported" in each for each in refused)
    assert len(refused) <= 0.1 * len(ordinary), refused


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda each: each.name)
def test_examples_run_as_in_xppaut(path, tmp_path):
    model = opened(path)
    if isinstance(model, str) or model.rules.wieners:
        assert not isinstance(model, str) or "not supported" in model or path.name in DAMAGED
        return None
    if path.name.startswith("amari"):
        # They start right on their jumps, from where many solutions lead. XPPAUT crashes on the
        # fconv of amari2.ode, which is amari.ode by other means.
        texts = [
            f"init u[0..199]=-0.01\n{p.read_text()}"
            for p in (path, path.with_stem(path.stem.rstrip("2")))
        ]
        return assert_same_run(parse_model(texts[0]), texts[1], 2.0, tmp_path)
    span = min(abs(model.declared.option("total") or 20), 2.0)
    assert_same_run(model, model.text, span, tmp_path)
    return assert_same_run(model, ode_text(model, {}), span, tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        *(each for each in gallery().values() if "wiener" not in each),
        "m ẍ + c ẋ + sin(x) = e^-t cos(ωt) # forced\nx'(0)=1/2\npar m=2*c, c = 0.3",
        "x'=u-2^-x^2+if(x-1>-0.5)then(a_very_long_name)else(max(x,2,3))\nu=w+1\nw=2x\nx in [0,2]",
        "x[1..3]'=-[j]x[j]+sum(1,2)of(shift(x1,i'))\ninit x1=1, x3=1/3\naux z=x1",
        "v'=2-v; u'=v'\nglobal 1 v-1 {v=-1/2v; u=u+v}",
    ],
    ids=lambda each: each[:20],
)
def test_a_saved_model_runs_the_same_in_xppaut(text, tmp_path):
    model = parse_model(text)
    assert_same_run(model, ode_text(model, {}), 2.0, tmp_path)
