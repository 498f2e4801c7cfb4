# SPDX-License-Identifier: GPL-3.0-or-later
"""A measured transfer function: read between its points, and turned into taps."""

import math

import numpy as np
from numpy.typing import NDArray

from .checks import check_count, check_range
from .link import Link
from .taps import MAX_TAPS, STOP_EDGE, Taps, design

Reals = NDArray[np.floating]
Complexes = NDArray[np.complex128]

LEAST_POINTS = 4
_EDGE_SLACK = 0.02  # in x: how far short of the band's edge a measurement may stop
_LEAD = 40  # in 1/bandwidth: room before time zero for the ringing of the band's edges
_BULK_TURNS = np.linspace(-0.05, 0.95, 100, endpoint=False)  # of phase, between points
_BULK_PAIRS = 4096
_WRAPPING_STEP, _WRAPPING_SHARE = 0.9 * np.pi, 0.02
_POINTS_PER_TAP = 4


class Device:
    """S21 in a link's band around a centre frequency, as a smooth function of x = 2f/B.

    Interpolating a phasor that spins between points would shrink it. So the bulk delay
    and then the local trend of the phase are taken out first, and put back afterwards.

    Attributes:
        points: How many measured points lie in the band.
        delay: Mean group delay in seconds, weighted by power.
    """

    def __init__(self, link: Link, frequencies: Reals, s21: Complexes, center: float) -> None:
        from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

        check_range("centre frequency", center, 0, 1e15, "Hz")
        x = 2 * (frequencies - center) / link.bandwidth
        in_band = np.abs(x) <= 1 + 1e-9
        _check_band(link, frequencies, center, np.count_nonzero(in_band))
        first, last = np.searchsorted(x, (-STOP_EDGE, STOP_EDGE))
        near = slice(max(first - 2, 0), last + 2)
        x, s21, in_band = x[near], s21[near], in_band[near]
        if not (np.isfinite(s21).all() and s21[in_band].any()):
            raise ValueError(f"S21 is zero or not a number around {center:g} Hz")

        self.link = link
        self.points = np.count_nonzero(in_band)
        self._peak = np.abs(s21[in_band]).max()
        s21 = s21 / self._peak
        bulk = _bulk_delay(x[in_band], s21[in_band])
        self.delay = bulk / link.bandwidth
        level = s21 * np.exp(1j * np.pi * bulk * x)
        trend = _phase_trend(level)
        self._x = x
        self._trend = CubicSpline(x, trend)
        self._rest = CubicSpline(x, level * np.exp(-1j * trend))

    def response(self, x: Reals) -> Complexes:
        """S21 without its mean delay. Past the measurement's ends it holds still."""
        x = np.clip(x, self._x[0], self._x[-1])
        return self._peak * self._rest(x) * np.exp(1j * self._trend(x))

    def taps(self) -> Taps:
        """The FIR, with the mean delay at its middle tap, give or take half a sample."""
        link = self.link
        whole = round(self.delay * link.sample_rate)
        fraction = self.delay * link.bandwidth - whole / link.oversampling

        def ideal(x: Reals) -> Complexes:
            skirt = np.clip((np.abs(x) - 1) / (STOP_EDGE - 1), 0, 1)
            shape = np.cos(np.pi / 2 * skirt) ** 2 * np.exp(-1j * np.pi * fraction * x)
            return shape * self.response(x) / self._peak

        taps = design(
            ideal, 0, link.oversampling, math.ceil(4 * self.points * link.oversampling)
        )
        half = max(whole + math.ceil(_LEAD * link.oversampling), len(taps) // 2)
        check_count("taps for this delay and sample rate", 2 * half + 1, 1, MAX_TAPS)
        return np.pad(taps * np.float32(self._peak), half - len(taps) // 2)

    def added_delay(self, taps: Taps) -> float:
        """Seconds by which this device's taps are later than the device, to be causal."""
        rate = self.link.sample_rate
        return (len(taps) // 2 - round(self.delay * rate)) / rate


def measure(link: Link, taps: Taps, center: float) -> tuple[Reals, Complexes]:
    """The frequencies and the S21 that a network analyser would record for an FIR."""
    check_range("centre frequency", center, STOP_EDGE * link.bandwidth / 2, 1e15, "Hz")
    size = 1 << math.ceil(math.log2(_POINTS_PER_TAP * len(taps)))
    offsets = np.fft.fftshift(np.fft.fftfreq(size, 1 / link.sample_rate))
    s21 = np.fft.fftshift(np.fft.fft(taps.astype(complex), size))
    kept = np.abs(offsets) <= STOP_EDGE * link.bandwidth / 2
    return center + offsets[kept], s21[kept]


def _check_band(link: Link, frequencies: Reals, center: float, points: int) -> None:
    low, high = center - link.bandwidth / 2, center + link.bandwidth / 2
    slack = _EDGE_SLACK * link.bandwidth / 2
    if len(frequencies) < LEAST_POINTS:
        raise ValueError(
            f"too few points: {len(frequencies)} in all, and a band needs {LEAST_POINTS} "
            "or more; measure a sweep across the band"
        )
    if frequencies[0] > low + slack or frequencies[-1] < high - slack:
        raise ValueError(
            f"the band {low:.9g} to {high:.9g} Hz is not covered by the measurement, "
            f"{frequencies[0]:.9g} to {frequencies[-1]:.9g} Hz; move the centre or narrow "
            "the bandwidth"
        )
    if points < LEAST_POINTS:
        raise ValueError(
            f"too few points: {points} from {low:.9g} to {high:.9g} Hz, and a band needs "
            f"{LEAST_POINTS} or more; widen the bandwidth or measure in finer steps"
        )


def _bulk_delay(x: Reals, s21: Complexes) -> float:
    """The mean delay in 1/bandwidth.

    Points a step apart show a delay only modulo 1/step. A device is causal, so the delay
    is sought from just below zero to almost a whole turn between points.
    """
    steps, pairs = np.diff(x), s21[1:] * s21[:-1].conj()
    weights = np.abs(pairs)
    trials = 2 * _BULK_TURNS / np.median(steps)
    few = slice(None, None, len(pairs) // _BULK_PAIRS + 1)
    agreement = np.exp(1j * np.pi * np.outer(trials, steps[few])) @ pairs[few]
    coarse = trials[agreement.real.argmax()]
    turns = np.angle(pairs * np.exp(1j * np.pi * coarse * steps))
    if weights[np.abs(turns) > _WRAPPING_STEP].sum() >= _WRAPPING_SHARE * weights.sum():
        raise ValueError(
            "too few points: the phase of S21 jumps by half a turn between neighbours; "
            "measure in finer steps, or further above the noise"
        )
    return float(coarse - weights @ turns / (np.pi * weights @ steps))


def _phase_trend(s21: Complexes) -> Reals:
    """The unwrapped phase, smoothed by power so that it runs straight through a null."""
    pairs = s21[1:] * s21[:-1].conj()
    return np.append(0, np.cumsum(np.angle(np.convolve(pairs, (1, 2, 3, 2, 1))[2:-2])))
