# SPDX-License-Identifier: GPL-3.0-or-later
"""The side of dcma rx that listens to a radio."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..io.radio.ends import open_source
from ..io.radio.faults import Faults
from ..io.radio.settings import Radio
from ..io.transfer.receiving import Listener, Tick
from ..model.checks import check_range
from . import options, quantities, radio_options
from .output import note
from .progress import progress
from .rx_source import Brought, Source

_RELIEF = "lower --bandwidth at both ends, or listen for fewer codes"


def add(parser: ArgumentParser) -> None:
    """Give rx the options of a radio."""
    parser.add_argument(
        "--timeout",
        type=quantities.duration,
        metavar="S",
        help="stop a radio after this long with no packet (default: once a sender has gone)",
    )
    radio_options.add(parser, "rx")


def check_usage(args: Namespace, radio: Radio | None) -> None:
    """Refuse a radio's options without a radio, and neither source or both."""
    if (radio is None) == (args.recording is None):
        raise ValueError("give either a recording, or --usrp ARGS or --sdr ARGS for a radio")
    if args.timeout is not None:
        if radio is None:
            raise ValueError(
                "--timeout goes with --usrp or --sdr; a recording is read to its end"
            )
        check_range("timeout", args.timeout, 1e-3, 1e9, "s")


class RadioSource(Source):
    """A radio, tuned as the options say."""

    def __init__(self, args: Namespace, radio: Radio) -> None:
        self._radio, self._asked = radio, options.link(args)
        self._block = open_source(radio, self._asked, options.receiver(args).antennas)
        self.listener = Listener(self._block.link, self._block, args.timeout)

    @contextmanager
    def watching(self, unit: str, brought: Brought) -> Iterator[Tick]:
        radio_options.note_tuning("listening", self._radio, self._asked, self._block.plan)
        warned = False

        def tick() -> None:
            nonlocal warned
            if self._block.overflows and not warned:  # a reception can last for hours
                warned = True
                note("the radio is losing samples")
            show(*brought())

        with progress(unit) as show:
            yield tick

    def note_losses(self) -> None:
        if faults := Faults(self._block.overflows):
            note(f"{faults}; {_RELIEF}")

    def why_silent(self, code: int) -> str:
        if self._block.overflows:
            return "the radio's overflows may have cut every one"
        return super().why_silent(code)
