"""The transfer operator of each model, with its lag in seconds."""

from dataclasses import replace

import numpy as np

from engine.dynamics.ensemble import RUNS
from engine.dynamics.integrate import simulate
from engine.dynamics.transfer import Transfer, transfer_operator
from engine.errors import InputError
from engine.networks.ethogram import Ethogram
from engine.operators.basins import hub_and_arms
from engine.operators.operator import count_transitions, estimate_operator
from engine.worm.markov import CLUSTERS
from engine.worm.mechanisms import Network

_BEFORE = 100
"""Time constants that the first run takes to settle."""


def ring_operator(network: Network, lag: float, duration: float, seed: int = 0) -> Transfer:
    """On cells of activity space, from runs that last `duration` seconds in all."""
    system, tau = network.system, network.tau
    # Starts spread along one run are already in the long-run proportions, so runs can be short.
    lead = simulate(system, _BEFORE + duration / tau / 20, noise=network.noise, samples=RUNS + 1)
    span = duration / tau / RUNS
    found = transfer_operator(
        system, lead.states[1:], network.noise, lag / tau, seed=seed, duration=span
    )
    return replace(found, lag=found.lag * tau)


def state_operator(ethogram: Ethogram, lag: float) -> Transfer:
    """On the four states themselves, for models that have no node for each."""
    states = ethogram.at(np.arange(0, ethogram.end, lag))
    if len(np.unique(ethogram.dwells.nodes)) < 4:
        raise InputError("This run does not return to all four states, so it has no operator.")
    operator = estimate_operator(count_transitions([states], 4, 1))
    if len(operator.kept) < 3:
        raise InputError("The states are too brief for this lag, so there is no operator.")
    points, weights, nodes = operator.real_modes(2), operator.stationary, operator.kept
    memberships = np.eye(len(nodes))
    hub, arms = hub_and_arms(points, weights, memberships)
    cells = points, weights, CLUSTERS[nodes].astype(float), memberships
    return Transfer("arms", None, lag, operator.eigenvalues, *cells, nodes, hub, arms)
