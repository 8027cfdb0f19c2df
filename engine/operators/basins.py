"""Metastable basins by G-PCCA (Reuter, Weber, Fackeldey, Röblitz & Garcia 2018), and their arms."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.operators.chains import inner_simplex
from engine.operators.operator import Operator


@dataclass(frozen=True)
class Basins:
    memberships: Floats
    """χ, shape (states, basins); each row sums to 1."""
    crispness: float
    """1 for a sharp partition, 1/basins for none at all."""


def valid_basin_counts(operator: Operator, most: int = 8) -> list[int]:
    """The numbers of basins that keep every conjugate pair whole."""
    top = min(most, len(operator.eigenvalues) - 1)
    return [count for count in range(2, top + 1) if not operator.splits_pair(count)]


def find_basins(operator: Operator, count: int, quick: bool = False) -> Basins:
    """Soft memberships in `count` basins, which must be among `valid_basin_counts`.

    pyGPCCA does the optimisation. It is handed the invariant subspace that the operator's
    eigenvectors already span, because its own dense Schur decomposition and sorting take seconds.
    A `quick` one stops at that optimisation's start.
    """
    from pygpcca._gpcca import _gpcca_core  # private, hence the exact pin on pygpcca

    if count not in valid_basin_counts(operator, count):
        valid = ", ".join(map(str, valid_basin_counts(operator))) or "none"
        raise InputError(f"This operator cannot be split into {count} basins. Valid: {valid}.")
    if quick:
        shares, weights = (
            inner_simplex(operator.real_modes(count - 1), operator.stationary),
            operator.stationary,
        )
        return Basins(shares, float(np.mean(weights @ shares**2 / (weights @ shares))))
    weight = np.sqrt(operator.stationary)[:, None]
    span = np.column_stack([np.ones(len(weight)), operator.real_modes(count - 1)])
    basis = np.linalg.qr(span * weight).Q / weight
    basis[:, 0] = 1.0
    try:
        memberships, _, crispness = _gpcca_core(basis)
    except ValueError as error:
        raise InputError(f"G-PCCA found no {count} basins here: {error}") from error
    return Basins(memberships, float(crispness))


def hub_and_arms(points: Floats, stationary: Floats, memberships: Floats) -> tuple[Floats, Floats]:
    """The π-weighted mean of `points` (states, d), and each basin's πχ-weighted mean minus it."""
    hub = stationary @ points / stationary.sum()
    weights = memberships * stationary[:, None]
    return hub, weights.T @ points / weights.sum(axis=0)[:, None] - hub
