"""Morlet amplitudes, one block of frames at a time."""

import functools
import math

import numpy as np
from scipy import fft

from engine.arrays import Floats

BANDS = 25
OMEGA = 5.0
_REACH = 4.0
"""In scales. Beyond this a wavelet has less than 0.01% of its weight."""


def scale(frequency: float) -> float:
    """Of the wavelet for a frequency, in the reciprocal of its unit."""
    return (OMEGA + math.sqrt(2 + OMEGA**2)) / (4 * math.pi * frequency)


def margin(low: float) -> int:
    """The frames needed on each side of a block; `low` is in cycles a frame."""
    return math.ceil(_REACH * scale(low))


def amplitudes(padded: Floats, low: float, high: float) -> Floats:
    """Shape (channels, BANDS, frames), from (frames + 2 margins, channels).

    The bands are log-spaced from `low` to `high` cycles a frame. A sinusoid of amplitude 1 peaks
    at 1 in every band.
    """
    edge, length = margin(low), 1 << (len(padded) - 1).bit_length()
    length = length * 3 // 4 if length * 3 // 4 >= len(padded) else length
    filters = _filters(length, low, high)
    centred = (padded - padded.mean(axis=0)).T.astype(np.float32)
    out = np.empty((len(centred), BANDS, len(padded) - 2 * edge), np.float32)
    analytic = np.empty((BANDS, length), np.complex64)
    for spectrum, rows in zip(fft.rfft(centred, length), out, strict=True):
        np.multiply(filters, spectrum, out=analytic[:, : len(spectrum)])
        analytic[:, len(spectrum) :] = 0
        np.abs(fft.ifft(analytic, overwrite_x=True)[:, edge : len(padded) - edge], out=rows)
    return out


@functools.lru_cache(maxsize=4)
def _filters(length: int, low: float, high: float) -> Floats:
    scales = np.array([scale(each) for each in np.geomspace(low, high, BANDS)])
    angular = 2 * np.pi * fft.rfftfreq(length)
    gains = 2 * np.exp(-0.5 * (scales[:, None] * angular - OMEGA) ** 2)
    gains[:, -1] /= 2  # the Nyquist term is shared with the negative frequencies
    return np.where(gains > 1e-12, gains, 0).astype(np.float32)  # subnormal numbers are slow
