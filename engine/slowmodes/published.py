"""The worm sequences and fly results that Kaur, Jain & Berman published, in our own terms."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from engine.recordings.examples import load_worm_states
from engine.slowmodes import criteria
from engine.slowmodes.criteria import judge
from engine.slowmodes.modes import Modes
from engine.slowmodes.signals import Piece
from engine.slowmodes.states import States

WORM_BAND, WORM_LAG, WORM_RATE = (0.1, 8.0), 3.0, 16.0
LORENZ_BAND, LORENZ_LAG = (0.5, 25.0), 3.0
FLY_BASINS = ("idle and slow", "anterior", "posterior and wing", "locomotion")
_FLY_RATE = 100.0


def worm_states(files: Mapping[str, Path]) -> States:
    """The 12 worms. Their map is each cluster's mean phase velocity and mean curvature."""
    sequences = load_worm_states(files["states_worms.pkl"])
    with np.load(files["worms_costa_per_cluster.npz"]) as means:
        plane = np.column_stack([means["om_mean"], means["gp_mean"]])
    labels = np.concatenate(sequences).astype(np.int16)
    return States(
        rate=WORM_RATE,
        animals=tuple(f"worm {each + 1}" for each in range(len(sequences))),
        pieces=tuple(Piece(animal, 0, len(each)) for animal, each in enumerate(sequences)),
        labels=labels,
        clusters=len(plane),
        window=1 / WORM_BAND[0],
        map_points=plane[labels[::64]],
        map_labels=labels[::64],
        speed=plane[:, 0],
    )


def fly_modes(files: Mapping[str, Path], fixed: bool = False) -> Modes:
    """The published eigenvectors and memberships, tested by the criteria that need no frames.

    The fixed-timescale operator came without π or basins, so its clusters weigh alike, in one.
    """
    with np.load(files["fly_eigs_tau2s.npz"]) as saved:
        kind = "fix" if fixed else "mt"
        vectors, values = saved[f"phi_{kind}"][:, :3], np.r_[1, saved[f"evals_{kind}"]]
        lag = float(saved[f"lag_{kind}"]) / _FLY_RATE
    with np.load(files["gpcca_flies_M4_tau2s.npz"]) as saved:
        stationary, memberships = saved["pi"], saved["chi"]
        crispness, flux = float(saved["crispness"]), float(saved["DB_frac"]) / 2
    if fixed:
        stationary, memberships = (
            np.full(len(vectors), 1 / len(vectors)),
            np.ones((len(vectors), 1)),
        )
        crispness = flux = np.nan
    points, ratios = vectors / np.sqrt(stationary @ vectors**2), criteria.participation(vectors)
    measured = {
        "gap": abs(values[3] / values[4]),
        "participation": ratios.min(),
        "alignment": np.nan if fixed else criteria.alignment(points, stationary, memberships),
        "prediction": np.nan,
    }
    tests = {name: judge(name, value) for name, value in measured.items()}
    passed = sum(test.passed is True for test in tests.values())
    tested = sum(test.passed is not None for test in tests.values())
    return Modes(
        lag=lag,
        eigenvalues=values,
        points=points,
        stationary=stationary,
        memberships=memberships,
        crispness=crispness,
        participation=ratios,
        criteria=tests,
        verdict="slow modes" if passed == tested else "doubtful",
        reason=f"The paper's published results for 30 flies, not computed here. They pass {passed} "
        f"of the {tested} criteria that can be checked without the recordings.",
        net_flux=flux,
    )
