"""Whole diagrams beside Debian's AUTO-07p: `python -m benchmarks.diagrams`.

AUTO gets exact Jacobians, a start, step sizes that suit each model, and the coarsest mesh on which
it puts every listed bifurcation of cycles within 1e-6. Its program is run directly, without its
Python.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.report import report, seconds
from engine.dynamics.continuation.diagram import bifurcation_diagram
from engine.dynamics.portrait import analyse
from engine.equations.compiling.calculus import derivatives
from engine.equations.model import parse_model
from service.web.server import share_cores
from tests.engine.equations.references import MODELS, ranged

LIBRARY = Path("/usr/lib/auto-07p/lib")
LONGEST_STEPS = {"fitzhugh_nagumo": 0.3, "morris_lecar_hopf": 5, "hodgkin_huxley": 2, "lorenz": 1}
SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}


def double(value):
    return f"{value:.17e}".replace("e", "d")


def fortran(model, start, value):
    g, n = model.rules.graph.copy(), len(start)
    slopes = derivatives(
        g, model.rules.rates, [*(g.input("state", i) for i in range(n)), g.input("parameter", 0)]
    )

    def spelt(kind, first, *rest):
        if kind == "parameter":
            return double(model.parameters[first].default) if first else "par(1)"
        if kind in ("number", "state"):
            return double(first) if kind == "number" else f"u({first + 1})"
        form = {"neg": "-{}", "expm1": "exp({})-1"}.get(kind, kind + "({})")
        return (
            f"v({first}){SIGNS[kind]}v({rest[0]})" if kind in SIGNS else form.format(f"v({first})")
        )

    def lines(tops, done=()):
        return (f"v({node})={spelt(*g.nodes[node])}" for node in g.under(tops) if node not in done)

    field = [
        *lines(model.rules.rates),
        *(f"f({i + 1})=v({k})" for i, k in enumerate(model.rules.rates)),
    ]
    jacobian = [
        *lines([k for row in slopes for k in row.values()], set(g.under(model.rules.rates)))
    ]
    for i, row in enumerate(slopes):
        for j in range(n + 1):
            entry = f"dfdu({i + 1},{j + 1})" if j < n else f"if (ijac>1) dfdp({i + 1},1)"
            jacobian.append(f"{entry}=" + (f"v({row[j]})" if j in row else "0"))
    starts = [f"u({i + 1})={double(x)}" for i, x in enumerate(start)]
    return "\n".join(
        [
            "subroutine func(ndim,u,icp,par,ijac,f,dfdu,dfdp)",
            "integer ndim,icp(*),ijac",
            "double precision "
            f"u(ndim),par(*),f(ndim),dfdu(ndim,ndim),dfdp(ndim,*),v(0:{len(g.nodes)})",
            *field,
            "if (ijac==0) return",
            *jacobian,
            "end\nsubroutine stpnt(ndim,u,par,t)\ninteger ndim\ndouble precision u(ndim),par(*),t",
            *starts,
            f"par(1)={double(value)}\nend",
            *(f"subroutine {name}\nend" for name in ("bcnd", "icnd", "fopt", "pvls")),
            "",
        ]
    )


class Auto:
    def __init__(self, name, folder):
        self.name, self.folder = name, Path(folder)
        self.model, ranges = ranged(name)
        self.low, self.high = next(iter(ranges.values()))
        first = self.low + 1e-3 * (self.high - self.low)
        rest = analyse(self.model.system({self.model.axes[0]: first})).equilibria[0]
        (self.folder / "model.f90").write_text(fortran(self.model, rest.state, first))

    def compile(self):
        for arguments in (["-c", "model.f90"], ["model.o", "-o", "model", *LIBRARY.glob("*.o")]):
            subprocess.run(["gfortran", "-O2", "-fopenmp", *arguments], cwd=self.folder, check=True)

    def run(self, restart, **constants):
        """Its labelled points as (kind, label, parameter), all its rows, and its solutions."""
        step = LONGEST_STEPS[self.name]
        usual = {
            "NDIM": len(self.model.state_names),
            "JAC": 1,
            "ILP": 1,
            "ISP": 2,
            "NCOL": 4,
            "IAD": 3,
            "MXBF": 5,
            "IID": 0,
        }
        usual |= {
            "NMX": 2000,
            "NPR": 9999,
            "DS": step / 20,
            "DSMIN": 1e-7,
            "DSMAX": step,
            "RL0": self.low,
            "RL1": self.high,
        }
        usual |= {"EPSL": 1e-7, "EPSU": 1e-7, "EPSS": 1e-5, "ISW": 1}
        (self.folder / "fort.2").write_text(
            "".join(f"{key}={value}\n" for key, value in (usual | constants).items())
        )
        (self.folder / "fort.3").write_bytes(restart)
        told = subprocess.run(
            ["./model"],
            cwd=self.folder,
            capture_output=True,
            text=True,
            env={"OMP_NUM_THREADS": "1"},
            check=True,
        )
        labels = re.findall(r"^ +\d+ +-?\d+ +([A-Z]{2}) +(\d+) ", told.stdout, re.MULTILINE)
        table = [row.split() for row in (self.folder / "fort.7").read_text().splitlines()]
        rows = np.array(
            [row for row in table if row[0] != "0" and len(row) == len(table[-1])], float
        )
        values = dict(zip(rows[:, 3].tolist(), rows[:, 4].tolist(), strict=True))
        points = [(kind, int(label), values[int(label)]) for kind, label in labels]
        return points, rows, (self.folder / "fort.8").read_bytes()

    def diagram(self, intervals, steps=600):
        """Equilibria, and the cycles from each Hopf point that the others do not reach."""
        points, _, saved = self.run(b"", IPS=1, IRS=0, ICP=[1])
        hopfs = [label for kind, label, _ in points if kind == "HB"]
        cycles = {"IPS": 2, "ICP": [1, 11], "NTST": intervals, "NMX": steps}
        cycles |= {"UZSTOP": {11: 10}} if self.name == "lorenz" else {}
        runs = [
            self.run(saved, IRS=label, **cycles) for label in hopfs[: 1 + (self.name == "lorenz")]
        ]
        return [value for *_, value in runs[0][0]], runs[0][1]

    def calibrated(self):
        """Its intervals, and its steps to the far Hopf point, past which it would turn back."""
        entry = MODELS[self.name]
        wanted = [
            each["at"][self.model.axes[0]]
            for kind in ("fold_of_cycles", "homoclinic")
            for each in entry.get(kind, ())
        ]
        far = entry["hopf"][-1]
        for intervals in (20, 30, 40, 50, 70, 100):
            rows = self.diagram(intervals)[1]
            there = np.abs(rows[:, -1] / far["period"] - 1) < 0.01
            there &= np.abs(rows[:, 4] / far["at"][self.model.axes[0]] - 1) < 0.003
            steps = len(rows) if self.name == "lorenz" else int(np.argmax(there)) + 1
            found = np.array(self.diagram(intervals, steps)[0])
            if all(np.abs(found / each - 1).min() < 1e-6 for each in wanted):
                return intervals, steps
        raise SystemExit(f"AUTO missed a point of {self.name} on every mesh.")


def ours(name, from_text):
    if from_text:
        parse_model.cache_clear()
    model, ranges = ranged(name)
    return bifurcation_diagram(model, ranges, model.axes[0])


def main():
    if not (shutil.which("gfortran") and LIBRARY.is_dir()):
        sys.exit("This needs Debian's auto-07p and gfortran.")
    share_cores()
    for name in LONGEST_STEPS:
        with tempfile.TemporaryDirectory() as folder:
            auto = Auto(name, folder)
            compiling, settings = seconds(auto.compile), auto.calibrated()
            running = seconds(partial(auto.diagram, *settings), 9)
        whole, alone = (seconds(partial(ours, name, each), 9) for each in (True, False))
        report(f"{name}: from text to diagram", 1e3 * whole, "ms")
        report(
            f"  over AUTO's compile and run (NTST {settings[0]})",
            whole / (compiling + running),
            "×",
            most=1,
        )
        report("  the diagram alone", 1e3 * alone, "ms")
        report("  over AUTO's run", alone / running, "×", most=2)


if __name__ == "__main__":
    main()
