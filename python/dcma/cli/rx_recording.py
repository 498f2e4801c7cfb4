# SPDX-License-Identifier: GPL-3.0-or-later
"""The side of dcma rx that reads a recording."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..io.formats.recording import open_recording
from ..io.transfer.receiving import Listener, Tick
from . import quantities
from .output import note
from .progress import progress
from .rx_source import Brought, Source
from .transfer_options import recorded_link


def add(parser: ArgumentParser) -> None:
    """Give rx the options of a recording."""
    parser.add_argument(
        "recording", nargs="?", type=Path, metavar="REC", help="SigMF, .cf32 or .sc16"
    )
    parser.add_argument(
        "--channel",
        type=quantities.integer,
        default=0,
        metavar="N",
        help="which of a recording's channels (default: 0)",
    )


def check_usage(args: Namespace) -> None:
    """Refuse a recording's options without a recording."""
    if args.recording is None and args.channel:
        raise ValueError("--channel goes with a recording; a radio receives on channel 0")


class RecordingSource(Source):
    """A recording, read as the options say, and open as long as the stack."""

    def __init__(self, args: Namespace, stack: ExitStack) -> None:
        self._recording = recording = stack.enter_context(open_recording(args.recording))
        self.listener = Listener(recorded_link(args, recording), recording.chunks(args.channel))
        self.codes, self.files = recording.about.codes, recording.files

    @contextmanager
    def watching(self, unit: str, brought: Brought) -> Iterator[Tick]:
        with progress("samples") as show:
            yield lambda: show(self.listener.position, self._recording.length)

    def note_losses(self) -> None:
        if self._recording.truncated:
            note(f"{self.files[-1]} is cut short; it was read as far as it goes")
