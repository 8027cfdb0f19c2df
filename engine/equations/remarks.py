"""What a reader must know to take a typed model's results rightly."""

from collections.abc import Iterator

import numpy as np

from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import MOST_SURVEYED, Portrait
from engine.equations.compiling.kernels import Law
from engine.equations.model import TypedModel
from engine.models.base import System

_MOST_EQUILIBRIA = 64


def remarks(model: TypedModel, system: System, portrait: Portrait | None = None) -> Iterator[str]:
    found = model.family.found
    if model.rules.forced:
        yield "Runs follow t as written. Equilibria, cycles and diagrams have it frozen."
    if angles := [model.labels[i] for i in np.flatnonzero(found.periods)]:
        subject = (
            f"{angles[0]} is an angle" if len(angles) == 1 else f"{_listed(angles)} are angles"
        )
        yield f"{subject}: states a whole turn apart count as one."
    if found.laws:
        totals = [
            f"{law_text(model, law)} = {law.weights @ system.start:.6g}" for law in found.laws
        ]
        yield (
            f"Conserved: {_listed(totals)}. Equilibria form lines, or more; only those with the "
            "start's totals are given, and their kinds hold among such states."
        )
    if system.size > MOST_SURVEYED:
        yield f"With over {MOST_SURVEYED} variables, no attractors are sought beyond the run's own."
    if portrait and portrait.continuum is not None:
        yield "Equilibria form a line or a surface, whose points are not listed."
    if portrait and len(portrait.equilibria) >= _MOST_EQUILIBRIA:
        yield f"The search stopped at {_MOST_EQUILIBRIA} equilibria."


def run_remarks(run: Trajectory) -> Iterator[str]:
    if run.ending == "blow-up":
        yield f"The run ends after t = {run.times[-1]:.4g}: it blows up, or a rate is undefined."
    if run.ending == "budget":
        yield f"The run is cut short at t = {run.times[-1]:.4g}, where its budget of steps ran out."
    if run.slid:
        yield "The run slides along a jump in the field, where it is only approximate."


def law_text(model: TypedModel, law: Law) -> str:
    terms = (
        f"{'−' if weight < 0 else '+'} {f'{abs(weight):.4g} ' * (abs(weight) != 1)}{name}"
        for weight, name in zip(law.weights.tolist(), model.labels, strict=True)
        if weight
    )
    return _listed(list(terms), " ").removeprefix("+ ")


def _listed(items: list[str], between: str = ", ") -> str:
    return between.join(items if len(items) < 7 else [*items[:5], "…"])
