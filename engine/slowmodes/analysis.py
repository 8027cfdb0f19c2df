"""The whole method in one call, and its result."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.progress import Progress, portion, quiet
from engine.recordings.recording import Recording
from engine.slowmodes.modes import Modes, find_modes
from engine.slowmodes.sequences import label_states
from engine.slowmodes.signals import LONGEST_GAP, gather
from engine.slowmodes.states import Remember, Settings, States, find_states
from engine.slowmodes.timescales import Counts, scan_lags

_DRIVER_WINDOW, _DRIVER_ORDER = 150, 5
_LEVEL_CLUSTERS = 100
_TELLS = {"slow modes": 2, "slow variable": 1, "drift": 1, "animals differ": 1}
"""How much a verdict has found."""


@dataclass(frozen=True)
class Result:
    """`states` has each frame's cluster, and `modes` the operator's basins and its verdict."""

    states: States
    modes: Modes

    @property
    def names(self) -> list[str]:
        """Of the basins. Of two, the faster is the run, where speeds are known."""
        modes, speed = self.modes, self.states.speed
        if speed is None or modes.basins != 2:
            return [f"basin {each + 1}" for each in range(modes.basins)]
        weights = modes.memberships * modes.stationary[:, None]
        first, second = speed @ weights / weights.sum(axis=0)
        return ["run", "pirouette"] if first > second else ["pirouette", "run"]

    def memberships(self, animal: int = 0) -> Floats:
        """χ at each frame of one animal's recording, shape (frames, basins); NaN in long gaps, and
        in a part that plain counts leave out."""
        return self.per_frame(self.modes.memberships, animal)

    def per_frame(self, values: Floats, animal: int = 0) -> Floats:
        """Each cluster's row of `values`, at the frames of one animal's recording."""
        if not 0 <= animal < len(self.states.animals):
            raise InputError(f"animal must be from 0 to {len(self.states.animals) - 1}.")
        values = np.where(self.modes.held_by >= 0, values.T, np.nan).T
        pieces = list(self.states.of_animal(animal))
        last = pieces[-1][0]
        frames = np.full((last.start + last.frames, *values.shape[1:]), np.nan, np.float32)
        for piece, labels in pieces:
            frames[piece.start : piece.start + piece.frames] = values.astype(np.float32)[labels]
        return frames

    def driver_correlation(self) -> float | None:
        """Pearson's r between the hidden driver and φ2, smoothed as in the paper."""
        if self.states.driver is None:
            return None
        from scipy import signal

        kernel = signal.savgol_coeffs(_DRIVER_WINDOW, _DRIVER_ORDER)
        smooth = signal.oaconvolve(self.modes.points[:, 0][self.states.labels], kernel, "same")
        return float(np.corrcoef(smooth, self.states.driver)[0, 1])


def states_of(
    recordings: Iterable[Recording],
    settings: Settings,
    longest_gap: float = LONGEST_GAP,
    progress: Progress = quiet,
    remember: Remember = lambda key, compute: compute(),
) -> States:
    """Signals are clustered, and labels are states as they are."""
    rest = iter(recordings)
    head = list(islice(rest, 1))
    labelled, recordings = bool(head) and not head[0].channels, chain(iter(head), rest)
    del head  # so that the first is let go, as the others are
    if labelled:
        return label_states(recordings)
    signals = gather(recordings, longest_gap)
    free = replace(settings, scaling="none", seed=0) == Settings()
    states = find_states(signals, settings, portion(progress, 0, 0.7 if free else 1), remember)
    if not free:
        return states
    # Wavelet amplitudes drop a signal's level, so states that differ only in that need the signal.
    plain = replace(settings, basis="fixed", clusters=_LEVEL_CLUSTERS)
    levels = find_states(signals, plain, portion(progress, 0.7, 0.9), remember)
    found = _TELLS.get(_verdict(levels, portion(progress, 0.9, 0.93)), 0)
    if not found or found <= _TELLS.get(_verdict(states, portion(progress, 0.93, 1)), 0):
        return states
    note = "What is slow here is the level, which wavelets miss, so the signal itself is used."
    return replace(levels, notes=(note, *levels.notes))


def _verdict(states: States, progress: Progress) -> str:
    try:
        return find_modes(states, scan_lags(states, progress=progress).suggested).verdict
    except InputError:
        return ""


def analyse(
    recordings: Iterable[Recording],
    settings: Settings | None = None,
    *,
    lag: float | None = None,
    basins: int | None = None,
    counts: Counts = "guarded",
    longest_gap: float = LONGEST_GAP,
    driver: Floats | None = None,
    progress: Progress = quiet,
) -> Result:
    """The slow modes of `recordings`, one an animal, by the method of Kaur, Jain & Berman (2026).

    Whatever is left as None, here or in `settings`, is chosen for you. `lag` and `longest_gap` are
    in seconds; `basins` and `counts` are as for `find_modes`. `driver` (frames,) is a known slow
    variable to compare φ2 with. For another lag or number of basins, there is no need to start
    again: give `result.states` to `find_modes`.
    """
    states = states_of(recordings, settings or Settings(), longest_gap, portion(progress, 0, 0.9))
    if driver is not None:
        if np.shape(driver) != states.labels.shape:
            raise InputError(
                f"driver must have one value for each of the {len(states.labels):,} frames."
            )
        states = replace(states, driver=np.asarray(driver, np.float32))
    if lag is None:
        lag = scan_lags(states, counts, portion(progress, 0.9, 0.99)).suggested
    progress(0.99, "Finding the basins")
    return Result(states, find_modes(states, lag, basins, counts))
