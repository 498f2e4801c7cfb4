# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the commands that use a radio, and what they resolve to."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from ..io.radio.plan import Plan
from ..io.radio.settings import Gain, Port, Radio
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


def add(parser: ArgumentParser, *sides: str, soapy: bool = True) -> None:
    """Give a command --usrp, --sdr and the radio's settings, for "tx", "rx" or both.

    With one side the flags are --gain and --antenna; with both, --tx-gain and so on.
    """
    group = parser.add_argument_group("radio")
    library = group.add_mutually_exclusive_group()
    library.add_argument(
        "--usrp", metavar="ARGS", help="UHD device arguments; type=virtual needs no radio"
    )
    if soapy:
        library.add_argument(
            "--sdr", metavar="ARGS", help="SoapySDR device arguments, such as driver=hackrf"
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
        help="moves DC out of the band (default: 0.6 × bandwidth if that fits, or else 0)",
    )
    group.add_argument("--clock-source", metavar="NAME", help="such as external or gpsdo")
    for side in sides:
        prefix = f"--{side}-" if len(sides) > 1 else "--"
        group.add_argument(
            f"{prefix}gain",
            dest=f"{side}_gain",
            type=_gain,
            metavar="DB",
            help=f"overall, or by stage as in LNA=24,VGA=20 (default: {_DEFAULT_GAINS[side]})",
        )
        group.add_argument(
            f"{prefix}antenna", dest=f"{side}_antenna", metavar="NAME", help="such as TX/RX"
        )


def radio(args: Namespace) -> Radio | None:
    """The radio that the options describe, or None without --usrp or --sdr."""
    given = {name: getattr(args, name, None) for name in _SETTINGS}
    sdr = getattr(args, "sdr", None)
    if args.usrp is None and sdr is None:
        for name, value in given.items():
            if value is not None:
                setting = name.removeprefix("tx_").removeprefix("rx_").replace("_", " ")
                flags = "--usrp ARGS or --sdr ARGS" if "sdr" in args else "--usrp ARGS"
                raise ValueError(f"the {setting} is a radio's setting; give {flags} too")
        return None
    return Radio(
        args.usrp if sdr is None else sdr,
        args.frequency,
        args.lo_offset,
        args.clock_source,
        Port(given["tx_gain"], given["tx_antenna"]),
        Port(given["rx_gain"], given["rx_antenna"]),
        soapy=sdr is not None,
    )


def note_rate(asked: Link, actual: Link) -> None:
    """Tell the user if the radio has another sample rate."""
    if abs(actual.sample_rate / asked.sample_rate - 1) > 1e-9:
        note(
            f"the radio runs at {actual.sample_rate / 1e6:.9g} MS/s and not "
            f"{asked.sample_rate / 1e6:.9g}; the phasers are designed for that"
        )


def note_tuning(activity: str, tuned: Radio, asked: Link, plan: Plan) -> None:
    """Tell the user that the radio is ready, and at which frequency and rate."""
    note_rate(asked, plan.link)
    dc = ", with its DC in the band" * plan.dc_in_band
    note(f"{activity} at {tuned.carrier() / 1e6:.10g} MHz on {tuned.args}{dc}")


def _gain(text: str) -> Gain:
    if "=" not in text:
        return quantities.decibels(text)
    stages = [part.partition("=") for part in text.split(",")]
    if not all(name.strip() and equals for name, equals, _ in stages):
        raise ArgumentTypeError(f"{text!r} is not a list of stages such as LNA=24,VGA=20")
    return {name.strip(): quantities.decibels(value) for name, _, value in stages}
