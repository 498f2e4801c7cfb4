# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a file or a pipe from start to end, with a look ahead."""

import fcntl
import math
import os
import select
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ..pipes import open_bytes

_PIECE_BYTES = 2**19
_PATIENCE = 0.1  # seconds


class ByteSource:
    """Bytes that are read once.

    Attributes:
        size: How many there are, or None if they come from a pipe.
        position: How many have been read.
    """

    def __init__(self, file: IO[bytes], size: int | None) -> None:
        self.size = size
        self.position = 0
        self._file = file
        self._ahead = b""

    @property
    def left(self) -> int | None:
        """How many bytes are still to be read, if that is known."""
        return None if self.size is None else self.size - self.position

    def peek(self, count: int) -> bytes:
        """The next count bytes, or fewer at the end, which stay to be read."""
        while len(self._ahead) < count and (
            more := self._fetch(count - len(self._ahead), None)
        ):
            self._ahead += more
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """The next count bytes. Raises EOFError if there are fewer."""
        return b"".join(self.pieces(count, count))

    def skip(self, count: int) -> None:
        """Pass over count bytes. Raises EOFError if there are fewer."""
        for _ in self.pieces(count, count):
            pass

    def pieces(self, most: float = math.inf, least: int = 0) -> Iterator[bytes]:
        """The next bytes as they come. Raises EOFError if they end before the least.

        A pipe that is idle gives an empty piece now and then, so that its reader can stop.
        """
        start = self.position
        while step := int(min(start + most - self.position, _PIECE_BYTES)):
            piece: bytes | None = self._ahead[:step]
            self._ahead = self._ahead[step:]
            if (piece := piece or self._fetch(step, _PATIENCE)) == b"":
                break
            self.position += len(piece or b"")
            yield piece or b""
        if self.position < start + least:
            raise EOFError("it is cut short")

    def _fetch(self, count: int, patience: float | None) -> bytes | None:
        """Up to count bytes; none at the end, and None if a pipe has stayed idle."""
        if self.size is None and not select.select([self._file], [], [], patience)[0]:
            return None
        return self._file.read(count)


@contextmanager
def reading(path: Path) -> Iterator[ByteSource]:
    """Open a file, a pipe or stdin."""
    with open_bytes(path, "r", buffering=0) as file:
        if file.isatty():
            raise ValueError("this is a terminal; pipe a recording in, or name a file")
        status = os.fstat(file.fileno())
        if stat.S_ISFIFO(status.st_mode):
            with suppress(OSError):  # it only saves time
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, _PIECE_BYTES)
        regular = stat.S_ISREG(status.st_mode)
        yield ByteSource(file, status.st_size - file.tell() if regular else None)
