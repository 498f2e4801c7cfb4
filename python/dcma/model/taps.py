# SPDX-License-Identifier: GPL-3.0-or-later
"""FIR design for phasers: the shortest windowed response that meets the accuracy."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from .codes import check_code, delay_integral
from .custom_codes import Code, Curve, integrated
from .link import Link

MAX_TAPS = 2**20

# Each bound is 0.5 dB inside the promise, which then holds between grid points too.
PASS_EDGE, _PASS_ERROR = 0.9, 10 ** (-40.5 / 20)
STOP_EDGE, _STOP_GAIN = 1.2, 10 ** (-50.5 / 20)
_TAPER = 26  # length of the window's raised-cosine ends, in 1/bandwidth
_MARGIN_GROWTH = 1.1
_GRID_DENSITY = 8
_ROUGH_OVERSAMPLING = 4

Taps = NDArray[np.complex64]
Spectrum = Callable[[NDArray[np.float64]], NDArray[np.complex128]]


def phaser_taps(link: Link, code: Code) -> Taps:
    """The FIR of the encoder for a code. The decoder is the encoder of the negated code.

    The length is odd, and zero delay is the middle tap. The gain in the band is 1.
    The error against the ideal response is under -40 dB over the inner 90 % of the band,
    and the gain is under -50 dB beyond 1.2 times the band's edge.

    Args:
        link: The link.
        code: A code of the link's family, or any group delay in half swings over
            x = 2f/B from -1 to 1: a function of x, a list of evenly spaced delays, or
            rows of (x, delay). Tables are joined by straight lines.
    """
    if callable(code) or np.iterable(code) and not isinstance(code, str):
        integral, peak = integrated(code)
        ideal = partial(_sampled_phaser, link.dsbp, integral)
        return design(ideal, peak * link.dsbp / 2, link.oversampling)
    order = check_code(cast(int, code))
    taps = _family_taps(link.family, link.dsbp, link.oversampling, abs(order))
    return taps.copy() if order > 0 else matched(taps)


def pulse_template(link: Link, code: Code) -> Taps:
    """One encoded pulse, scaled so that it decodes to a peak of 1."""
    return phaser_taps(link, code) * np.float32(link.oversampling)


def matched(taps: Taps) -> Taps:
    """The filter that undoes the dispersion of taps."""
    return np.conj(taps[::-1])


def all_pass(dsbp: float, integral: NDArray[np.float64]) -> NDArray[np.complex128]:
    """The ideal in-band response of a phaser, from the integral of its group delay."""
    return np.exp(-0.5j * np.pi * dsbp * integral)


def design(ideal: Spectrum, reach: float, oversampling: float, least_grid: int = 0) -> Taps:
    """Widen the margin around the delays until the response is accurate enough.

    High orders throw echoes far outside the swing, so no fixed length would do.

    Args:
        ideal: The response, of gain up to 1, on an FFT's grid of x = 2f/B.
        reach: The greatest delay either side of the middle tap, in 1/bandwidth.
        oversampling: Sample rate over bandwidth.
        least_grid: Grid points that are needed to resolve the response.
    """
    margin: float = _TAPER
    size = 0
    worst = 0.0  # where the last design that was checked in full failed, in cycles per sample
    while (half := math.ceil((reach + margin) * oversampling)) < MAX_TAPS // 2:
        if size < (needed := max(_GRID_DENSITY * 2 * half, least_grid)):
            size = 1 << math.ceil(math.log2(needed))
            x = 2 * oversampling * np.fft.fftfreq(size, 1.0)
            wanted = ideal(x)
            impulse_response = np.fft.ifft(wanted)
            allowed = np.select(
                [np.abs(x) <= PASS_EDGE, np.abs(x) >= STOP_EDGE],
                [_PASS_ERROR, _STOP_GAIN],
                np.inf,
            )

        lags = np.arange(-half, half + 1)
        taper = np.minimum((half + 1 - np.abs(lags)) / (_TAPER * oversampling), 1)
        taps = impulse_response[lags] * np.sin(np.pi / 2 * taper) ** 2
        # Most designs fail again at that one frequency, which spares them the FFT.
        at = round(worst * size)
        if abs(np.sum(taps * np.exp(-2j * np.pi * worst * lags)) - wanted[at]) < allowed[at]:
            centred = np.zeros(size, complex)
            centred[lags] = taps
            excess = np.abs(np.fft.fft(centred) - wanted) / allowed
            if excess.max() < 1:
                return taps.astype(np.complex64)
            worst = int(excess.argmax()) / size
        margin = max(margin * _MARGIN_GROWTH, margin + reach / 50)
    raise _too_long(2 * half + 1)


def _too_long(taps: int) -> ValueError:
    return ValueError(
        f"this response needs {taps} taps or more, outside 1 to {MAX_TAPS}; "
        "lower the code's order, the DSBP or the sample rate"
    )


@lru_cache(maxsize=512)
def _family_taps(family: str, dsbp: float, oversampling: float, order: int) -> Taps:
    if oversampling > _ROUGH_OVERSAMPLING:  # learn cheaply if this is going to fail
        rough = len(_family_taps(family, dsbp, _ROUGH_OVERSAMPLING, order))
        if (taps := round(rough * oversampling / _ROUGH_OVERSAMPLING)) > MAX_TAPS:
            raise _too_long(taps)
    ideal = partial(_sampled_phaser, dsbp, partial(delay_integral, family, order))
    return design(ideal, dsbp / 2, oversampling)


def _sampled_phaser(
    dsbp: float, integral: Curve, x: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """A bin that straddles the band's edge gets the share that lies inside."""
    in_band = np.clip((1 - np.abs(x)) / x[1] + 0.5, 0, 1)
    response, passed = np.zeros(len(x), complex), in_band > 0
    response[passed] = in_band[passed] * all_pass(dsbp, integral(np.clip(x[passed], -1, 1)))
    return response
