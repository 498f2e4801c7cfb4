# SPDX-License-Identifier: GPL-3.0-or-later
"""An open recording, whatever kind of file holds it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...model.checks import check_count
from .archive import DAMAGE
from .metadata import Metadata
from .samples import Samples


@dataclass
class Recording:
    """Samples that are read once, in constant memory.

    Args:
        about: Its metadata. For raw samples that is only their format.
        pieces: The bytes of its samples, cut anywhere. An EOFError ends them early.
        size: About how many bytes those are, or None for a pipe.
        files: The paths that hold it.
        raw: Whether it is of a kind that has no metadata.
        truncated: Whether reading has come to a broken end.
    """

    about: Metadata
    pieces: Iterator[bytes]
    size: int | None
    files: Sequence[Path] = ()
    raw: bool = False
    truncated: bool = False

    @property
    def length(self) -> int | None:
        """About how many samples each channel has, or None for a pipe."""
        return None if self.size is None else self.size // self.about.frame_size

    def frames(self) -> Iterator[bytes]:
        """The bytes, cut between samples, up to the last that is whole in every channel."""
        spare = b""
        try:
            for piece in self.pieces:
                data = spare + piece
                whole = len(data) - len(data) % self.about.frame_size
                spare = data[whole:]
                yield data[:whole]
        except DAMAGE:
            self.truncated = True
        self.truncated |= bool(spare)

    def channels(self, first: int, count: int) -> slice:
        """The rows of decode() that hold count channels."""
        there_are = self.about.channels
        check_count("channel", first, 0, there_are - 1)
        if first + count > there_are:
            raise ValueError(
                f"{count} antennas need channels {first} to {first + count - 1}, and "
                f"{self.files[0]} has {there_are}"
            )
        return slice(first, first + count)

    def decode(self, frames: bytes) -> Samples:
        """One of frames() as an array [channel, sample]."""
        return self.about.format.decode(frames).reshape(-1, self.about.channels).T
