"""What a user may choose about how a file is read, and asking when a choice is needed."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.checks import known, within
from engine.errors import InputError
from engine.recordings.recording import column_key, find_column, listed

FEATURES = {
    "auto": "as the format suggests",
    "angles": "joint angles",
    "motion": "speed and turning",
    "eigenworms": "eigenworm amplitudes",
    "columns": "plain columns",
    "labels": "a sequence of states",
}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file. Whatever is left empty is told from the file.

    `array` names the arrays or sheets to read. Of tracked poses, `keypoints` and `animals` are kept
    (names, or numbers from 1), `edges` such as "nose>neck" replace the skeleton, and a point under
    the `confidence` is missing. `features` is "angles", "motion" or "eigenworms" for poses, and
    "columns" or "labels" for plain numbers or states.
    """

    array: tuple[str, ...] = ()
    keypoints: tuple[str, ...] = ()
    edges: tuple[str, ...] = ()
    animals: tuple[str, ...] = ()
    confidence: float | None = None
    features: str = "auto"

    def __post_init__(self) -> None:
        known(self.features, (*FEATURES, WAVE), "kind of features")
        if self.confidence is not None:
            within("confidence", self.confidence, 0, 1)
        for name in ("array", "keypoints", "edges", "animals"):
            given = getattr(self, name)
            names = (given,) if isinstance(given, str) else tuple(map(str, given))
            object.__setattr__(self, name, names)


WAVE = "wave"
"""As "auto", but a midline always gives eigenworm amplitudes."""


@dataclass(frozen=True)
class Question:
    """A `ChoiceError`, for a page to put."""

    options: dict[str, str]


class ChoiceError(InputError):
    """The file holds several things that could be meant. `options` describes each by its name."""

    def __init__(self, message: str, options: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.options = options or {}


def ask(file: str, what: str, options: dict[str, str]) -> ChoiceError:
    named = [f"“{name}” ({told})" if told else f"“{name}”" for name, told in options.items()]
    return ChoiceError(
        f"“{file}” holds several {what} that could be meant: {', '.join(named[:12])}"
        f"{', …' * (len(named) > 12)}. Choose with the field “array”, or --array.",
        options,
    )


def picked(names: Sequence[str], wanted: Sequence[str], what: str, file: str) -> list[int]:
    """The index of each of `wanted`, by name or by number from 1."""
    found = [find_column(names, each) for each in wanted]
    for name, index in zip(wanted, found, strict=True):
        if index is None:
            options = listed([column_key(each) for each in names], 12) or "none"
            raise InputError(f"“{file}” has no {what} “{name[:60]}”. It has {options}.")
    return list(dict.fromkeys(each for each in found if each is not None))
