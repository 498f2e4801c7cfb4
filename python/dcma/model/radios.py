# SPDX-License-Identifier: GPL-3.0-or-later
"""How fast the USRPs are."""

from dataclasses import dataclass

from .link import OVERSAMPLING_RANGE


@dataclass(frozen=True)
class Usrp:
    """A USRP, and its greatest sample rate on one channel."""

    name: str
    max_sample_rate: float

    @property
    def max_bandwidth(self) -> float:
        return self.max_sample_rate / OVERSAMPLING_RANGE[0]


USRPS = (
    Usrp("N210", 25e6),
    Usrp("B200", 56e6),
    Usrp("B210", 56e6),
    Usrp("X310", 200e6),
    Usrp("N320", 250e6),
    Usrp("X410", 500e6),
)
