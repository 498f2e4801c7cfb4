# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a file together from packets that may be lost, repeated, foreign or forged."""

from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path

from ..destination import Destination
from .pieces import NewerFormatError, Piece, Transfer, checksum, unpack

# Nothing that a packet claims is allocated. A piece is stored only within this reach of
# the file's start, which grows with what has really arrived.
_FREE_REACH = 2**24  # bytes
_REACH_PER_BYTE = 16
_MAX_TRANSFERS = 8


class Runs:
    """A set of indices, in memory that grows only with the gaps between them."""

    def __init__(self) -> None:
        self.count = 0
        self._edges: list[int] = []  # where each run starts and stops, in turn

    def add(self, index: int) -> None:
        """Include an index."""
        at = bisect_right(self._edges, index)
        if at % 2:
            return
        joins_left = self._edges[at - 1 : at] == [index]
        joins_right = self._edges[at : at + 1] == [index + 1]
        edges = [index] * (not joins_left) + [index + 1] * (not joins_right)
        self._edges[at - joins_left : at + joins_right] = edges
        self.count += 1

    def missing(self, total: int) -> list[tuple[int, int]]:
        """The first and the last index of each gap below total."""
        edges = [0, *self._edges, total]
        return [(a, b - 1) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


@dataclass
class Draft:
    """A file that is arriving. It is damaged if it has been whole with a wrong checksum."""

    transfer: Transfer
    path: Path
    arrived: Runs = field(default_factory=Runs)
    damaged: bool = False

    @property
    def weight(self) -> int:
        """About how many bytes it holds."""
        pieces = self.transfer.count if self.damaged else self.arrived.count
        return pieces * self.transfer.piece_size

    def store(self, piece: Piece) -> bool:
        """Write a piece in its place, and return whether the file is now whole and sound."""
        with self.path.open("r+b") as file:
            file.seek(piece.index * self.transfer.piece_size)
            file.write(piece.data)
        self.arrived.add(piece.index)
        if self.arrived.count < self.transfer.count:
            return False
        with self.path.open("rb") as file:
            self.damaged = checksum(file) != self.transfer.checksum
        if self.damaged:
            self.arrived = Runs()  # any piece may be the bad one, so wait for a repeat
        return not self.damaged


class Assembler:
    """Delivers the first file that arrives whole on one code.

    Attributes:
        complete: Whether that has happened.
        ignored: How many packets were not usable pieces.
        newer: Whether some were in a later version of the format.
    """

    def __init__(self, destination: Destination) -> None:
        self.destination = destination
        self.complete = False
        self.ignored = 0
        self.newer = False
        self._drafts: dict[Transfer, Draft] = {}

    @property
    def best(self) -> Draft | None:
        """The file that was delivered, or else the one of which most has arrived."""
        return max(list(self._drafts.values()), key=lambda draft: draft.weight, default=None)

    def add(self, payload: bytes) -> None:
        """Take a packet. Raises OSError if it cannot be stored."""
        if self.complete:
            return
        try:
            piece = unpack(payload)
        except NewerFormatError:
            piece, self.newer = None, True
        if piece is None or not self._within_reach(piece):
            self.ignored += 1
            return
        with self.destination.blamed():
            draft = self._drafts.get(piece.transfer) or self._begin(piece.transfer)
            if draft.store(piece):
                self._drafts = {draft.transfer: draft}
                self.destination.deliver(draft.path)
                self.complete = True

    def keep_partial(self) -> Path | None:
        """Keep what there is of an incomplete file, and return where."""
        best = self.best
        if self.complete or best is None or best.weight == 0:
            return None
        return self.destination.keep_partial(best.path)

    def _within_reach(self, piece: Piece) -> bool:
        draft = self._drafts.get(piece.transfer)
        reach = _FREE_REACH + _REACH_PER_BYTE * (draft.weight if draft else 0)
        return piece.index * piece.transfer.piece_size <= reach

    def _begin(self, transfer: Transfer) -> Draft:
        path = self.destination.scratch(str(len(self._drafts)))
        if len(self._drafts) == _MAX_TRANSFERS:
            least = min(self._drafts.values(), key=lambda draft: draft.weight)
            path = self._drafts.pop(least.transfer).path
        path.write_bytes(b"")
        self._drafts[transfer] = Draft(transfer, path)
        return self._drafts[transfer]
