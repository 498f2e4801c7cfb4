# SPDX-License-Identifier: GPL-3.0-or-later
"""The pulses that excite a phaser."""

import math

import numpy as np
from numpy.typing import NDArray

from .checks import check_choice
from .link import Link

SHAPES = ("impulse", "gaussian")

_EDGE_DROOP_DB = 2  # what the paper measured across its band
_HALF_SPAN = 12  # in 1/bandwidth: room for the tails of a fractional delay


def pulse_shape(link: Link, shape: str) -> NDArray[np.complex64]:
    """A centred pulse that an encoder and its decoder turn into a peak of 1.

    The impulse is flat across the band. The Gaussian pulse's spectrum is 2 dB down at
    the band's edges.
    """
    check_choice("pulse shape", shape, SHAPES)
    droop = _EDGE_DROOP_DB / 20 * math.log(10) if shape == "gaussian" else 0.0
    size = 2 * math.ceil(_HALF_SPAN * link.oversampling) + 1
    x = 2 * link.oversampling * np.fft.fftfreq(size, 1.0)
    mean_in_band = np.exp(-droop * np.linspace(-1, 1, 1001) ** 2).mean()
    spectrum = np.exp(-droop * x**2) * link.oversampling / mean_in_band
    return np.fft.fftshift(np.fft.ifft(spectrum).real).astype(np.complex64)
