"""Classic models, with values from closed forms, mpmath, SciPy and AUTO-07p."""

import json
from pathlib import Path

from engine.equations.model import parse_model

MODELS = json.loads(Path(__file__).with_name("reference.json").read_text())


def ranged(name):
    """The model, and its ranges as values."""
    entry = MODELS[name]
    return parse_model(entry["ode"]), {
        f"{key}_range": tuple(ends) for key, ends in entry["ranges"].items()
    }


def cases(kind):
    return [(name, each) for name, entry in MODELS.items() for each in entry.get(kind, ())]
