# SPDX-License-Identifier: GPL-3.0-or-later
"""How far to turn transmitters down so that their sum never clips."""

from collections.abc import Iterable

import numpy as np

from .link import Link
from .taps import pulse_template

_UPSAMPLING = 8  # a pulse may start between samples, and a DAC fills in between them


def pulse_amplitude(link: Link, codes: Iterable[int], peak: float) -> float:
    """The transmitters' amplitude at which their sum stays within peak, for any data."""
    return peak / sum(highest_envelope(link, code) for code in codes)


def highest_envelope(link: Link, code: int) -> float:
    """A bound for a train of unit pulses, whose tails overlap."""
    spectrum = np.fft.fftshift(np.fft.fft(pulse_template(link, code)))
    envelope = _UPSAMPLING * np.abs(np.fft.ifft(spectrum, _UPSAMPLING * len(spectrum)))
    within_bit = np.arange(len(envelope)) % (_UPSAMPLING * link.samples_per_bit)
    return float(np.bincount(within_bit.astype(int), envelope).max())
