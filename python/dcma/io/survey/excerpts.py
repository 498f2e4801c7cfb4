# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps what is worth a second look of a recording that can be read only once."""

import math
from collections import deque

import numpy as np

from ..formats.metadata import Metadata

_BITS = 2048  # in an excerpt, if that is within these bounds:
_LEAST_SAMPLES, _MOST_SAMPLES = 2**20, 2**22
_MOST_BYTES = 2**25
_BLOCKS = 16  # in an excerpt
_ALIGNMENT = 8  # samples, so that a block can be read again in any format
_LEAST_RISE = 1.02  # the power of a block of noise varies by 0.4 %


class Excerpts:
    """The start of a recording, and the stretch in which its power rises most.

    A sender often begins well after the recorder, and its first preamble lies at that rise.
    """

    def __init__(self, about: Metadata, samples_per_bit: float) -> None:
        samples = min(max(_BITS * samples_per_bit, _LEAST_SAMPLES), _MOST_SAMPLES)
        unit = _ALIGNMENT * about.frame_size
        self._block = (
            math.ceil(min(samples * about.frame_size, _MOST_BYTES) / _BLOCKS / unit) * unit
        )
        self._format = about.format
        self._pending = bytearray()
        self._start: list[bytes] = []
        self._onset: list[bytes] = []
        self._recent: deque[tuple[bytes, float]] = deque(maxlen=3)
        self._rise = _LEAST_RISE

    def add(self, frames: bytes) -> None:
        """Take the recording's next bytes."""
        self._pending += frames
        while len(self._pending) >= self._block:
            self._add_block(bytes(self._pending[: self._block]))
            del self._pending[: self._block]

    def finish(self) -> list[bytes]:
        """The start, and then the rise if there is one."""
        if self._pending:
            self._add_block(bytes(self._pending))
            self._pending.clear()
        return [b"".join(self._start), *([b"".join(self._onset)] if self._onset else [])]

    def _add_block(self, block: bytes) -> None:
        if len(self._start) < _BLOCKS:
            self._start.append(block)
        if 0 < len(self._onset) < _BLOCKS:
            self._onset.append(block)
        samples = self._format.decode(block)
        power = float(np.vdot(samples, samples).real) / len(samples)
        self._recent.append((block, power))
        # The signal may have begun anywhere in the block between.
        before = self._recent[0][1] + float(np.finfo(np.float32).tiny)
        if power > self._rise * before:
            self._rise, self._onset = power / before, [each for each, _ in self._recent]
