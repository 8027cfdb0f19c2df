"""Everything about one setting of a typed model."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.checks import positive
from engine.dynamics.continuation.diagram import cycles_at
from engine.dynamics.cycles import Cycle
from engine.dynamics.equilibria import Equilibrium
from engine.dynamics.integrate import Trajectory, simulate
from engine.dynamics.lyapunov import chaotic_rate, largest_exponent
from engine.dynamics.orbits import follow
from engine.dynamics.portrait import MOST_SURVEYED, Chaos, Portrait, analyse
from engine.dynamics.regimes import Regime
from engine.equations.framing import usual_duration
from engine.equations.model import TypedModel, parse_model
from engine.equations.remarks import remarks, run_remarks
from engine.models.base import System
from engine.parameters import Number, Values
from engine.progress import Progress, portion, quiet

RUN_BUDGET = 1e8
_MOST_FOR_UNSTABLE_CYCLES = 8
"""Variables."""


@dataclass(frozen=True)
class Report:
    variables: tuple[str, ...]
    parameters: tuple[Number, ...]
    """Each has its value as its `default`."""
    regime: Regime
    equilibria: tuple[Equilibrium, ...]
    cycles: tuple[Cycle, ...]
    """The stable ones first."""
    lyapunov: float | None
    """The largest exponent of any attractor found."""
    run: Trajectory
    notes: tuple[str, ...]

    @property
    def final(self) -> Floats:
        return np.asarray(self.run.states[-1])


def analyse_equations(
    text: str,
    values: Values | None = None,
    *,
    noise: float = 0.0,
    seed: int = 0,
    duration: float | None = None,
    start: tuple[float, ...] | None = None,
    progress: Progress = quiet,
) -> Report:
    """What `metascope ode` and /api/equations say of the model `text` at the parameters `values`.

    Returns `variables`, `parameters`, `regime`, `equilibria`, `cycles` (stable or not), the largest
    `lyapunov` exponent, `notes`, and a `run` with its `final` state. The run has additive `noise`
    from `seed`, beside any of the model's own. `duration` and `start` default to the text's.
    """
    written, values = parse_model(text), values or {}
    model = written.starting(start)
    system, setting = model.system(values), model.setting(values)
    positive("duration", length := usual_duration(written) if duration is None else duration)
    run = run_of(system, length, noise, seed, RUN_BUDGET)
    portrait = portrait_of(model, system)
    lyapunov = _lyapunov(system, portrait, portion(progress, 0.0, 0.7))
    parameters = tuple(
        replace(around(each, values), default=setting[each.name]) for each in model.parameters
    )
    cycles = (*portrait.cycles, *portrait.repellers)
    if 2 < system.size <= _MOST_FOR_UNSTABLE_CYCLES and (name := model.axes[0]):
        axis = around(model.parameter(name), values)
        along = cycles_at(
            model,
            {**setting, axis.zoom.name: (axis.low, axis.high)},
            name,
            portion(progress, 0.7, 1.0),
        )
        cycles += tuple(each for each in along if not each.stable)
    notes = (*model.notes, *remarks(model, system, portrait), *run_remarks(run))
    return Report(
        model.state_names,
        parameters,
        portrait.regime,
        portrait.equilibria,
        cycles,
        lyapunov,
        run,
        notes,
    )


def around(parameter: Number, values: Values) -> Number:
    """With the range that `values` give it, or else its own, widened to hold its value."""
    value, span = values.get(parameter.name, parameter.default), parameter.high - parameter.low
    if values.get(parameter.zoom.name) or parameter.low <= value <= parameter.high:
        return parameter.within(values)
    room = 0.1 * max(span, abs(value))
    return replace(
        parameter, low=min(parameter.low, value - room), high=max(parameter.high, value + room)
    )


def run_of(
    system: System, duration: float, noise: float, seed: int, budget: float, samples: int = 2001
) -> Trajectory:
    """A noisy run ends exactly at `duration` too."""
    steps = max(1, int(np.ceil(duration / system.step - 1e-9)))
    stride = int(np.ceil(steps / (samples - 1)))
    even = replace(system, step=duration / (stride * int(np.ceil(steps / stride))))
    return simulate(even, duration, noise=noise, seed=seed, samples=samples, budget=budget)


def portrait_of(model: TypedModel, system: System) -> Portrait:
    """With time frozen; but if the run as written is chaotic, that is the regime."""
    portrait = analyse(system)
    if not model.rules.forced or system.size > MOST_SURVEYED or portrait.chaos:
        return portrait
    inner, units = system.family.for_runs(system)
    eq, p, x, none = (
        inner.family.calls,
        inner.coefficients,
        inner.start.copy(),
        np.empty((0, inner.size)),
    )
    follow(eq, p, x, none, 1e-3, 300, none)
    rate = chaotic_rate(eq, p, x, int(4000 / inner.family.cost**0.5))
    if not (rate > 0 and np.abs(np.delete(x, [*inner.family.angles, -1])).max(initial=0) < 200):
        return portrait
    return replace(
        portrait, regime="chaos", chaos=Chaos(rate / units.time, (x * units.state)[None, :-1])
    )


def _lyapunov(system: System, portrait: Portrait, progress: Progress) -> float | None:
    if portrait.chaos:
        driven = len(portrait.chaos.states) == 1
        inner, units = system.family.for_runs(system) if driven else system.reduced
        start = inner.start if driven else portrait.chaos.states[-1] / units.state
        value = largest_exponent(inner, start, 4e-4, progress).value / units.time
        return value if np.isfinite(value) else portrait.chaos.lyapunov
    if portrait.cycles or portrait.regime == "neutral":
        return 0.0
    rates = [each.eigenvalues[0].real for each in portrait.equilibria if each.kind == "stable"]
    return float(max(rates)) if rates else None
