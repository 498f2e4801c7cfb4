# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated air."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.channel import Channel, spread
from ..model.checks import check_range, check_seed
from ..model.link import Link
from .native import native


def direct_paths(
    link: Link, channel: Channel, carrier_offsets: ArrayLike, clock_offsets_ppm: ArrayLike
) -> tuple[list, list, NDArray, NDArray, float]:
    """The first five arguments of either native channel, checked and counted in samples."""
    transmitters = channel.gains.shape[1]
    carriers = spread("carrier offsets", carrier_offsets, (transmitters,))
    clocks = spread("clock offsets", clock_offsets_ppm, (transmitters,))
    for carrier, clock in zip(carriers, clocks, strict=True):
        nyquist = link.sample_rate / 2
        check_range("carrier offset", carrier, -nyquist, nyquist, "Hz")
        check_range("clock offset", clock, -1000, 1000, "ppm")
    return (
        channel.gains.tolist(),
        (channel.delays * link.sample_rate).tolist(),
        carriers / link.sample_rate,
        clocks * 1e-6,
        link.oversampling,
    )


class los_channel(native.los_channel):
    """N transmitters' samples in; what each of M receivers hears out.

    An input that ends falls silent, and the outputs end when all has arrived.

    Args:
        link: The link.
        channel: The gain and the delay of each path.
        snr_db: The paper's SNR, at receiver i for a unit pulse from transmitter i through
            the gain that channel gives it. Where that path is missing or zero, for a gain
            of 1. Later changes of gain leave the noise alone.
        seed: The same seed gives the same noise.
        carrier_offsets: In Hz: one for all, or one per transmitter.
        clock_offsets_ppm: The same; positive for a clock that runs fast.
    """

    def __init__(
        self,
        link: Link,
        channel: Channel,
        snr_db: float = math.inf,
        seed: int = 0,
        carrier_offsets: ArrayLike = 0.0,
        clock_offsets_ppm: ArrayLike = 0.0,
    ) -> None:
        receivers = len(channel.gains)
        super().__init__(
            *direct_paths(link, channel, carrier_offsets, clock_offsets_ppm),
            [0.0] * receivers,
            check_seed(seed),
        )
        wanted = np.abs(channel.gains.diagonal()) ** 2
        self._link = link
        self._wanted_powers = np.ones(receivers)
        self._wanted_powers[: len(wanted)] = np.where(wanted > 0, wanted, 1)
        self.set_snr_db(snr_db)

    def set_gains(self, gains: ArrayLike) -> None:
        """Replace the M × N complex gains, carrier phases included. Safe while running."""
        self._set_gains(Channel(gains).gains.tolist())

    def set_snr_db(self, snr_db: float) -> None:
        """Change the noise. Safe while running."""
        self._set_noise_powers(self._link.noise_power(snr_db) * self._wanted_powers)
