# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the bits of dcma rx --unframed go."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from numpy.typing import NDArray

from ..errors import JobError
from ..io.destination import Destination
from ..io.pipes import open_bytes
from .output import note


@dataclass
class BitWriter:
    """Writes one byte for each bit, at once, and counts them."""

    file: IO[bytes]
    count: int = 0

    def __call__(self, bits: NDArray) -> None:
        self.file.write(bits.data)
        self.file.flush()
        self.count += len(bits)


@contextmanager
def bits_to(destination: Destination) -> Iterator[BitWriter]:
    """A stream gets its bits as they come. A file appears at the end, or else as a partial."""
    if destination.is_stream:
        with destination.blamed(), open_bytes(destination.path, "w") as stream:
            yield BitWriter(stream)
        return
    scratch = destination.scratch("bits")
    try:
        with destination.blamed(), scratch.open("wb") as file:
            yield BitWriter(file)
    except (KeyboardInterrupt, OSError, JobError):
        if scratch.exists() and scratch.stat().st_size:
            note(f"the bits so far are in {destination.keep_partial(scratch)}")
        raise
    destination.deliver(scratch)
