# SPDX-License-Identifier: GPL-3.0-or-later
"""A room as the commands name it, which results can record and tell from another."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from ..io.room import DEFAULT_DELAY_SPREAD, NAMES, Room, plain_name
from ..model.tdl import PROFILES


@dataclass(frozen=True)
class NamedRoom:
    """A profile with its delay spread in seconds, or a file with the digest of its bytes."""

    name: str
    room: Room = field(compare=False, repr=False)
    delay_spread: float | None = None
    sha256: str | None = None

    @classmethod
    def open(cls, multipath: str, delay_spread: float | None = None) -> "NamedRoom":
        """The arguments are those of Room."""
        room, name = Room(multipath, delay_spread), plain_name(multipath)
        if name in PROFILES:
            return cls(
                name, room, DEFAULT_DELAY_SPREAD if delay_spread is None else delay_spread
            )
        if name in NAMES:
            return cls(name, room)
        with Path(multipath).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return cls(Path(multipath).name, room, sha256=digest)

    def __str__(self) -> str:
        if self.delay_spread is None:
            return self.name
        return f"{self.name.upper()} at {self.delay_spread * 1e9:g} ns"
