"""From two eigenworm amplitudes to the phase of the body wave and its velocity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.recordings.gaps import runs

SMOOTHING = 0.7
"""Seconds: about a third of a body wave, which a fourth-order polynomial follows closely."""
_DEGREE = 4
_FASTEST = 256.0
"""Hz. Frames beyond this are skipped before smoothing, whose cost grows with the rate squared."""
_RATE = 32.0
"""The paper's. On smoothed data σ² grows with the frame interval, so faster ones are thinned."""
_WIDEST_RING = 0.45
"""Of the radius, its spread over its mean. A Gaussian cloud, which has no hole, gives 0.52."""
_FEWEST_WAVES = 3


@dataclass(frozen=True)
class Motion:
    """Phase (radians, −π to π) and its velocity ω (cycles/s), every `step` seconds.

    NaN marks a gap, or the joint between two recordings; nothing is counted across one.
    """

    phase: Floats
    speed: Floats
    step: float
    gain: float = 1.0
    """The variance of one step of `speed`, over σ² Δt."""
    smoothing: float = 0.0
    """Seconds."""
    amplitudes: Floats | None = None
    """The unsmoothed a1 and a2 at each frame, at unit variance and turning anticlockwise
    forward."""

    @property
    def seconds(self) -> float:
        return float(np.isfinite(self.speed).sum() * self.step)

    def part(self, start: int, end: int) -> "Motion":
        raw = None if self.amplitudes is None else self.amplitudes[start:end]
        return replace(
            self, phase=self.phase[start:end], speed=self.speed[start:end], amplitudes=raw
        )


def join(motions: Sequence[Motion]) -> Motion:
    """End to end, with a gap after each."""
    steps = [each.step for each in motions]
    if max(steps) > 1.1 * min(steps):
        raise InputError(
            f"The recordings are sampled at {1 / max(steps):.3g} and {1 / min(steps):.3g} Hz. "
            "The noise depends on the frame rate, so analyse them separately."
        )
    phase = np.concatenate([np.append(each.phase, np.nan) for each in motions])
    speed = np.concatenate([np.append(each.speed, np.nan) for each in motions])
    gain = float(np.mean([each.gain for each in motions]))
    raws = [
        np.vstack([each.amplitudes, [np.nan, np.nan]])
        for each in motions
        if each.amplitudes is not None
    ]
    raw = np.concatenate(raws) if len(raws) == len(motions) else None
    return Motion(phase, speed, float(np.mean(steps)), gain, motions[0].smoothing, raw)


def body_wave(
    amplitudes: Floats, rate: float, smoothing: float | None = None, forward: str = "auto"
) -> Motion:
    """The motion in the first two columns of `amplitudes` (frames, modes), where NaN is a gap.

    Returns `phase` and `speed` (frames,), the latter in cycles a second at `rate` frames a second,
    as in Stephens et al. (2011). `smoothing` is in seconds. None means `SMOOTHING`, unless the
    steps of ω are already those of a Langevin equation, as in a simulation. `forward` is the way
    that (a1, a2) turns in forward crawling: "anticlockwise", "clockwise", or "auto" for the way
    that it mostly turns.
    """
    pair = np.asarray(amplitudes, float)
    if pair.ndim != 2 or pair.shape[1] < 2:
        raise InputError("The phase needs two channels: the first two eigenworm amplitudes.")
    if not 2 <= rate < np.inf:
        raise InputError(f"A body wave needs at least 2 frames a second, not {rate:g}.")
    seen = np.isfinite(pair[:, :2]).all(axis=1)
    if seen.sum() < 10 * rate:
        raise InputError(f"There are only {seen.sum() / rate:.2g} s of frames: too short to fit.")
    pair = np.where(seen[:, None], pair[:, :2], np.nan)
    if not (np.ptp(pair[seen], axis=0) > 0).all():
        raise InputError(_no_wave("one of the two amplitudes never changes"))
    pair /= np.nanmax(np.abs(pair), axis=0)  # so that no square overflows
    pair /= np.nanstd(pair, axis=0)

    skipped = max(1, int(rate / _FASTEST))
    pair, rate = pair[::skipped], rate / skipped
    stride = max(1, round(rate / _RATE))
    motion = _differenced(pair[::stride], stride / rate)
    gain, raw = _langevin_gain(motion.speed), pair[::stride][:-1]
    if smoothing is None:
        smoothing = SMOOTHING if gain is None else 0.0
    window = 2 * int(smoothing * rate / 2 + 1e-6) + 1
    if window > _DEGREE + 1:  # or else the polynomial would pass through every point
        pair = _smoothed(pair, window)
        motion = replace(_differenced(pair[::stride], stride / rate), smoothing=smoothing)
    else:
        motion = replace(motion, gain=gain or 1.0)

    backwards = np.nansum(motion.speed.clip(-1, 1)) < 0
    if forward == "clockwise" or (forward == "auto" and backwards):
        motion = replace(motion, phase=-motion.phase, speed=-motion.speed)
        raw = raw * [1, -1]
    _require_wave(pair[np.isfinite(pair[:, 0])], motion)
    return replace(motion, amplitudes=raw)


