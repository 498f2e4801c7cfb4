# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings the band of a recording to 0 Hz, at a sample rate that a Link takes.

    y[n] = (x[n] - DC) exp(-2 pi j n offset / rate)

Polyphase low-pass filters then change the rate. They only keep aliases out of the band: the
rest, a real recording's image included, is left to the receiver's matched filter.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..model.link import OVERSAMPLING_RANGE
from ..model.taps import PASS_EDGE
from .formats.samples import Samples

_OVERSAMPLING = 2  # the least that decimation leaves
_MAX_FACTOR = 64  # of one stage, so that its filter stays short
_REJECTION_DB = 70
_DC_SAMPLES = 2**20  # the memory of the mean
_LARGEST_SAMPLE = 1e12  # so that sums of its square fit a float


@dataclass(frozen=True)
class Tuner:
    """Where a band lies in a recording, and the way from there to a receiver.

    Args:
        rate: The recording's samples per second.
        offset: The band's centre against the recording's, in Hz, once I and Q are in order.
        mirrored: Whether the spectrum is the wrong way round.
        real: Whether the samples are real. The band may then lie in any Nyquist zone.
    """

    rate: float
    bandwidth: float
    offset: float = 0.0
    mirrored: bool = False
    real: bool = False

    def __post_init__(self) -> None:
        if not (least := self.bandwidth * (2 if self.real else 1)) <= self.rate < math.inf:
            raise ValueError(
                f"sample rate {self.rate:.10g} Hz cannot hold a bandwidth of "
                f"{self.bandwidth:.10g} Hz, which takes {least:.10g} Hz or more"
            )
        zone = self.rate / 2
        reach = PASS_EDGE * self.bandwidth / 2  # the band's outermost tenth may be lost
        if not self.real and abs(self.offset) > zone - reach:
            raise ValueError(
                f"offset {self.offset:.10g} Hz is outside ±{zone - reach:.10g} Hz, within "
                f"which a sample rate of {self.rate:.10g} Hz holds the band"
            )
        if self.real and not reach <= self.offset % zone <= zone - reach:
            raise ValueError(
                f"at offset {self.offset:g} Hz a band of {self.bandwidth:g} Hz overlaps its "
                f"own image; in real samples it has to lie between multiples of {zone:g} Hz"
            )

    @property
    def output_rate(self) -> float:
        """The samples per second that come out."""
        return self.rate * math.prod(up / down for up, down in self._stages())

    def tuned(self, chunks: Iterator[Samples]) -> Iterator[Samples]:
        """The band in chunks of [channel, sample]. An empty chunk gives an empty one."""
        offset, stages = self.offset, self._stages()
        if self.mirrored and self.real:
            offset = -offset  # the image is the mirrored band
        elif self.mirrored:
            chunks = map(np.conj, chunks)
        if offset or stages:
            chunks = _shifted(_without_dc(chunks), -offset / self.rate)
        rate = self.rate
        for up, down in stages:
            chunks = _resampled(chunks, up, down, self.bandwidth / rate)
            rate *= up / down
        return chunks

    def _stages(self) -> list[tuple[int, int]]:
        """The factors up and down. A centred band keeps any rate that a Link takes."""
        oversampling = round(self.rate / self.bandwidth, 12)
        if oversampling < OVERSAMPLING_RANGE[0]:
            return [(2, 1)]
        stages = []
        if self.offset or oversampling > OVERSAMPLING_RANGE[1]:
            while (factor := min(int(oversampling / _OVERSAMPLING), _MAX_FACTOR)) > 1:
                stages.append((1, factor))
                oversampling /= factor
        return stages


def scrubbed(samples: Samples) -> Samples:
    """With 0 for each NaN or huge value, which a sum would spread."""
    with np.errstate(all="ignore"):
        if np.vdot(samples, samples).real < _LARGEST_SAMPLE**2:
            return samples
        return np.where(np.abs(samples) < _LARGEST_SAMPLE, samples, np.complex64(0))


def _without_dc(chunks: Iterator[Samples]) -> Iterator[Samples]:
    """A radio's DC would become a tone in the band."""
    mean, weight = np.zeros((1, 1), np.complex64), 0
    for chunk in map(scrubbed, chunks):
        if count := chunk.shape[1]:
            weight = min(weight, _DC_SAMPLES) + count
            mean = mean + (chunk.mean(1, keepdims=True) - mean) * (count / weight)
        yield chunk - mean


def _shifted(chunks: Iterator[Samples], frequency: float) -> Iterator[Samples]:
    """Moved up by a frequency in cycles per sample."""
    carrier: Samples = np.empty(0, np.complex64)
    cycles = 0.0
    for chunk in chunks:
        if (count := chunk.shape[1]) > len(carrier):
            carrier = np.exp(2j * np.pi * frequency * np.arange(count)).astype(np.complex64)
        yield chunk * (carrier[:count] * np.complex64(np.exp(2j * np.pi * cycles)))
        cycles = (cycles + frequency * count) % 1


def _resampled(chunks: Iterator[Samples], up: int, down: int, band: float) -> Iterator[Samples]:
    """At up / down times the rate, where one of them is 1. The band is in cycles per sample."""
    from scipy import signal  # slow to import, and most recordings need no filter

    # The filter runs at the higher rate, and is halfway down at half the lower one.
    lower = 1 / max(up, down)
    transition = max(lower - band / up, (1 - PASS_EDGE) * band / up)
    length, beta = signal.kaiserord(_REJECTION_DB, 2 * transition)
    taps = up * signal.firwin(length, lower, window=("kaiser", beta)).astype(np.float32)
    memory = math.ceil(length / up / down) * down  # in input samples

    if (first := next(chunks, None)) is None:
        return
    held = silence = np.zeros((len(first), memory), np.complex64)
    for chunk in chain([first], chunks, [silence]):  # the silence flushes the filter
        held = np.hstack([held, chunk])
        used = (held.shape[1] - memory) // down * down
        filtered = signal.upfirdn(taps, held, up, down)
        yield filtered[:, memory * up // down : (memory + used) * up // down]
        held = held[:, used:]
