# SPDX-License-Identifier: GPL-3.0-or-later
"""The description of a receiver, from which blocks/station.py builds it."""

from dataclasses import dataclass

from .checks import check_choice, check_count
from .link import Link

DETECTORS = ("envelope", "coherent", "joint")
MAX_ANTENNAS = 8
MAX_THREADS = 64

_DEFAULT_OFFSET = 0.25  # of the carrier, times the swing


@dataclass(frozen=True)
class Receiver:
    """How a set of users is received.

    Attributes:
        detector: "envelope" or "coherent" for a block a user, or "joint" for one for all.
        antennas: How many inputs it combines.
        threads: How many threads the joint receiver works on.
        max_cfo: The largest carrier offset that a packet receiver searches, in Hz.
    """

    detector: str = "envelope"
    antennas: int = 1
    threads: int = 1
    max_cfo: float | None = None

    def __post_init__(self) -> None:
        check_choice("detector", self.detector, DETECTORS)
        check_count("antennas", self.antennas, 1, MAX_ANTENNAS)
        check_count("threads", self.threads, 1, MAX_THREADS)
        if self.threads > 1 and not self.joint:
            raise ValueError(f"--threads {self.threads} goes with --detector joint")
        if self.max_cfo is not None and self.joint:
            raise ValueError("--max-cfo does not go with --detector joint")

    @property
    def joint(self) -> bool:
        """Whether one block takes all users and cancels their interference."""
        return self.detector == "joint"

    def carrier_reach(self, link: Link) -> float:
        """The largest carrier offset that it searches, in Hz."""
        return _DEFAULT_OFFSET / link.swing if self.max_cfo is None else self.max_cfo

    def check_unframed(self) -> None:
        """Refuse what only the reception of packets offers."""
        if self.max_cfo is not None:
            raise ValueError("--max-cfo goes with packets, not with --unframed")
        if self.antennas > 1 and not self.joint:
            raise ValueError(
                f"the {self.detector} detector takes unframed bits from 1 antenna, not "
                f"{self.antennas}; use --detector joint"
            )
