"""The parameters that name parts of the command circuit. Each is checked as it is typed."""

import re
from dataclasses import dataclass

from engine.circuit.command import STATES, fitted_wiring
from engine.circuit.published import PAIRS
from engine.circuit.wiring import STRONGEST_EDIT
from engine.errors import InputError
from engine.parameters import Choice, Names, Number, Text


@dataclass(frozen=True, kw_only=True)
class _Edits(Names):
    def parse(self, text: str) -> tuple[str, ...]:
        edits: tuple[str, ...] = super().parse(text)
        try:
            fitted_wiring().edited(edits)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return edits


@dataclass(frozen=True, kw_only=True)
class _Connection(Text):
    @property
    def allowed(self) -> str:
        return "a synapse such as AVAL>AVBL, or a gap junction such as AVA~PVC"

    def _read(self, text: str) -> str:
        fitted_wiring().link(text)
        return text


@dataclass(frozen=True, kw_only=True)
class _Label(Text):
    @property
    def allowed(self) -> str:
        return f"one of {', '.join(STATES)}, with a number if there are several, as in “reverse 2”"

    def _read(self, text: str) -> str:
        if not re.fullmatch(f"({'|'.join(STATES)})( [0-9]{{1,2}})?", text):
            raise ValueError(text)
        return text


ABLATE = Names("ablate", "Ablate", "Pairs to remove", options=PAIRS, most=len(PAIRS))
INPUT_TO = Choice(
    "input_to",
    "Input to",
    "Who gets the input",
    default="AVB",
    options={each: each for each in (*PAIRS, "all")},
)
EDITS = _Edits("edits", "Edits", "As AVAL>AVBL:-0.5,AVA~PVC:0", most=200)
SYNAPSE = _Connection("synapse", "Connection", "The one that weight sets", default="AVAL>AVAR")
WEIGHT = Number("weight", "Weight", "Empty to undo", low=-STRONGEST_EDIT, high=STRONGEST_EDIT)
START = _Label("start", "Start", "The attractor at which the run starts", default="rest")