def motion_of(pair: Floats, step: float, smoothing: float) -> Motion:
    """Of amplitudes that need no scaling, thinning or checks."""
    window = 2 * int(smoothing / step / 2 + 1e-6) + 1
    return _differenced(_smoothed(pair, window) if window > _DEGREE + 1 else pair, step)


def step_correlation(motion: Motion) -> float:
    """Of successive steps of ω. Those of a Langevin equation give at most 0.25."""
    return _step_correlations(motion.speed)[0]


def wrapped(angle: Floats) -> Floats:
    return (angle + np.pi) % (2 * np.pi) - np.pi


def _differenced(pair: Floats, step: float) -> Motion:
    """Phase and velocity midway between frames."""
    phase = np.arctan2(pair[:, 1], pair[:, 0])
    turn = wrapped(np.diff(phase))
    return Motion(wrapped(phase[:-1] + turn / 2), turn / (2 * np.pi * step), step)


def _langevin_gain(speed: Floats) -> float | None:
    """The variance of a step of ω over σ² Δt, or None if no Langevin equation takes such steps.

    Kicks are independent, but a difference of phases averages ω over a frame, which correlates
    neighbouring steps by up to 1/4. A tracker's jitter correlates them by −2/3, and those two
    apart by 1/6. A real worm's steps, smooth or jittery, stay correlated for longer.
    """
    first, second = _step_correlations(speed)
    if not (-0.45 < first < 0.35 and second < 0.1):
        return None
    jitter = 6 * max(second, 0)
    averaged = float(np.clip((first + 2 * jitter / 3) / (1 - jitter), 0, 0.25))
    return 1 / ((1 - jitter) * (1 + 2 * averaged))


def _step_correlations(speed: Floats) -> tuple[float, float]:
    """Of each step of ω with the next and the one after, with rare slips of the phase clipped."""
    steps = np.diff(speed)
    if np.isfinite(steps).sum() < 10:
        raise InputError("Nearly every frame is next to a gap, so there is no velocity to measure.")
    limit = np.nanquantile(np.abs(steps), 0.99)
    steps = np.nan_to_num(steps.clip(-limit, limit))
    power = steps @ steps or 1.0
    return float(steps[1:] @ steps[:-1] / power), float(steps[2:] @ steps[:-2] / power)


def _smoothed(pair: Floats, window: int) -> Floats:
    """Fourth-order polynomials between gaps. Stretches shorter than the window become gaps."""
    from scipy.signal import savgol_filter

    smooth = np.full_like(pair, np.nan)
    for start, end in zip(*runs(np.isfinite(pair[:, 0])), strict=True):
        if end - start >= window:
            smooth[start:end] = savgol_filter(pair[start:end], window, _DEGREE, axis=0)
    if np.isnan(smooth).all():
        raise InputError("No stretch between gaps is as long as the smoothing window.")
    return smooth


def _require_wave(pair: Floats, motion: Motion) -> None:
    radius = np.hypot(*pair.T)
    if radius.std() > _WIDEST_RING * radius.mean():
        raise InputError(_no_wave("the two amplitudes do not trace a ring round zero"))
    travelled = np.append(0, np.nancumsum(motion.speed) * motion.step)
    starts, ends = np.hstack([runs(motion.speed > 0), runs(motion.speed < 0)])
    if np.floor(np.abs(travelled[ends] - travelled[starts])).sum() < _FEWEST_WAVES:
        raise InputError(_no_wave("the phase hardly ever completes a turn"))


def _no_wave(why: str) -> str:
    return f"No body wave was found: {why}. Are these the first two eigenworm amplitudes?"
