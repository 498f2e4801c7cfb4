# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the commands that use a USRP, and what they resolve to."""

from argparse import ArgumentParser, Namespace

from ..io.radio.settings import Port, Radio
from ..model.link import Link
from . import quantities
from .output import note

_DEFAULT_GAINS = {"tx": "the least", "rx": "mid-range"}
_SETTINGS = (
    "frequency",
    "lo_offset",
    "clock_source",
    "tx_gain",
    "tx_antenna",
    "rx_gain",
    "rx_antenna",
)


def add(parser: ArgumentParser, *sides: str) -> None:
    """Give a command --usrp and the radio's settings, for "tx", "rx" or both.

    With one side the flags are --gain and --antenna; with both, --tx-gain and so on.
    """
    group = parser.add_argument_group("radio")
    group.add_argument(
        "--usrp", metavar="ARGS", help="UHD device arguments; type=virtual needs no radio"
    )
    group.add_argument(
        "--frequency",
        "--freq",
        type=quantities.frequency,
        metavar="HZ",
        help="the carrier; a real radio has no default",
    )
    group.add_argument(
        "--lo-offset",
        type=quantities.frequency,
        metavar="HZ",
        help="moves DC out of the band (default: 0.6 × bandwidth)",
    )
    group.add_argument("--clock-source", metavar="NAME", help="such as external or gpsdo")
    for side in sides:
        prefix = f"--{side}-" if len(sides) > 1 else "--"
        group.add_argument(
            f"{prefix}gain",
            dest=f"{side}_gain",
            type=quantities.decibels,
            metavar="DB",
            help=f"default: {_DEFAULT_GAINS[side]}",
        )
        group.add_argument(
            f"{prefix}antenna", dest=f"{side}_antenna", metavar="NAME", help="such as TX/RX"
        )


def radio(args: Namespace) -> Radio | None:
    """The radio that the options describe, or None without --usrp."""
    given = {name: getattr(args, name, None) for name in _SETTINGS}
    if args.usrp is None:
        for name, value in given.items():
            if value is not None:
                setting = name.removeprefix("tx_").removeprefix("rx_").replace("_", " ")
                raise ValueError(f"the {setting} is a radio's setting; give --usrp ARGS too")
        return None
    return Radio(
        args.usrp,
        args.frequency,
        args.lo_offset,
        args.clock_source,
        Port(given["tx_gain"], given["tx_antenna"]),
        Port(given["rx_gain"], given["rx_antenna"]),
    )


def note_rate(asked: Link, actual: Link) -> None:
    """Tell the user if the radio coerced the sample rate."""
    if abs(actual.sample_rate / asked.sample_rate - 1) > 1e-9:
        note(
            f"the radio runs at {actual.sample_rate / 1e6:.9g} MS/s and not "
            f"{asked.sample_rate / 1e6:.9g}; the phasers are designed for that"
        )


def note_tuning(activity: str, tuned: Radio, asked: Link, actual: Link) -> None:
    """Tell the user that the radio is ready, and at which frequency and rate."""
    note_rate(asked, actual)
    note(f"{activity} at {tuned.carrier() / 1e6:.10g} MHz on {tuned.args}")
