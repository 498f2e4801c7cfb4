# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that put a simulation in a room."""

from argparse import ArgumentParser

from ..study.rooms import NamedRoom
from . import quantities, ranges


def add(parser: ArgumentParser, swept: bool = False) -> None:
    """If swept, --delay-spread takes several values."""
    parser.add_argument(
        "--multipath",
        metavar="ROOM",
        help="tdl-a to tdl-e, or measured responses in an .npz or Touchstone file",
    )
    parser.add_argument(
        "--delay-spread",
        type=ranges.values_of(quantities.duration) if swept else quantities.duration,
        metavar="S",
        help="RMS delay spread of a TDL profile (default: 50ns)",
    )


def room(multipath: str | None, delay_spread: float | None) -> NamedRoom | None:
    """The room that the two options give, or None for line of sight."""
    if multipath is not None:
        return NamedRoom.open(multipath, delay_spread)
    if delay_spread is not None:
        raise ValueError("--delay-spread scales a profile; give one, as in --multipath tdl-a")
    return None
