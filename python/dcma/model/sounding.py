# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a channel's response with a comb of tones, as a network analyser would.

The tones are the odd harmonics of the probe's period. The even ones stay empty, so that a
receiver's DC falls on no tone and the noise can be read beside each.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .checks import check_count
from .link import Link

_PEAK = 0.5  # of full scale
_MAX_POINTS = 50_001
_EARLIEST = -0.05  # of the unambiguous span: room for a delay that noise makes negative


@dataclass(frozen=True)
class Response:
    """A gain at evenly spaced frequencies, and its mean SNR for each tone."""

    frequencies: NDArray[np.float64]
    s21: NDArray[np.complex128]
    snr_db: float

    @property
    def magnitude_db(self) -> NDArray[np.float64]:
        """The gain at each frequency."""
        with np.errstate(divide="ignore"):
            return 20 * np.log10(np.abs(self.s21))

    @property
    def group_delay(self) -> NDArray[np.float64]:
        """Seconds at each frequency, known only modulo 1 / the frequency step."""
        steps = -np.angle(self.s21[1:] * np.conj(self.s21[:-1])) / (2 * np.pi)
        between = ((steps - _EARLIEST) % 1 + _EARLIEST) / np.diff(self.frequencies)
        middles = (self.frequencies[1:] + self.frequencies[:-1]) / 2
        return np.interp(self.frequencies, middles, between)


def default_points(link: Link) -> int:
    """Enough tones to tell apart delays of up to four swings."""
    return max(401, math.ceil(4 * link.dsbp) + 1)


class Probe:
    """About that many tones, which just cover the link's band.

    Attributes:
        period: The samples to send over and over.
    """

    def __init__(self, link: Link, points: int) -> None:
        check_count("points", points, 11, _MAX_POINTS)
        length = 2 * round(link.oversampling * (points - 1))
        last = math.ceil(length / link.oversampling / 2) | 1
        self._tones = np.arange(-last, last + 1, 2)
        self._spacing = link.sample_rate / length
        # Quadratic phases spread the energy evenly in time, as in a chirp.
        spectrum = np.zeros(length, complex)
        count = len(self._tones)
        spectrum[self._tones] = np.exp(1j * np.pi * np.arange(count) ** 2 / count)
        period = np.fft.ifft(spectrum)
        self.period = (period * _PEAK / np.abs(period).max()).astype(np.complex64)

    def measure(self, heard: NDArray[np.complex64], carrier: float) -> Response:
        """The response, from whole periods that were received in step with those sent."""
        spectrum = np.fft.fft(heard.reshape(-1, len(self.period)).mean(axis=0, dtype=complex))
        between = self._tones[:-1] + 1
        noise = np.mean(np.abs(spectrum[between[between != 0]]) ** 2)
        signal = np.mean(np.abs(spectrum[self._tones]) ** 2)
        with np.errstate(divide="ignore"):
            snr_db = 10 * np.log10(signal / noise) if signal else -math.inf
        s21 = spectrum[self._tones] / np.fft.fft(self.period)[self._tones]
        return Response(carrier + self._tones * self._spacing, s21, float(snr_db))
