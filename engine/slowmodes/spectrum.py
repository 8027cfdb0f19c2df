"""The power spectrum, and the band of frequencies that it suggests."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from engine.arrays import Floats
from engine.slowmodes.signals import Signals

_BINS_AN_OCTAVE = 6
_MOST_VALUES = 4_000_000
_CYCLES = 100
"""The lowest suggested frequency goes round at least this often in the data."""


@dataclass(frozen=True)
class Spectrum:
    frequencies: Floats
    power: Floats
    """Density, summed over the channels."""
    low: float
    high: float
    """The suggested band."""


def power_spectrum(signals: Signals, gains: Floats) -> Spectrum:
    """Welch's estimate for channels scaled by `gains`, averaged in logarithmic bins."""
    longest = max(piece.frames for piece in signals.pieces)
    length = min(2**14, max(32, longest // 8))
    total, energy = np.zeros(length // 2 + 1), 0.0
    for span in signals.spans(length, max(8 * length, _MOST_VALUES // len(gains))):
        values = signals.read(*span) * gains
        taper = np.hanning(len(values) + 2)[1:-1, None]
        spectra = fft.rfft((values - values.mean(axis=0)) * taper, length, axis=0)
        total += (np.abs(spectra) ** 2).sum(axis=1)
        energy += float((taper**2).sum())
    harmonics = np.arange(1, len(total))
    bins = np.unique((np.log2(harmonics) * _BINS_AN_OCTAVE).astype(int), return_inverse=True)[1]
    sizes = np.bincount(bins)
    frequencies = np.bincount(bins, harmonics) / sizes * signals.rate / length
    power = np.bincount(bins, total[1:]) / sizes * 2 / (energy * signals.rate)
    slowest = _CYCLES * signals.rate / signals.frames
    return Spectrum(frequencies, power, *_suggest(frequencies, power, slowest, signals.rate / 2))


def _suggest(
    frequencies: Floats, power: Floats, slowest: float, nyquist: float
) -> tuple[float, float]:
    """From below the octave that holds most power, to where the spectrum meets its floor.

    The band spans at least four octaves.
    """
    octave = np.ones(min(_BINS_AN_OCTAVE + 1, len(power)))
    weight = np.convolve(frequencies * power, octave, "same")
    peak = frequencies[np.argmax(np.where(frequencies >= min(slowest, nyquist / 4), weight, 0))]
    low = min(max(peak / 2, slowest), nyquist / 16)
    floor = max(2 * power[frequencies > nyquist / 2].min(), 1e-7 * power.max())
    alive = frequencies[power > floor]
    high = max(alive[-1] if len(alive) else nyquist, 16 * low)
    return float(f"{low:.2g}"), min(float(f"{high:.2g}"), nyquist)
