"""A result as plain numbers and words, for JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.slowmodes.analysis import Result
from engine.slowmodes.animals import frame_shares, occupancies
from engine.slowmodes.meaning import contrast, examples
from engine.slowmodes.modes import Modes
from engine.slowmodes.resampling import intervals
from engine.slowmodes.residences import SMOOTHING, residences


def summarise(result: Result, smoothing: float = SMOOTHING) -> dict[str, Any]:
    states, correlation = result.states, result.driver_correlation()
    summary = summarise_modes(result.modes, result.names)
    sure, found, shares = (
        intervals(result, smoothing),
        examples(result, smoothing),
        frame_shares(result),
    )
    remarks = []
    for k, (basin, seconds) in enumerate(
        zip(summary["basin_details"], residences(result, smoothing), strict=True)
    ):
        basin["residences"] = len(seconds)
        basin["mean_residence"] = float(seconds.mean()) if len(seconds) else None
        basin["frames"], basin["examples"] = float(shares[k]), [asdict(each) for each in found[k]]
        basin["frames_interval"], basin["residence_interval"] = map(
            _known, (sure.shares[k], sure.residences[k])
        )
        basin["contrast"] = (own := contrast(result, k)) and {
            name: each.tolist() for name, each in vars(own).items()
        }
        if abs(basin["mass"] - shares[k]) > 0.05:
            remarks.append(
                f"The mass of {basin['name']} is {basin['mass']:.1%}, but it leads in "
                f"{shares[k]:.1%} "
                "of the frames: mass counts partial memberships, at the operator's own equilibrium."
            )
    animals = zip(states.animals, occupancies(result).tolist(), strict=True)
    return summary | {
        "driver_correlation": None if correlation is None else abs(correlation),
        "animals": [{"name": name, "occupancy": each} for name, each in animals],
        "frames": len(states.labels),
        "rate": states.rate,
        "settings": states.diagnostics and asdict(states.diagnostics.settings),
        "notes": list(states.notes),
        "remarks": remarks,
        "timescale_interval": _known(sure.timescale),
        "resampled": sure.units,
        "channels": list(states.profile.channels) if states.profile else [],
    }


def _known(values: Floats) -> list[float | None]:
    return [each if np.isfinite(each) else None for each in values.tolist()]


def summarise_modes(modes: Modes, names: Sequence[str]) -> dict[str, Any]:
    """The same fields, with those that need the frames left empty."""
    hub, arms = modes.hub_and_arms
    sizes = np.bincount(modes.basin[modes.stationary > 0], minlength=modes.basins).tolist()
    masses = (modes.stationary @ modes.memberships).tolist()
    return {
        "verdict": modes.verdict,
        "reason": modes.reason,
        "basins": modes.basins,
        "criteria": {name: asdict(test) for name, test in modes.criteria.items()},
        "driver_correlation": None,
        "lag": modes.lag,
        "eigenvalues": [[each.real, each.imag] for each in modes.eigenvalues.tolist()],
        "timescales": _known(modes.timescales),
        "participation_ratios": modes.participation.tolist(),
        "crispness": modes.crispness,
        "net_flux": modes.net_flux,
        "guarded_clusters": modes.guarded,
        "hub": hub.tolist(),
        "arms": arms.tolist(),
        "basin_details": [
            {
                "name": name,
                "clusters": size,
                "mass": mass,
                "residences": None,
                "mean_residence": None,
            }
            for name, size, mass in zip(names, sizes, masses, strict=True)
        ],
        "animals": [],
        "frames": None,
        "rate": None,
        "settings": None,
        "notes": [],
    }
