# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum of a stream before and after the receivers' front end."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..blocks.native import native
from ..io.formats.samples import Samples
from ..model.link import Link
from ..model.taps import pulse_template

_BINS_IN_BAND = 512
_LARGEST = 1e16  # the front end's limit, beyond which a value counts as 0

# So as to keep up with a radio, only some frames count after the first million samples.
_EVERY_FRAME_UNTIL, _LATER_STRIDE = 2**20, 7


class Spectrum:
    """Welch's estimate of a stream's power spectral density, in fixed memory."""

    def __init__(self, bins: int) -> None:
        self.samples = 0
        self._window = np.hanning(bins + 1)[:-1]
        self._rest: Samples = np.empty(0, np.complex64)
        self._sum = np.zeros(bins)
        self._frames = self._weight = 0

    def add(self, samples: Samples) -> None:
        """Take the next samples."""
        bins = len(self._window)
        stride = 1 if self.samples < _EVERY_FRAME_UNTIL else _LATER_STRIDE
        self.samples += len(samples)
        joined = np.concatenate([self._rest, samples])
        whole, self._rest = np.split(joined, [len(joined) // bins * bins])
        frames = whole.reshape(-1, bins)[-self._frames % stride :: stride]
        self._frames += len(whole) // bins
        frames = np.where(np.abs(frames) <= _LARGEST, frames, 0)
        self._sum += stride * np.sum(np.abs(fft.fft(frames * self._window)) ** 2, axis=0)
        self._weight += stride * len(frames)

    def density(self) -> NDArray[np.float64]:
        """By rising frequency, scaled so that its mean is the stream's mean power."""
        return fft.fftshift(self._sum) / max(self._weight, 1) / np.sum(self._window**2)


class AirSurvey:
    """Runs a front end like the receivers', and keeps what it does to one antenna's samples.

    Attributes:
        frequencies: Of the spectra's bins, in cycles per sample.
    """

    def __init__(self, link: Link, codes: Sequence[int], packets: bool) -> None:
        longest = max(len(pulse_template(link, code)) for code in codes)
        self._front = native.front_end(
            link.samples_per_bit, link.oversampling, longest, packets
        )
        bins = 2 ** math.ceil(math.log2(_BINS_IN_BAND * link.oversampling))
        self.frequencies = fft.fftshift(fft.fftfreq(bins))
        self.received, self.cleaned = Spectrum(bins), Spectrum(bins)
        self._excised = np.zeros(bins)
        self._blanked = 0.0

    def add(self, samples: Samples) -> None:
        """Take the next samples."""
        step = 16 * len(self.frequencies)  # between looks at the notches
        for start in range(0, len(samples), step):
            self._clean(samples[start : start + step], last=False)

    def finish(self) -> None:
        """End the stream."""
        self._clean(np.empty(0, np.complex64), last=True)

    def excised_share(self) -> NDArray[np.float64]:
        """For how much of the time each bin lay in a notch."""
        return self._excised / max(self.received.samples, 1)

    def blanked_share(self) -> float:
        """How much of the time was lost to bursts."""
        return self._blanked / max(self.received.samples, 1)

    def _clean(self, samples: Samples, last: bool) -> None:
        cleaned, blanked = self._front.clean(samples, last)
        self.received.add(samples)
        self.cleaned.add(cleaned)
        self._blanked += blanked
        for low, high in self._front.notches():
            self._excised[(self.frequencies - low) % 1 < high - low] += len(samples)
