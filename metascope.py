"""Metascope from Python: every documented name, in one place.

Each is imported when it is first used, so `import metascope` is instant and needs no server.
`help(metascope.simulate)` gives a function's arguments, and docs/python.md has examples. Bad input
raises `InputError`.
"""

import pkgutil
from typing import Any

_HOMES = {
    "CommandCircuit": "engine.circuit.command:CommandCircuit",
    "load_weights": "engine.circuit.command:load_weights",
    "regime_map": "engine.dynamics.chart:regime_map",
    "bifurcation_curves": "engine.dynamics.continuation.curves:bifurcation_curves",
    "bifurcation_diagram": "engine.dynamics.continuation.diagram:bifurcation_diagram",
    "simulate": "engine.dynamics.integrate:simulate",
    "score_map": "engine.dynamics.metastability:score_map",
    "Plane": "engine.dynamics.planes:Plane",
    "analyse": "engine.dynamics.portrait:analyse",
    "REGIMES": "engine.dynamics.regimes:REGIMES",
    "parse_model": "engine.equations.model:parse_model",
    "analyse_equations": "engine.equations.report:analyse_equations",
    "InputError": "engine.errors:InputError",
    "fit_langevin": "engine.langevin.fit:fit_langevin",
    "body_wave": "engine.langevin.motion:body_wave",
    "measured_survival": "engine.langevin.survival:measured_survival",
    "predicted_survival": "engine.langevin.survival:predicted_survival",
    "CTRNN": "engine.models.ctrnn:CTRNN",
    "GLV": "engine.models.glv:GLV",
    "design_network": "engine.networks.fitting:design_network",
    "walk_network": "engine.networks.runs:walk_network",
    "load_network": "engine.networks.saving:load_network",
    "save_network": "engine.networks.saving:save_network",
    "split_at_gaps": "engine.recordings.gaps:split_at_gaps",
    "read_recordings": "engine.recordings.reader:read_recordings",
    "Reading": "engine.recordings.choices:Reading",
    "Recording": "engine.recordings.recording:Recording",
    "SlowModes": "engine.slowmodes.analysis:Result",
    "slow_modes": "engine.slowmodes.analysis:analyse",
    "load_slow_modes": "engine.slowmodes.archive:load",
    "save_slow_modes": "engine.slowmodes.archive:save",
    "find_modes": "engine.slowmodes.modes:find_modes",
    "Settings": "engine.slowmodes.states:Settings",
    "fit_network": "engine.worm.fitting:fit_network",
    "ROBERTS": "engine.worm.markov:ROBERTS",
    "examine": "engine.worm.mechanisms:examine",
    "load_fits": "engine.worm.presets:load_fits",
    "run_network": "engine.worm.runs:run_network",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'metascope' has no attribute '{name}'", name=name)
    return pkgutil.resolve_name(_HOMES[name])


def __dir__() -> list[str]:
    return __all__
