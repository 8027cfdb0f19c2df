"""Fitted networks as JSON. `presets.json` and `graphs.json` hold the fits to Roberts' worms."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.arrays import Floats
from engine.networks.network import GraphNetwork
from engine.networks.saving import network_document, network_from
from engine.saved import saved_json
from engine.worm.mechanisms import Network
from engine.worm.states import STATES

VERSION = 2
"""Version 2 adds networks that are full graphs. A file without any is written as version 1."""
PRESETS = Path(__file__).with_name("presets.json")


def fits_document(
    networks: Sequence[Network | GraphNetwork], means: Floats, visits: int, seed: int
) -> dict[str, Any]:
    return {
        "version": VERSION if any(isinstance(each, GraphNetwork) for each in networks) else 1,
        "targets": dict(zip(STATES, means.tolist(), strict=True)),
        "visits": visits,
        "seed": seed,
        "networks": {
            each.model: network_document(each)
            if isinstance(each, GraphNetwork)
            else {"parameters": each.parameters, "tau": each.tau, "noise": each.noise}
            for each in networks
        },
    }


@functools.cache
def presets(shape: str = "ring") -> Mapping[str, Network | GraphNetwork]:
    """The shipped network of each mechanism. The two clusters have one shape only."""
    graphs = load_fits(PRESETS.with_name("graphs.json")) if shape == "graph" else {}
    return load_fits(PRESETS) | graphs


def load_fits(path: str | Path) -> dict[str, Network | GraphNetwork]:
    """The networks in the file at `path`, which `metascope worm-fit` wrote, by mechanism.

    Those of `--shape graph` are as `design_network` gives them.
    """
    with saved_json(path, "worm fits", VERSION) as saved:
        return {
            model: network_from(fit)
            if "edges" in fit
            else Network(model, tuple(fit["parameters"]), fit["tau"], fit["noise"])
            for model, fit in saved["networks"].items()
        }
