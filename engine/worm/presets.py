"""Fitted networks as JSON. `presets.json` holds the fits to the worms of Roberts et al."""

import functools
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from engine.arrays import Floats
from engine.saved import saved_json
from engine.worm.ethogram import STATES
from engine.worm.mechanisms import Network

VERSION = 1
PRESETS = Path(__file__).with_name("presets.json")


def fits_document(
    networks: Iterable[Network], means: Floats, visits: int, seed: int
) -> dict[str, Any]:
    return {
        "version": VERSION,
        "targets": dict(zip(STATES, means.tolist(), strict=True)),
        "visits": visits,
        "seed": seed,
        "networks": {
            each.model: {"parameters": each.parameters, "tau": each.tau, "noise": each.noise}
            for each in networks
        },
    }


@functools.cache
def presets() -> Mapping[str, Network]:
    """The shipped network of each mechanism."""
    return load_fits(PRESETS)


def load_fits(path: str | Path) -> dict[str, Network]:
    """The networks in the file at `path`, which `metascope worm-fit` wrote, by mechanism."""
    with saved_json(path, "worm fits", VERSION) as saved:
        return {
            model: Network(model, tuple(fit["parameters"]), fit["tau"], fit["noise"])
            for model, fit in saved["networks"].items()
        }
