"""What /api/equations and its downloads give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.equations.report import Report, analyse_equations
from engine.equations.writing import ode_text
from engine.parameters import Values
from engine.progress import Progress
from service.dynamics import answers
from service.dynamics.runs import told_operator
from service.equations import analyses
from service.equations.fields import Setting
from service.exports import to_csv
from service.jobs import background


def report_answer(query: Values) -> Mapping[str, Any]:
    setting = Setting.of(query)
    run = {name: query[name] for name in ("noise", "seed", "duration", "start")}
    return background(_report, query["text"], setting.given, run, quick=True)


def _report(text: str, values: Values, run: Values, progress: Progress) -> Mapping[str, Any]:
    return told_report(analyse_equations(text, values, **run, progress=progress))


def told_report(report: Report) -> Mapping[str, Any]:
    return {
        "variables": report.variables,
        "parameters": [
            {"name": each.name, "value": each.default, "range": (each.low, each.high)}
            for each in report.parameters
        ],
        "regime": report.regime,
        "equilibria": [vars(each) for each in report.equilibria],
        "cycles": [
            {
                "period": each.period,
                "stable": each.stable,
                "multipliers": each.multipliers,
                "state": each.states[0],
            }
            for each in report.cycles
        ],
        "lyapunov": report.lyapunov,
        "final": report.final,
        "duration": report.run.times[-1],
        "notes": report.notes,
    }


def diagram_answer(query: Values) -> Mapping[str, Any]:
    return answers.diagram_answer(*Setting.of(query).with_axes("along"))


def chart_answer(query: Values) -> Mapping[str, Any]:
    return answers.chart_answer(*Setting.of(query).with_axes("x", "y"))


def operator_answer(query: Values) -> Mapping[str, Any]:
    return told_operator(analyses.operator(Setting.of(query)))


def trajectory_csv(query: Values) -> str:
    setting = Setting.of(query)
    model, run = setting.model, analyses.trajectory(setting)
    outputs = model.outputs(setting.system, run.times, run.states)
    rows = np.column_stack([run.times + model.began, run.states, *outputs.values()])
    return to_csv(["t", *model.state_names, *outputs], rows.tolist())


def model_file(query: Values) -> str:
    setting = Setting.of(query)
    return ode_text(setting.model, setting.given, setting.duration)
