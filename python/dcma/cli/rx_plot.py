# SPDX-License-Identifier: GPL-3.0-or-later
"""The option --plot of dcma rx."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from ..blocks.station import Station
from ..io.streams import Failures, chunk_sink
from ..model.link import Link
from .output import PLOT_TYPES, check_output


@dataclass(frozen=True)
class _TappedStation(Station):
    """A station whose first antenna also feeds a sink."""

    tap: Any

    def listen(self, top: gr.top_block, source: Any) -> None:
        super().listen(top, source)
        top.connect((source, 0), self.tap)


def add(parser: ArgumentParser) -> None:
    """Give rx the option."""
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the spectrum with what was excised, and each user's impulse response: "
        ".png, .pdf or .svg",
    )


def check_usage(args: Namespace) -> None:
    """Refuse a picture that could not be saved."""
    if args.plot:
        check_output("plot type", args.plot, PLOT_TYPES)
        if args.plot.resolve() == args.output.resolve():
            raise ValueError(f"--plot and -o are both {args.plot}; give them different names")


@contextmanager
def plotted(args: Namespace, link: Link, station: Station) -> Iterator[Station]:
    """Yield the station to run. Then draw, also after a failure, which it may explain."""
    if not args.plot:
        yield station
        return
    from ..study import air_survey, reception_plot  # only a plot should need Matplotlib

    survey = air_survey.AirSurvey(link, station.codes, packets=not args.unframed)
    failures = Failures()
    tap = chunk_sink(np.complex64, survey.add, failures)
    try:
        yield _TappedStation(station.receiver, station.codes, station.blocks, tap)
    finally:
        if tap.position:
            survey.finish()
            responses = {code: station.response(code) for code in station.codes}
            reception_plot.draw(args.plot, link, survey, responses)
    failures.check()
