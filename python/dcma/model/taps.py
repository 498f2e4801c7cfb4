# SPDX-License-Identifier: GPL-3.0-or-later
"""FIR design for phasers: the shortest windowed response that meets the accuracy."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from .codes import check_code, delay_integral
from .link import Link

MAX_TAPS = 2**20

# Each bound is 0.5 dB inside the promise, which then holds between grid points too.
_PASS_EDGE, _PASS_ERROR = 0.9, 10 ** (-40.5 / 20)
_STOP_EDGE, _STOP_GAIN = 1.2, 10 ** (-50.5 / 20)
_TAPER = 26  # length of the window's raised-cosine ends, in 1/bandwidth
_MARGIN_GROWTH = 1.1
_GRID_DENSITY = 8

Taps = NDArray[np.complex64]
Curve = Callable[[NDArray[np.float64]], NDArray[np.float64]]


def phaser_taps(link: Link, code: int) -> Taps:
    """The FIR of the encoder for a code. The decoder is the encoder of ``-code``.

    The length is odd, and the mean delay is the middle tap. The gain in the band is 1.
    The error against the ideal response is under -40 dB over the inner 90 % of the band,
    and the gain is under -50 dB beyond 1.2 times the band's edge.
    """
    code = check_code(code)
    taps = _chebyshev_taps(link.dsbp, link.oversampling, abs(code))
    return taps.copy() if code > 0 else matched(taps)


def pulse_template(link: Link, code: int) -> Taps:
    """One encoded pulse, scaled so that it decodes to a peak of 1."""
    return phaser_taps(link, code) * np.float32(link.oversampling)


def matched(taps: Taps) -> Taps:
    """The filter that undoes the dispersion of taps."""
    return np.conj(taps[::-1])


@lru_cache(maxsize=512)
def _chebyshev_taps(dsbp: float, oversampling: float, order: int) -> Taps:
    return _design(dsbp, oversampling, partial(delay_integral, order))


def _design(dsbp: float, oversampling: float, integral: Curve) -> Taps:
    """Widen the margin around the swing until the response is accurate enough.

    High orders throw echoes far outside the swing, so no fixed length would do.
    """
    margin: float = _TAPER
    size = 0
    while (half := math.ceil((dsbp / 2 + margin) * oversampling)) < MAX_TAPS // 2:
        if size < _GRID_DENSITY * 2 * half:
            size = 1 << math.ceil(math.log2(_GRID_DENSITY * 2 * half))
            x = 2 * oversampling * np.fft.fftfreq(size, 1.0)
            in_band = np.clip((1 - np.abs(x)) / x[1] + 0.5, 0, 1)
            ideal = in_band * np.exp(-0.5j * np.pi * dsbp * integral(np.clip(x, -1, 1)))
            impulse_response = np.fft.ifft(ideal)

        lags = np.arange(-half, half + 1)
        taper = np.minimum((half + 1 - np.abs(lags)) / (_TAPER * oversampling), 1)
        centred = np.zeros(size, complex)
        centred[lags] = impulse_response[lags] * np.sin(np.pi / 2 * taper) ** 2
        error = np.abs(np.fft.fft(centred) - ideal)
        if (
            error[np.abs(x) <= _PASS_EDGE].max() < _PASS_ERROR
            and error[np.abs(x) >= _STOP_EDGE].max() < _STOP_GAIN
        ):
            return centred[lags].astype(np.complex64)
        margin = max(margin * _MARGIN_GROWTH, margin + dsbp / 100)
    raise ValueError(
        f"this code needs {2 * half + 1} taps or more, outside 1 to {MAX_TAPS}; "
        "lower its order, the DSBP or the sample rate"
    )
