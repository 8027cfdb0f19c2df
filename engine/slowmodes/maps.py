"""Where each basin lies on a two-dimensional map of the frames."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Floats
from engine.errors import InputError
from engine.slowmodes.analysis import Result

_CELLS, _BLUR = 90, 2.5


@dataclass(frozen=True)
class Enrichment:
    x: Floats
    y: Floats
    values: Floats
    """Local mean membership less 1 / basins, shape (basins, y, x); NaN where frames are few."""


def enrichment(result: Result, plane: Floats | None = None) -> Enrichment:
    """`plane` places each of the states' `map_points`; by default, on their first two axes."""
    states, modes = result.states, result.modes
    plane = states.map_points[:, :2] if plane is None else plane
    low, high = np.quantile(plane, [0.002, 0.998], axis=0)
    pad = (0.08 * (high - low)).clip(1e-9)
    x, y = np.linspace(low - pad, high + pad, _CELLS + 1).T

    def blurred(weights: Floats) -> Floats:
        counts = np.histogram2d(plane[:, 1], plane[:, 0], (y, x), weights=weights)[0]
        return np.asarray(ndimage.gaussian_filter(counts, _BLUR, mode="constant"))

    mass = np.array([blurred(each) for each in modes.memberships[states.map_labels].T])
    total = mass.sum(axis=0)
    values = mass / np.where(total > 0.02, total, np.nan) - 1 / modes.basins
    return Enrichment((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2, values)


def umap_plane(points: Floats, seed: int = 0) -> Floats:
    """A UMAP embedding, for `enrichment`."""
    try:
        import umap
    except ImportError:
        raise InputError(
            "UMAP is an optional extra. In Metascope's folder, run: pip install '.[umap]'"
        ) from None
    distinct, copies = np.unique(points, axis=0, return_inverse=True)
    mapper = umap.UMAP(min(30, len(distinct) - 1), init="pca", random_state=seed, n_jobs=1)
    return np.asarray(mapper.fit_transform(distinct)[copies])
