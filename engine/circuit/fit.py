"""Fitting the command circuit's weights to the paper's tables, by the paper's rules.

The rules are bounds: only synapses that exist, exciting within a section and inhibiting between,
|W| ≤ 1, and gap weights in (0, 2], from 1 up within a pair. A weak pull towards
`weights_from_counts` makes more synapses weigh more, and settles what the tables leave open.
"""

import json
import re
from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.circuit.command import MEMBERS, WEIGHTS_VERSION, CommandCircuit
from engine.circuit.model import THRESHOLD, circuit_system
from engine.circuit.published import COMMAND, NEURONS, PAIRS, TABLE_1, TABLE_2
from engine.circuit.tables import activation_table
from engine.circuit.wiring import Wiring, weights_from_counts
from engine.dynamics.equilibria import newton
from engine.dynamics.integrate import simulate
from engine.models.base import System

_FAINTEST = 0.02
"""Keeps every connection in existence."""
_PULL = 0.08
_SLACK = 0.07
"""Errors beyond this count ten times over, since it is the largest that is judged."""

_GUESS = weights_from_counts(COMMAND.counts.opposing(COMMAND.reversing))
_SYNAPSES, _JUNCTIONS = _GUESS.chemical != 0, np.triu(_GUESS.gap) > 0
_WHOLE = Wiring(NEURONS, np.ones(_SYNAPSES.shape), np.ones(_SYNAPSES.shape))
_NO_SEEDS = np.empty((0, len(NEURONS)))


def fit_weights() -> Wiring:
    """Table 1, and as many cases of Table 2 as can be had with it. There is no random step."""
    pairs = np.repeat(np.arange(len(PAIRS)), 2)
    partners = np.equal.outer(pairs, pairs)[_JUNCTIONS]
    low = np.r_[np.full(_SYNAPSES.sum(), _FAINTEST), np.where(partners, 1, _FAINTEST)]
    high = np.r_[np.ones(_SYNAPSES.sum()), np.full(_JUNCTIONS.sum(), 2.0)]
    guess = np.r_[np.abs(_GUESS.chemical[_SYNAPSES]), _GUESS.gap[_JUNCTIONS]].clip(low, high)
    kept = [CommandCircuit(wiring=_WHOLE).under(condition).weights for condition in TABLE_1]

    def solve(start: Floats, pulses: Sequence[str] | None) -> Floats:
        from scipy.optimize import least_squares

        def residuals(sizes: Floats) -> Floats:
            return np.append(_misfit(_wiring(sizes), kept, pulses), _PULL * (sizes - guess))

        options = {"bounds": (low, high), "diff_step": 1e-5, "ftol": 1e-5, "max_nfev": 50}
        return np.asarray(least_squares(residuals, start, **options).x)

    rough = solve(guess, None)
    # A case that the best attempt misses is given up, so that it does not distort the rest.
    attempt = CommandCircuit(wiring=_wiring(solve(rough, PAIRS)))
    possible = [row.pair for row in activation_table(attempt) if row.pair and row.agrees]
    return _wiring(solve(rough, possible).round(3))


def weights_text(wiring: Wiring) -> str:
    """The weights file: JSON with one presynaptic neuron to a row."""
    saved = {
        "version": WEIGHTS_VERSION,
        "about": "Fitted by `metascope fit-circuit`; not the paper's own. Rows are presynaptic.",
        "neurons": wiring.names,
        "chemical": wiring.chemical.T.tolist(),
        "gap": wiring.gap.tolist(),
    }
    text = json.dumps(saved, indent=1)
    return re.sub(r"\[\s+([^][]*?)\s+\]", lambda row: f"[{' '.join(row[1].split())}]", text) + "\n"


def _wiring(sizes: Floats) -> Wiring:
    chemical, upper = np.zeros((2, *_SYNAPSES.shape))
    synapses, junctions = np.split(sizes, [_SYNAPSES.sum()])
    chemical[_SYNAPSES], upper[_JUNCTIONS] = (
        synapses * np.sign(_GUESS.chemical[_SYNAPSES]),
        junctions,
    )
    return Wiring(NEURONS, chemical, upper + upper.T)


def _misfit(wiring: Wiring, kept: Sequence[Wiring], pulses: Sequence[str] | None) -> Floats:
    """Without `pulses`, only the flow at the published states, which is linear in the weights and
    so needs no good start."""
    systems = [
        circuit_system(wiring.chemical * each.chemical, wiring.gap * each.gap, _NO_SEEDS)
        for each in kept
    ]
    published = [
        (system, state)
        for system, condition in zip(systems, TABLE_1, strict=True)
        for name, state in condition.states.items()
        if name != "rest"
    ]
    if pulses is None:
        return np.concatenate([system.field(state) for system, state in published])
    errors = np.concatenate([_nearest_root(system, state) - state for system, state in published])
    shortfalls = [_shortfall(systems[0], pair) for pair in pulses]
    latching = [_latching(system, state) for system, state in published]
    excess = np.r_[10 * (np.abs(errors) - _SLACK), shortfalls, latching]
    return np.append(errors, excess.clip(0))


def _nearest_root(system: System, state: Floats) -> Floats:
    root = state.copy()
    newton(*system.family.addresses[:2], system.coefficients, root)
    return root


def _shortfall(system: System, pair: str) -> float:
    """How far the last neuron that the wanted state needs is from being well on, soon after a
    pulse a little weaker than the paper's."""
    needed = MEMBERS["AVB" if TABLE_2[pair] == "forward" else "AVE"]
    end = simulate(system, 1.5, start=0.95 * MEMBERS[pair], samples=2).states[-1]
    return float(3 * (THRESHOLD + 0.15 - end[needed].min()))


def _latching(system: System, state: Floats) -> float:
    """How nearly AVD, if it is off in a reverse `state`, could hold itself on. That would be a
    fourth attractor, which Table 1 does not have."""
    avd = MEMBERS["AVD"]
    if not 0 < state[avd].min() < THRESHOLD:
        return 0.0
    on = np.where(avd, 2.0, state)  # far enough up that one Newton step sees only saturation
    settled = on - np.linalg.solve(system.jacobian(on), system.field(on))
    return float(10 * (settled[avd].mean() - THRESHOLD - 0.06))
