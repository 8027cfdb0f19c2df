"""Fitted networks as JSON. `presets.json` holds the fits to the worms of Roberts et al."""

import functools
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from engine.arrays import Floats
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
    return {
        model: Network(model, tuple(fit["parameters"]), fit["tau"], fit["noise"])
        for model, fit in json.loads(PRESETS.read_text("utf-8"))["networks"].items()
    }
