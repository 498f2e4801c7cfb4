# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a train of like pulses with no knowledge of the link, the code or the carrier.

    x(t) = Σ_i a_i h(t - iT) exp(2πjft),  with a_i 0 or 1

The a_i have a mean, so the autocorrelation peaks at each multiple of T. Cut into rows of
one period, x is a matrix of rank one: its first singular vectors are the pulse h, and the
a_i as the carrier turns them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from ..formats.samples import Samples

LEAST_PULSES = 128

_LEAST_PERIOD = 4  # samples
_MULTIPLES = range(8, 24)  # the first few lags hold the colour of the noise
_GRID = 32  # periods tried to a sample, so that the last multiple moves by less than one
_SIGNIFICANCE = 7  # standard deviations, which the best of 10^6 periods of noise stays below
_NEARLY = 0.7  # 3T scores as T does, and T/2 half as much
_FINE_MULTIPLES = 1024
_BANDS, _MOST_TONES, _TONE_RATIO = 4096, 8, 4
_ROUNDING = 1e-6  # what single precision leaves of a tone
_ITERATIONS = 30
_STEADY = 0.8  # the succession is 1 for pulses that never change, and 0.5 for random bits


@dataclass(frozen=True)
class Pulse:
    """One period of a waveform, and the cycles of its carrier in a period, modulo 1."""

    samples: Samples
    cycles: float


@dataclass(frozen=True)
class PulseTrain:
    """Samples that repeat.

    Args:
        period: In samples.
        rows: One period each, resampled to a whole length, with the gap at the ends.
    """

    period: float
    rows: Samples

    @cached_property
    def shape(self) -> Samples:
        """The strongest waveform in the rows, of unit energy, by power iteration."""
        pulse = self.rows[np.linalg.norm(self.rows, axis=1).argmax()]
        for _ in range(_ITERATIONS):
            pulse = (self.rows @ pulse.conj()).conj() @ self.rows
            pulse /= np.linalg.norm(pulse)
        return pulse

    @cached_property
    def amplitudes(self) -> Samples:
        """How much of the pulse each row holds."""
        return self.rows @ self.shape.conj()

    @property
    def share(self) -> float:
        """How much of the energy is in the pulses."""
        return float(np.linalg.norm(self.amplitudes) / np.linalg.norm(self.rows)) ** 2

    @property
    def succession(self) -> complex:
        """The correlation of each amplitude with the next, whose angle is the carrier's."""
        a = self.amplitudes
        return complex(np.vdot(a[:-1], a[1:]) / np.vdot(a, a))

    @property
    def pulse(self) -> Pulse:
        """The shape and its carrier."""
        return Pulse(self.shape, float(np.angle(self.succession)) / (2 * np.pi))

    @property
    def keyed(self) -> bool:
        """Whether the pulses are many, and come and go as data would make them."""
        power = np.abs(self.amplitudes).astype(float) ** 2
        many = power.sum() ** 2 > LEAST_PULSES / 2 * np.sum(power**2)
        return bool(many) and abs(self.succession) < _STEADY


def find_train(samples: Samples, side: int = 0) -> PulseTrain | None:
    """The pulse train, if one stands out. A side of 1 or -1 keeps that half of the spectrum."""
    if len(samples) < LEAST_PULSES * (_LEAST_PERIOD + 1):
        return None
    spectrum = fft.fft(samples - samples.mean(), fft.next_fast_len(len(samples)))
    spectrum /= np.abs(spectrum).max() or 1
    _remove_tones(spectrum)
    if side:
        np.array_split(spectrum, 2)[side > 0][:] = 0
    if (remains := np.abs(spectrum).max()) < _ROUNDING:
        return None
    spectrum /= remains
    correlation = np.abs(fft.rfft(np.abs(spectrum) ** 2)) ** 2  # the lags up to half the length
    if (period := _rough_period(correlation)) is None:
        return None
    period = _fine_period(correlation, period)
    return PulseTrain(period, _rows(spectrum, period))


def _remove_tones(spectrum: Samples) -> None:
    """A spur would outweigh the pulse. The signal's own lines are many, and all alike."""
    width = max(len(spectrum) // _BANDS, 1)
    starts = np.arange(0, len(spectrum), width)
    power = np.add.reduceat(np.abs(spectrum) ** 2, starts)
    for start in starts[power > _TONE_RATIO * np.sort(power)[-_MOST_TONES - 1]]:
        spectrum[start : start + width] = 0


def _contrast(correlation: NDArray, periods: ArrayLike, multiple: ArrayLike) -> NDArray:
    """How far a multiple of a period stands above the lag half a period before it."""
    on, off = (np.multiply(periods, np.subtract(multiple, back)) for back in (0, 0.5))
    return correlation[np.rint(on).astype(int)] - correlation[np.rint(off).astype(int)]


def _rough_period(correlation: NDArray) -> float | None:
    """The least period whose multiples all stand out."""
    periods = np.arange(_LEAST_PERIOD, 2 * len(correlation) / LEAST_PULSES, 1 / _GRID)
    contrast = np.zeros(len(periods))
    for k in _MULTIPLES:
        contrast += _contrast(correlation, periods, k)
    # In noise each term is exponential, with a deviation of the median over ln 2.
    noise = np.median(correlation[: round(_MULTIPLES.stop * periods[-1])]) / np.log(2)
    if contrast.max() <= _SIGNIFICANCE * noise * np.sqrt(2 * len(_MULTIPLES)):
        return None
    first = periods[np.argmax(contrast >= _NEARLY * contrast.max())]
    period = float(periods[np.argmax(contrast * (periods < 1.1 * first))])
    # A lone peak, such as a cyclic prefix makes, is a multiple of many periods.
    terms = _contrast(correlation, period, _MULTIPLES)
    return period if np.median(terms) > terms.mean() / 4 else None


def _fine_period(correlation: NDArray, period: float) -> float:
    """Each doubling of the multiples halves the error."""
    multiples = 2 * len(_MULTIPLES)
    span = max(2, period / 100) / multiples
    while multiples <= min(_FINE_MULTIPLES, len(correlation) / period / 1.5):
        periods = period + np.linspace(-span, span, 65)
        lags = np.outer(periods, np.arange(1, multiples))
        whole = lags.astype(int)
        between = correlation[whole] + (lags - whole) * (
            correlation[whole + 1] - correlation[whole]
        )
        period = float(periods[between.sum(axis=1).argmax()])
        multiples, span = 2 * multiples, span / 2
    return period


def _rows(spectrum: Samples, period: float) -> Samples:
    length = int(period) + 1
    half, longer = len(spectrum) // 2, round(len(spectrum) * length / period)
    gap = np.zeros(longer - len(spectrum), np.complex64)
    samples = fft.ifft(np.concatenate([spectrum[:half], gap, spectrum[half:]]))
    samples = np.pad(samples, 2 * length)  # so that no pulse is lost, and each has neighbours

    def cut(start: int) -> Samples:
        return samples[start:][: len(samples) // length * length - length].reshape(-1, length)

    # The first harmonic of the power points at the middle of the pulse.
    power = np.sum(np.abs(cut(0)) ** 2, axis=0)
    middle = -np.angle(fft.fft(power)[1]) / (2 * np.pi)
    return cut(round((middle + 0.5) * length) % length)
