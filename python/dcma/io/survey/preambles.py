# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a pulse train's code from its preamble, which docs/frame.md defines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ...model.codes import MAX_ORDER
from .pulse_train import Pulse, PulseTrain

_LENGTH = 256
_CODES = np.array([code for code in range(-MAX_ORDER, MAX_ORDER + 1) if code])
# By chance the correlation has a deviation of 1/16, so this is 7.2 of them.
_LEAST_CORRELATION = 0.45
_MOST_PULSES, _STEP = 2**14, 2**9
_COMPANION = 0.5  # of the amplitude; one preamble leaks into another by about 0.1
_CARRIERS = 16 * _LENGTH


@dataclass(frozen=True)
class Preamble:
    """One that was found.

    Args:
        snr_db: The paper's SNR, with other senders counted as noise.
        pulse: This sender's pulse, apart from the others'.
    """

    code: int
    snr_db: float
    pulse: Pulse


def find_preambles(train: PulseTrain, wanted: Sequence[int]) -> list[Preamble]:
    """The clearest preamble, after those of wanted codes that may begin with it."""
    amplitudes = train.amplitudes[1:-1][:_MOST_PULSES]
    if len(amplitudes) < _LENGTH:
        return []
    patterns = _patterns(_CODES)
    correlations, starts = _correlate(np.abs(amplitudes), _standardised(patterns))
    if correlations[best := correlations.argmax()] < _LEAST_CORRELATION:
        return []
    start, marks = starts[best], patterns[best] > 0
    amplitudes = amplitudes[start : start + _LENGTH]
    power = np.abs(amplitudes) ** 2
    noise = max(power[~marks].mean(), 1e-10 * power.mean())
    snr_db = float(10 * np.log10(2 * max(power[marks].mean() / noise - 1, 1e-3)))

    cycles = np.abs(fft.fft(_weights(marks) * amplitudes, _CARRIERS)).argmax() / _CARRIERS
    rows = train.rows[start : start + _LENGTH + 2]
    steady = rows * np.exp(-2j * np.pi * cycles * np.arange(len(rows)))[:, np.newaxis]
    codes = np.array([*(code for code in wanted if code != _CODES[best]), _CODES[best]])
    # With the rows on either side, since one of several pulses may straddle two.
    pulses = [np.convolve(_weights(each > 0), np.ones(3)) @ steady for each in _patterns(codes)]
    return [
        Preamble(int(code), snr_db, Pulse(pulse, cycles))
        for code, pulse in zip(codes, pulses, strict=True)
        if np.linalg.norm(pulse) > _COMPANION * np.linalg.norm(pulses[-1])
    ]


def _weights(marks: NDArray) -> NDArray:
    """The marks less the spaces, in which all that does not follow the pattern cancels."""
    return np.where(marks, 1 / marks.sum(), -1 / np.sum(~marks))


def _patterns(codes: NDArray) -> NDArray[np.float32]:
    """The first four words of SplitMix64 from each code, as bits."""
    steps = np.arange(1, 5, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = codes.astype(np.uint64)[:, np.newaxis] + steps
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        z = (z ^ z >> np.uint64(shift)) * np.uint64(factor)
    return np.unpackbits(z.astype(">u8").view(np.uint8), axis=1).astype(np.float32)


def _standardised(rows: NDArray) -> NDArray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=1, keepdims=True) + np.float32(1e-20))


def _correlate(envelope: NDArray, patterns: NDArray) -> tuple[NDArray, NDArray]:
    """For each pattern, its best correlation coefficient and where that starts."""
    windows = sliding_window_view(envelope, _LENGTH)
    best, starts = np.zeros(len(patterns)), np.zeros(len(patterns), int)
    for first in range(0, len(windows), _STEP):
        scores = patterns @ _standardised(windows[first : first + _STEP]).T
        peaks = scores.max(axis=1)
        starts = np.where(peaks > best, first + scores.argmax(axis=1), starts)
        best = np.maximum(peaks, best)
    return best, starts
