"""What a time column says: the frame rate, and which frames the file skips."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hours"), 3600.0),
    "ns": 1e-9,
}
_CLOCK = re.compile(
    r"(?:\w+\.)*(?:(?:elapsed|frame|trial|recording|rel|relative)[\W_]*)?"
    r"(?:t|times?|time[\W_]*stamps?|timevec(?:tor)?|date[\W_]*time|elapsed|zeit|temps|tiempo)"
    rf"(?:[\W_]*(?:in[\W_]+)?({'|'.join(SECONDS)}))?\W*|(seconds|secs?|ms|milliseconds|minutes)"
)
_TIME_OF_DAY = re.compile(r"(?:0 days )?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
_LONGEST_PAUSE = 2000
"""In frames. After a longer one, another recording begins."""


class UnevenError(InputError):
    """The times go forward, but at no one rate."""


@dataclass(frozen=True)
class Timing:
    step: float
    skipped: Ints
    """How many frames are missing before each row."""
    breaks: Ints
    """The rows that follow a long pause."""
    error: float
    """How far off `step` may be, as a share of it."""

    def rate(self, seconds: float) -> float:
        """In Hz, with no more digits than the times support: 30, not 30.00001."""
        exact = 1 / (self.step * seconds)
        rounded = (float(f"{exact:.{digits}g}") for digits in range(1, 18))
        return next(each for each in rounded if abs(each / exact - 1) <= self.error)


def clock_unit(name: str) -> str | None:
    """None unless `name` is that of a time column; "" if it names no unit."""
    match = _CLOCK.fullmatch(name.casefold())
    return (match[1] or match[2] or "") if match else None


def parse_clock(texts: Sequence[str]) -> Floats | None:
    """Seconds, from ISO dates or from [h:]mm:ss. None if the texts are anything else."""
    try:
        seconds = np.array([_seconds(text) if text else np.nan for text in texts])
    except ValueError:
        return None
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -86_000)
    return np.asarray(seconds + 86_400 * midnights)


def measure(times: Floats, place: Callable[[int], str]) -> Timing | None:
    """None if fewer than two times are known. `place` names a row for a message."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 2:
        return None
    elapsed = times[known].astype(float) - float(times[known[0]])
    gaps, rows = np.diff(elapsed), np.diff(known)
    if (gaps < 0).any():
        raise InputError(
            f"{place(known[1:][gaps < 0][0])} goes back in time. Sort the rows, or tell the "
            "animals apart with a column named “animal”."
        )
    extra = np.zeros(len(gaps), int)
    if not _merely_rounded(elapsed, known - known[0]):
        extra = _skipped(gaps, rows, lambda n: place(known[n + 1]))
    long = extra > _LONGEST_PAUSE
    extra[long] = 0
    if extra.sum() > 2 * len(times) + _LONGEST_PAUSE:
        raise UnevenError(_uneven(place(known[extra.argmax() + 1]), "skips too many frames"))

    counts, gaps = (rows + extra)[~long], gaps[~long]
    step = float(gaps.sum() / counts.sum())
    wobble = 2 * np.abs(np.cumsum(gaps - step * counts)).max() / gaps.sum()
    skipped = np.zeros(len(times), int)
    skipped[known[1:]] = extra
    return Timing(step, skipped, known[1:][long], float(np.clip(wobble, 1e-9, 5e-3)))


def frames_at(times: Floats, name: str) -> tuple[Ints, float | None]:
    """The frame of each of rising `times` in seconds, and the rate that they show."""
    timing = measure(times, lambda row: f"Frame {row + 1:,} of “{name}”")
    if timing is None:
        return np.arange(len(times)), None
    skipped = timing.skipped.copy()
    skipped[timing.breaks] = _LONGEST_PAUSE
    return np.arange(len(times)) + np.cumsum(skipped), timing.rate(1.0)


def _merely_rounded(elapsed: Floats, rows: Ints) -> bool:
    """Whether the steps differ only because the times have too few decimals, or jitter."""
    step = elapsed[-1] / rows[-1]
    steps = np.diff(elapsed) / np.diff(rows)
    often = np.count_nonzero(np.abs(steps - np.median(steps)) > 0.2 * step) > max(
        2, len(steps) / 50
    )
    slack = max(step, np.median(steps[steps > 0])) if often else 0
    return bool(often and np.abs(elapsed - step * rows).max() <= 1.01 * slack)


def _skipped(gaps: Floats, rows: Ints, place: Callable[[int], str]) -> Ints:
    steps = gaps / rows
    if (steps == 0).any():
        raise UnevenError(_uneven(place(int(steps.argmin())), "repeats the time before it"))
    middle = np.quantile(steps, 0.5, method="lower")
    frames = gaps / steps[steps < 1.6 * middle].mean()
    counts = np.maximum(np.round(np.minimum(frames, 1e15)), rows)
    off = (np.abs(frames - counts) > 0.35) & (counts < 10)
    if np.count_nonzero(off) > max(1, len(off) / 10):
        raise UnevenError(_uneven(place(int(off.argmax())), "is out of step with the others"))
    return np.asarray(counts - rows, int)


def _uneven(place: str, cause: str) -> str:
    return (
        f"{place} {cause}, so the frames are not evenly spaced. "
        "Resample them, or give a frame rate to read them as if they were."
    )


def _seconds(text: str) -> float:
    if match := _TIME_OF_DAY.fullmatch(text):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3].replace(",", "."))
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
