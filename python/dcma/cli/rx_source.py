# SPDX-License-Identifier: GPL-3.0-or-later
"""What dcma rx needs of a source of samples, be it a recording or a radio."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from ..io.transfer.receiving import Listener, Tick

# How many packets or bits have arrived, and of how many if that is known.
Brought = Callable[[], tuple[int, int | None]]


class Source(ABC):
    """An open source of samples.

    Attributes:
        listener: The flowgraph that starts with it.
        codes: The codes that it says it holds.
        files: The paths that it reads.
    """

    listener: Listener
    codes: tuple[int, ...] = ()
    files: Sequence[Path] = ()

    @property
    def sample_rate(self) -> float:
        """How many samples it gives a second."""
        return self.listener.link.sample_rate

    @abstractmethod
    def watching(self, unit: str, brought: Brought) -> AbstractContextManager[Tick]:
        """Show progress while the listener runs."""

    @abstractmethod
    def note_losses(self) -> None:
        """Tell the user of samples that did not arrive."""

    def why_silent(self, code: int) -> str:
        """What to do about a code on which no packet has arrived."""
        return (
            "check that --code, --bandwidth, --swing and --bit-period are the sender's, or "
            "widen --max-cfo"
        )

    def note_mismatch(self) -> None:  # noqa: B027
        """Tell the user if other flags would suit the packets that have arrived."""
