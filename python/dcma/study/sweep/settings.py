# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep measures, and how."""

import math
from dataclasses import dataclass

from ...model.budget import MAX_ALPHA2, Budget
from ...model.checks import check_choice, check_count, check_range, check_seed
from ...model.codes import check_codes
from ...model.link import Link
from ...model.receiver import DETECTORS, Receiver
from ..rooms import NamedRoom

INTERFERERS = ("ones", "random")
MAX_POINTS = 10_000
MAX_BITS = 2**16


@dataclass(frozen=True)
class Point:
    """One setting.

    Each interferer's power is uniform over the range alpha2. Each user's carrier and clock
    offsets are uniform within ±carrier_offset, in Hz, and ±clock_ppm.
    """

    link: Link
    codes: tuple[int, ...]
    snr_db: float = math.inf
    alpha2: tuple[float, float] = (1.0, 1.0)
    room: NamedRoom | None = None
    antennas: int = 1
    clock_ppm: float = 0.0
    carrier_offset: float = 0.0

    def __post_init__(self) -> None:
        check_codes(self.codes)
        check_range("interferer power", self.alpha2[1], self.alpha2[0], MAX_ALPHA2)
        check_range("clock offset", self.clock_ppm, 0, 1000, "ppm")
        check_range("carrier offset", self.carrier_offset, 0, self.link.sample_rate / 2, "Hz")
        self.budget()  # which checks the rest

    @property
    def users(self) -> int:
        return len(self.codes)

    def in_flowgraph(self, detector: str) -> bool:
        """Whether the real blocks receive it, as the paper's reference detectors cannot."""
        impaired = bool(self.room or self.clock_ppm or self.carrier_offset)
        return self.receiver(detector).joint or impaired

    def receiver(self, detector: str) -> Receiver:
        """That detector on this setting's antennas."""
        receiver = Receiver(detector, self.antennas)
        receiver.check_unframed()
        return receiver

    def budget(self) -> Budget:
        """The closed form for this setting."""
        return Budget(self.link, self.users, self.snr_db, sum(self.alpha2) / 2)


@dataclass(frozen=True)
class Method:
    """How trials are drawn and decided. Every user sends that many bits in a geometry."""

    detector: str = "envelope"
    interferers: str = "ones"
    bits: int = 16
    seed: int = 0

    def __post_init__(self) -> None:
        check_choice("detector", self.detector, DETECTORS)
        check_choice("interferers", self.interferers, INTERFERERS)
        check_count("bits", self.bits, 1, MAX_BITS)
        check_seed(self.seed)

    def theory(self, point: Point) -> float:
        """The formula, in which interferers send ones. For the joint detector, the paper's."""
        return point.budget().bep("envelope" if self.detector == "envelope" else "coherent")
