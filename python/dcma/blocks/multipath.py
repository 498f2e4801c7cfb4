# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated air of a room."""

import math

from numpy.typing import ArrayLike

from ..io.room import Room, draw_paths
from ..model.channel import Channel, spread
from ..model.checks import check_range, check_seed
from ..model.link import Link
from .channel import direct_paths
from .native import native

_FASTEST_CHANGE = 0.01  # the greatest Doppler shift or linewidth, over the sample rate


class multipath_channel(native.multipath_channel):
    """N transmitters' samples in; what each of M antennas hears in a room out.

    An input that ends falls silent, and the outputs end when all has arrived.

    Args:
        link: The link.
        channel: The gain and the delay from each transmitter to each antenna, one row an
            antenna. The room's response comes on top of these.
        room: The echoes, drawn anew for each transmitter and antenna.
        snr_db: The paper's SNR at every antenna, for a gain of 1 and a response of unit power.
        seed: The same seed gives the same responses, phase noise and noise.
        carrier_offsets: In Hz: one for all, or one per transmitter.
        clock_offsets_ppm: The same; positive for a clock that runs fast.
        linewidths: The same, in Hz. Each carrier's phase takes a random walk that widens it
            to this, between its half-power points.
    """

    def __init__(
        self,
        link: Link,
        channel: Channel,
        room: Room,
        snr_db: float = math.inf,
        seed: int = 0,
        carrier_offsets: ArrayLike = 0.0,
        clock_offsets_ppm: ArrayLike = 0.0,
        linewidths: ArrayLike = 0.0,
    ) -> None:
        antennas, transmitters = channel.gains.shape
        widths = spread("linewidths", linewidths, (transmitters,))
        for width in widths:
            check_range("linewidth", width, 0, _FASTEST_CHANGE * link.sample_rate, "Hz")
        super().__init__(
            *direct_paths(link, channel, carrier_offsets, clock_offsets_ppm),
            [0.0] * antennas,
            check_seed(seed),
            widths / link.sample_rate,
        )
        self._link, self._seed = link, seed
        self._antennas, self._transmitters = antennas, transmitters
        self.set_room(room)
        self.set_snr_db(snr_db)

    def set_room(self, room: Room) -> None:
        """Draw every response from another room, with the same seed. Safe while running."""
        rate = self._link.sample_rate
        gains, delays, dopplers = draw_paths(
            room, self._link.bandwidth, self._antennas, self._transmitters, self._seed
        )
        check_range("Doppler shift", abs(dopplers).max(), 0, _FASTEST_CHANGE * rate, "Hz")
        delays *= rate
        dopplers /= rate
        self._set_paths(gains, delays, dopplers)

    def set_gains(self, gains: ArrayLike) -> None:
        """Replace the channel's M × N complex gains. Safe while running."""
        self._set_gains(Channel(gains).gains.tolist())

    def set_snr_db(self, snr_db: float) -> None:
        """Change the noise. Safe while running."""
        self._set_noise_powers([self._link.noise_power(snr_db)] * self._antennas)
