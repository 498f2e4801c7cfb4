# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters that every user of a band shares."""

import math
from dataclasses import dataclass

from .checks import check_choice, check_range
from .codes import DEFAULT_FAMILY, FAMILIES

DSBP_RANGE = (1.0, 10_000.0)
OVERSAMPLING_RANGE = (1.25, 100.0)
MAX_SAMPLES_PER_BIT = 250_000
SNR_RANGE_DB = (-60.0, math.inf)


@dataclass(frozen=True, init=False)
class Link:
    """An immutable, validated set of link parameters, in SI units.

    Args:
        bandwidth: Width B of the shared band, in Hz.
        swing: Peak-to-peak group delay S of every phaser, in seconds.
        sample_rate: Complex samples per second, from 1.25 B. The default is 2 B.
        bit_period: Seconds per bit, not necessarily a whole number of samples. The
            default is 2 S.
        family: The curves that the codes' numbers stand for: the paper's "chebyshev", or
            "random", which stay unlike each other however many users there are.

    Raises:
        ValueError: A value is outside its range; the message names both.
    """

    bandwidth: float
    swing: float
    sample_rate: float
    bit_period: float
    family: str = DEFAULT_FAMILY

    def __init__(
        self,
        bandwidth: float = 10e6,
        swing: float = 10e-6,
        sample_rate: float | None = None,
        bit_period: float | None = None,
        family: str = DEFAULT_FAMILY,
    ) -> None:
        bandwidth = check_range("bandwidth", bandwidth, 1, 1e13, "Hz")
        swing = check_range("swing", swing, 1e-13, 1e4, "s")
        check_range("DSBP (bandwidth × swing)", bandwidth * swing, *DSBP_RANGE)
        sample_rate = check_range(
            "sample rate",
            2 * bandwidth if sample_rate is None else sample_rate,
            OVERSAMPLING_RANGE[0] * bandwidth,
            OVERSAMPLING_RANGE[1] * bandwidth,
            "Hz",
        )
        bit_period = check_range(
            "bit period",
            2 * swing if bit_period is None else bit_period,
            2 / bandwidth,
            MAX_SAMPLES_PER_BIT / sample_rate,
            "s",
        )
        object.__setattr__(self, "bandwidth", bandwidth)
        object.__setattr__(self, "swing", swing)
        object.__setattr__(self, "sample_rate", sample_rate)
        object.__setattr__(self, "bit_period", bit_period)
        object.__setattr__(self, "family", check_choice("family", family, tuple(FAMILIES)))

    def __str__(self) -> str:
        """Short enough for the face of a block in Companion."""
        family = "" if self.family == DEFAULT_FAMILY else f", {self.family} codes"
        return f"DSBP {self.dsbp:g}{family}"

    @property
    def dsbp(self) -> float:
        """The delay swing-bandwidth product."""
        return _tidy(self.bandwidth * self.swing)

    @property
    def oversampling(self) -> float:
        """Samples per 1/bandwidth, the width of a compressed pulse."""
        return _tidy(self.sample_rate / self.bandwidth)

    @property
    def samples_per_bit(self) -> float:
        """Samples in one bit period; may be fractional."""
        return _tidy(self.sample_rate * self.bit_period)

    @property
    def bit_rate(self) -> float:
        """Bits a second for one user."""
        return _tidy(1 / self.bit_period)

    def noise_power(self, snr_db: float) -> float:
        """Complex noise power per sample that gives a unit pulse this SNR.

        The SNR is the paper's: with the decoded peak at 1, the inverse of the noise
        variance per real dimension at the decoder's output.
        """
        check_range("SNR", snr_db, *SNR_RANGE_DB, "dB")
        return 2 * self.oversampling * 10 ** (-snr_db / 10)


def _tidy(ratio: float) -> float:
    """Drop rounding error, so that 20 MHz × 20 µs is 400 samples and not 400.00…06."""
    return float(f"{ratio:.15g}")
