# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the link, the code and the carrier that compress a pulse train's pulse.

One period of the train has a line every 1/T. With L those lines and C a code's response at
them, the decoder's output at the offset k/T is the inverse DFT of L[n + k] C*[n].
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from ...model.codes import FAMILIES, delay_integral
from ...model.link import Link
from ...model.taps import all_pass
from .pulse_train import Pulse

CLOCK_OFFSET = 100e-6  # what the packet receiver follows

_CENTRES = 16  # how many are tried, of those around which the band holds most power
_WIDTH_ERROR = 0.05
_ECHOES = 0.1  # the share of the swing within which a compressed pulse may have echoes


@dataclass(frozen=True)
class Match:
    """One explanation of a pulse.

    Args:
        rate: The sample rate that the recording would have.
        offset: The carrier in Hz, within half the rate, once the spectrum is the right way.
        peak: The share of the pulse's energy that the decoder gathers in one peak.
        focus: The share that it gathers close to that peak.
    """

    rate: float
    link: Link
    code: int
    mirrored: bool
    offset: float
    peak: float
    focus: float


def matches(
    pulse: Pulse, period: float, codes: Sequence[int], rate: float, link: Link, expected: float
) -> Iterator[Match]:
    """How well each code fits, either way round, on each link with this period.

    Each is tried at its best carrier, and at the one nearest to the expected offset.
    """
    unit, cycles = pulse.samples / np.linalg.norm(pulse.samples), pulse.cycles
    periodic = unit * np.exp(-2j * np.pi * cycles * np.arange(len(unit)) / len(unit))
    spectrum = fft.fft(periodic, norm="ortho")
    links = _links(period, rate, link, _occupied(np.abs(spectrum) ** 2) * rate / period)
    for (its_rate, its_link), mirrored in product(links, (False, True)):
        lines = np.roll(spectrum[::-1], 1).conj() if mirrored else spectrum
        half = int(its_link.bandwidth * its_link.bit_period / 2)
        if (width := 2 * half + 1) > len(lines):
            continue
        band = np.arange(-half, half + 1)
        held = ndimage.uniform_filter1d(np.abs(lines) ** 2, width, mode="wrap")
        fraction = -cycles if mirrored else cycles
        nearest = round(expected * period / its_rate - fraction)
        centres = np.append(np.argsort(held)[-_CENTRES:], nearest)
        offsets = wrapped(
            (centres + fraction) * its_rate / period, len(lines) * its_rate / period
        )
        candidates = lines[(centres[:, np.newaxis] + band) % len(lines)].astype(np.complex64)
        x = band / (its_link.bandwidth * its_link.bit_period / 2)
        for code in codes:
            response = all_pass(its_link.dsbp, delay_integral(its_link.family, code, x))
            peaks, focuses = _compress(
                candidates * response.conj().astype(np.complex64), its_link
            )
            for row in {int(peaks.argmax()), len(centres) - 1}:
                fit = map(float, (offsets[row], peaks[row], focuses[row]))
                yield Match(its_rate, its_link, code, mirrored, *fit)


def wrapped(frequency: Any, rate: float) -> Any:
    """The alias within half the rate."""
    return (frequency + rate / 2) % rate - rate / 2


def simplest(value: float, tolerance: float) -> float:
    """The number with the fewest digits that is within the tolerance of value."""
    rounded = (float(f"{value:.{digits}e}") for digits in range(17))
    return next(r for r in (0.0, *rounded) if abs(r - value) <= tolerance)


def _compress(decoded: NDArray, link: Link) -> tuple[NDArray, NDArray]:
    """The peak and the focus that each row of lines makes."""
    width = decoded.shape[1]
    size = fft.next_fast_len(4 * width)
    power = np.abs(fft.ifft(decoded, size, norm="ortho")) ** 2
    near = math.ceil(max(_ECHOES * link.dsbp, 2) * size / width)
    focus = near * ndimage.uniform_filter1d(power, near, mode="wrap").max(axis=1)
    return power.max(axis=1) * size / width, focus


def _occupied(power: NDArray) -> int:
    """How many lines are in the band: those nearer to its level than to the floor."""
    smooth = ndimage.uniform_filter1d(power, 3, mode="wrap")
    level = np.average(smooth, weights=smooth)
    return int(np.sum(smooth > (level + smooth.min()) / 2))


def _links(
    period: float, rate: float, link: Link, occupied: float
) -> Iterator[tuple[float, Link]]:
    """The sample rates and links that have this period, and that forgotten flags lead to."""

    def tidy(value: float) -> float:
        return simplest(value, value * CLOCK_OFFSET / 2)

    own_rate, timings = rate, [(link.swing, link.bit_period)]
    if abs(period / rate / link.bit_period - 1) > CLOCK_OFFSET:
        bit_period = tidy(period / rate)
        swing = tidy(link.swing * bit_period / link.bit_period)
        own_rate = tidy(period / link.bit_period)
        timings = [(swing, bit_period), (link.swing, bit_period)]
    guesses = [(own_rate, link.bandwidth, link.swing, link.bit_period)]
    widths = link.bandwidth, rate / 2, simplest(occupied, _WIDTH_ERROR * occupied)
    guesses += [(rate, width, *timing) for width in widths for timing in timings]
    for (its_rate, bandwidth, swing, bit_period), family in product(
        dict.fromkeys(guesses), FAMILIES
    ):
        with suppress(ValueError):
            yield its_rate, Link(bandwidth, swing, None, bit_period, family)
