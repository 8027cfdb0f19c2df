"""The values at which a demo's slider is computed."""

import math
from dataclasses import dataclass

MOST = 250
"""As on the site: see `assets/js/slider/scale.js`."""


@dataclass(frozen=True)
class Slider:
    field: str
    low: float
    high: float
    now: str
    """Its present value, which is always a notch; empty if automatic."""
    least_step: float = 0.0
    floor: float | None = None
    """Of a logarithmic slider."""
    whole: bool = False

    def notches(self, most: int) -> list[str]:
        """Both ends, and up to `most` round steps between them."""
        if self.floor is None:
            step = max(_round_up(self.high - self.low, most), self.least_step, self.whole)
            inner = _multiples(self.low, self.high, step)
        else:
            least = self.low or min(self.floor, self.high / 10)
            step = max(_round_up(math.log10(self.high / least), most), self.least_step)
            digits = max(2, math.ceil(0.6 - math.log10(step)))
            powers = _multiples(math.log10(least), math.log10(self.high), step)
            inner = [float(f"{10**power:.{digits}g}") for power in powers]
        values = {self.low, self.high, *(round(x) if self.whole else x for x in inner)}
        texts = {x: f"{x:.13g}" for x in values if self.low <= x <= self.high}
        if self.now:
            texts[float(self.now)] = self.now
        return [""] * (not self.now) + [texts[x] for x in sorted(texts)]


def _multiples(low: float, high: float, step: float) -> list[float]:
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [float(f"{count * step:.13g}") for count in counts]


def _round_up(span: float, most: int) -> float:
    """The site's step, or where there is no room for that, the least round one."""
    power = 10.0 ** math.floor(math.log10(span / most))
    steps = (1, 2, 5, 10) if most == MOST else (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    return next(power * each for each in steps if power * each * most >= span * (1 - 1e-9))
