# SPDX-License-Identifier: GPL-3.0-or-later
"""The side of dcma rx that listens to a radio."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..io.radio.settings import Radio
from ..io.transfer.receiving import Listener, Tick
from ..model.checks import check_range
from . import options, quantities, radio_options
from .output import note
from .progress import progress
from .rx_source import Brought, Source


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
        raise ValueError("give either a recording, or --usrp ARGS for a radio")
    if args.timeout is not None:
        if radio is None:
            raise ValueError("--timeout goes with --usrp; a recording is read to its end")
        check_range("timeout", args.timeout, 1e-3, 1e9, "s")


class RadioSource(Source):
    """A radio, tuned as the options say."""

    def __init__(self, args: Namespace, radio: Radio) -> None:
        from ..io.radio import usrp  # a recording should not need UHD

        self._radio, self._asked = radio, options.link(args)
        block = usrp.source(radio, self._asked)
        self.listener = Listener(block.link, block, args.timeout)

    @contextmanager
    def watching(self, unit: str, brought: Brought) -> Iterator[Tick]:
        radio_options.note_tuning("listening", self._radio, self._asked, self.listener.link)
        with progress(unit) as show:
            yield lambda: show(*brought())

    def note_losses(self) -> None:
        if overflows := self.listener.overflows:
            note(f"the radio lost samples {overflows} times; try a lower --bandwidth")
