"""Query fields that several topics have."""

from engine.parameters import Number

SEED = Number(
    "seed", "Seed", "Picks the noise path", default=0, low=0, high=2**32 - 1, whole=True, step=1
)
