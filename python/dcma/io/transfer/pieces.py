# SPDX-License-Identifier: GPL-3.0-or-later
"""How a file is cut into packets. docs/recordings.md specifies the format."""

import hashlib
import os
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ...errors import JobError
from ...model.checks import check_count
from ..pipes import is_stream, open_bytes

VERSION = 1

_MAGIC = b"DF"
_HEADER = struct.Struct(">2sBHQ8sI")
_MAX_PIECES = 2**32

MAX_PIECE_SIZE = 1500 - _HEADER.size  # frames take more, but version 1 is fixed at this


class NewerFormatError(Exception):
    """A packet is a piece of a file, in a later version of the format."""


@dataclass(frozen=True)
class Transfer:
    """What every piece of a file says about it. Two that are equal are the same file."""

    piece_size: int
    length: int
    checksum: bytes

    @property
    def count(self) -> int:
        """The number of pieces. An empty file has one."""
        return max(-(-self.length // self.piece_size), 1)

    def size_of(self, index: int) -> int:
        """The bytes of the file in a piece."""
        return min(self.piece_size, self.length - index * self.piece_size)


@dataclass(frozen=True)
class Piece:
    """One packet's share of a file."""

    transfer: Transfer
    index: int
    data: bytes

    def pack(self) -> bytes:
        """The packet's payload."""
        of = self.transfer
        header = _HEADER.pack(
            _MAGIC, VERSION, of.piece_size, of.length, of.checksum, self.index
        )
        return header + self.data


def unpack(payload: bytes) -> Piece | None:
    """The piece in a payload, or None if it is something else or contradicts itself."""
    if len(payload) <= len(_MAGIC) or not payload.startswith(_MAGIC):
        return None
    if payload[len(_MAGIC)] > VERSION:
        raise NewerFormatError
    if len(payload) < _HEADER.size:
        return None
    _, version, piece_size, length, digest, index = _HEADER.unpack_from(payload)
    if version != VERSION or not 1 <= piece_size <= MAX_PIECE_SIZE:
        return None
    transfer, data = Transfer(piece_size, length, digest), payload[_HEADER.size :]
    sound = index < transfer.count <= _MAX_PIECES and len(data) == transfer.size_of(index)
    return Piece(transfer, index, data) if sound else None


def checksum(file: Any) -> bytes:
    """The first 8 bytes of the SHA-256 of what is left to read."""
    return hashlib.file_digest(file, "sha256").digest()[:8]


class OutgoingFile:
    """An open file, as packet payloads."""

    def __init__(self, path: Path, file: IO[bytes], piece_size: int) -> None:
        self.path = path
        self._file = file
        digest = checksum(file)
        length = check_count(f"length of {path}", file.tell(), 0, piece_size * _MAX_PIECES)
        self.transfer = Transfer(piece_size, length, digest)

    def payloads(self) -> Iterator[bytes]:
        """Each piece once, in order. Several threads may go through them at once."""
        sent = hashlib.sha256()
        for index in range(self.transfer.count):
            start = index * self.transfer.piece_size
            data = os.pread(self._file.fileno(), self.transfer.size_of(index), start)
            sent.update(data)
            yield Piece(self.transfer, index, data).pack()
        if not sent.digest().startswith(self.transfer.checksum):
            raise JobError(f"{self.path} changed while it was being sent; send it again")


@contextmanager
def outgoing(path: Path, piece_size: int) -> Iterator[OutgoingFile]:
    """Open a file to send. A pipe is read to its end first, for its checksum."""
    check_count("packet size", piece_size, 1, MAX_PIECE_SIZE)
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open_bytes(path, "r"))
        if is_stream(path):
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            file = copy
        yield OutgoingFile(path, file, piece_size)
