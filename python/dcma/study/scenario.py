# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulation is of."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.channel import PAPER_CARRIER, PAPER_RANGE, SPEED_OF_LIGHT, Channel
from ..model.link import Link
from ..model.receiver import Receiver
from ..model.taps import Taps
from .rooms import NamedRoom


@dataclass(frozen=True)
class Scenario:
    """Who shares the band, through what, and how they are received.

    The channel has one receiver per user, or else is a base station's, with one row per antenna
    and a gain of 1 for the first user. A room's echoes come on top of it. A measured encoder
    replaces the first user's phaser, and a measured response lies in every path. The offsets
    are those of los_channel.
    """

    link: Link
    codes: tuple[int, ...]
    channel: Channel
    modulation: str = "dook"
    receiver: Receiver = Receiver()
    snr_db: float = math.inf
    seed: int = 0
    encoder: Taps | None = None
    response: Taps | None = None
    room: NamedRoom | None = None
    carrier_offsets: ArrayLike = 0.0
    clock_offsets_ppm: ArrayLike = 0.0

    @property
    def shared(self) -> bool:
        """Whether all users are received at one base station."""
        return self.receiver.joint or len(self.channel.gains) == 1

    def antenna(self, user: int) -> int:
        """The first channel output at which a user is received."""
        return 0 if self.shared else user


def base_station(
    link: Link,
    users: int,
    antennas: int,
    rng: np.random.Generator,
    alpha2: tuple[float, float] = (1.0, 1.0),
) -> Channel:
    """The paths of Channel.random's ensemble to the antennas of one receiver.

    Every antenna has its own distances, and so its own phases, and the same powers.
    """
    starts = rng.uniform(0, link.bit_period, users)
    powers = np.append(1, rng.uniform(*alpha2, users - 1))
    flights = rng.uniform(0, PAPER_RANGE, (antennas, users)) / SPEED_OF_LIGHT
    return Channel(np.tile(np.sqrt(powers), (antennas, 1)), starts + flights, PAPER_CARRIER)


def first_station(channel: Channel) -> Channel:
    """A channel's first receiver as a base station."""
    return Channel(channel.gains[:1] / abs(channel.gains[0, 0]), channel.delays[:1])
