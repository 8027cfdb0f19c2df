"""The operator's spectrum against its lag, and the lag that this suggests."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.errors import InputError
from engine.operators.operator import Operator, count_transitions, estimate_operator
from engine.progress import Progress, quiet
from engine.slowmodes.rare import guarded_operator
from engine.slowmodes.states import States

Counts: TypeAlias = Literal["guarded", "plain"]

MODES = 9
"""Non-trivial eigenvalues that are followed."""
_LADDER = np.outer(10.0 ** np.arange(-5, 7), [1, 2, 3, 5]).ravel()
_RUNGS = 9


@dataclass(frozen=True)
class Timescales:
    lags: Floats
    moduli: Floats
    """|λ2|, |λ3|, … at each lag, shape (lags, MODES); NaN where there are fewer."""
    window: float

    @property
    def implied(self) -> Floats:
        return np.where(self.moduli < 1, implied_timescale(self.moduli, self.lags[:, None]), np.nan)

    @property
    def suggested(self) -> float:
        """The shortest lag that outlasts the wavelets, and halves the fast modes (λ10 and on)."""
        forgotten = np.flatnonzero(~(self.moduli[:, -1] > 0.5) & (self.lags > 0.95 * self.window))
        return float(self.lags[forgotten[0] if len(forgotten) else -1])


def implied_timescale(eigenvalues: Array, lag: float | Floats) -> Floats:
    return np.asarray(-lag / np.log(np.clip(np.abs(eigenvalues), 1e-12, 1 - 1e-12)))


def lag_frames(states: States, lag: float) -> int:
    """A lag in seconds as a whole number of frames, at least one."""
    longest = max(piece.frames for piece in states.pieces)
    if not 0 < lag * states.rate <= longest / 2:
        raise InputError(
            f"lag must be above 0 and at most {longest / 2 / states.rate:.4g} s, "
            "half the longest unbroken stretch of these data."
        )
    return max(1, round(lag * states.rate))


def lag_ladder(states: States, shortest: float) -> Ints:
    """Round lags from `shortest` seconds to a quarter of the longest piece, in frames."""
    most = max(piece.frames for piece in states.pieces) // 4
    frames = np.unique((_LADDER * states.rate).round().clip(1, max(1, most)).astype(int))
    return np.asarray(frames[frames >= min(shortest * states.rate, frames[-1] / 8)])


def operator_at(states: States, frames: int, counts: Counts) -> tuple[Operator, int]:
    """The operator at a lag, and how many rarely visited clusters were guarded against."""
    if counts not in ("guarded", "plain"):
        raise InputError(f"counts must be guarded or plain, not “{counts}”.")
    counted = count_transitions(states.sequences, states.clusters, frames)
    return guarded_operator(counted) if counts == "guarded" else (estimate_operator(counted), 0)


def scan_lags(states: States, counts: Counts = "guarded", progress: Progress = quiet) -> Timescales:
    ladder = lag_ladder(states, states.window / 4)[:_RUNGS]
    moduli = np.full((len(ladder), MODES), np.nan)
    for done, frames in enumerate(ladder):
        progress(done / len(ladder), "Finding the implied timescales")
        with suppress(InputError):  # short data may have no operator at the longer lags
            found = np.abs(operator_at(states, frames, counts)[0].eigenvalues[1 : MODES + 1])
            moduli[done, : len(found)] = found
    return Timescales(ladder / states.rate, moduli, states.window)
