# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the blocks that a Receiver describes, and hides whether they are one or many."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ..model.link import Link
from ..model.receiver import Receiver
from . import fast_path
from .joint import joint_receiver
from .packet import packet_receiver

Port: TypeAlias = tuple[Any, int]


@dataclass(frozen=True)
class Station:
    """The blocks that between them receive every code: one for all, or one per code."""

    receiver: Receiver
    codes: tuple[int, ...]
    blocks: tuple[Any, ...]

    @classmethod
    def for_bits(
        cls, link: Link, codes: Sequence[int], receiver: Receiver, modulation: str
    ) -> "Station":
        """Each code's bits leave by its output()."""
        receiver.check_unframed()
        antennas, threads = receiver.antennas, receiver.threads
        if receiver.joint:
            blocks = [
                joint_receiver(link, codes, modulation, antennas=antennas, threads=threads)
            ]
        else:
            blocks = [fast_path.receiver(link, c, modulation, receiver.detector) for c in codes]
        return cls(receiver, tuple(codes), tuple(blocks))

    @classmethod
    def for_packets(cls, link: Link, codes: Sequence[int], receiver: Receiver) -> "Station":
        """Packets leave by the port "pdus" of each of the blocks."""
        antennas, threads = receiver.antennas, receiver.threads
        if receiver.joint:
            blocks = [
                joint_receiver(link, codes, packets=True, antennas=antennas, threads=threads)
            ]
        else:
            blocks = [packet_receiver(link, c, receiver.max_cfo, antennas) for c in codes]
        return cls(receiver, tuple(codes), tuple(blocks))

    def listen(self, top: gr.top_block, source: Any) -> None:
        """Connect the source's first outputs, one per antenna, to every block."""
        for block in self.blocks:
            for antenna in range(self.receiver.antennas):
                top.connect((source, antenna), (block, antenna))

    def output(self, code: int) -> Port:
        """Where a code's bits come out."""
        user = self.codes.index(code)
        return (self.blocks[0], user) if self.receiver.joint else (self.blocks[user], 0)

    def locks(self) -> list[bool]:
        """Whether each code's bits are locked."""
        return [bool(lock) for block in self.blocks for lock in np.atleast_1d(block.locked())]

    def threshold(self, code: int) -> float | None:
        """The level with which a code's bits are compared, if there is one."""
        level = math.nan if self.receiver.joint else self.output(code)[0].threshold()
        return level if math.isfinite(level) else None

    def response(self, code: int) -> NDArray[np.complex64]:
        """The estimate of a code's impulse response, by antenna and tap."""
        block, _ = self.output(code)
        return np.asarray(block.response(code) if self.receiver.joint else block.response())
