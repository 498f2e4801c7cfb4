# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's two systems."""

from dataclasses import dataclass

from .channel import PAPER_CARRIER, Channel
from .link import Link


@dataclass(frozen=True)
class Preset:
    """A link, its users, and their channel where the paper fixes one."""

    link: Link
    codes: tuple[int, ...]
    modulation: str
    channel: Channel | None = None


PRESETS = {
    # Pairs of antennas 40 mm apart face each other across 1 m. At 8.7 dBi each, the
    # paths have the -35 dB that the paper measured.
    "paper-2x2": Preset(
        Link(bandwidth=4e9, swing=1e-9, bit_period=5e-9),
        codes=(1, -1),
        modulation="dook",
        channel=Channel.from_positions(
            [(0, 0), (0, 0.04)], [(1, 0), (1, 0.04)], PAPER_CARRIER, 8.7, 8.7
        ),
    ),
    "paper-4x4": Preset(
        Link(bandwidth=10e9, swing=10e-9), codes=(3, -3, 19, -19), modulation="ook"
    ),
}
