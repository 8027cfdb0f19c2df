"""idtracker.ai's HDF5: one centroid for each animal."""

import numpy as np

from engine.recordings.choices import Reading
from engine.recordings.hdf5 import Group, positive, text
from engine.recordings.poses import Poses, Track


def read(root: Group, reading: Reading) -> Poses | None:
    shape, rate = root.shape("trajectories"), positive(root.fact("frames_per_second"))
    if len(shape) != 3 or shape[2] != 2 or not (rate or "id_probabilities" in root):
        return None
    names = dict(enumerate(map(text, np.ravel(root.node.attrs.get("identities_labels", ())))))
    points = root.array("trajectories").astype(float, copy=False)
    tracks = [Track(names.get(k, str(k + 1)), points[:, k, None]) for k in range(shape[1])]
    return Poses("idtracker.ai", ("centroid",), tracks, rate=rate)
