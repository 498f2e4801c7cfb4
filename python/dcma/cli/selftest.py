# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma selftest: test a radio through a cable and an attenuator, and write a report."""

import os
import platform
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from .. import __version__
from ..diagnosis import Finding, usb
from ..errors import JobError
from ..io.atomic import replacing
from ..io.radio.ends import library
from ..io.radio.settings import Radio
from ..io.radio.survey import survey
from ..model.checks import check_range
from ..model.link import Link
from ..study.selftest.cable import Cable
from ..study.selftest.checks import Check, run_checks
from . import options, quantities, radio_options
from .doctor import show_finding
from .output import check_output, note, print_json, to_json

_VERSION = 1  # of the report


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Cable the transmitter to the receiver through 30 dB of attenuation or more. The "
        "transmit gain rises from the least until the signal is loud enough, or to --tx-gain."
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("dcma-selftest.json"),
        metavar="FILE",
        help="the report (default: %(default)s)",
    )
    parser.add_argument(
        "--duration",
        type=quantities.duration,
        default=5.0,
        metavar="S",
        help="of the test of packets and rate (default: 5s)",
    )
    options.add(parser, *options.LINK, "--json")
    radio_options.add(parser, "tx", "rx")


def run(args: Namespace) -> int:
    link, radio = options.link(args), radio_options.radio(args)
    if radio is None:
        raise ValueError("give --usrp ARGS or --sdr ARGS; --usrp type=virtual needs no radio")
    report = {"version": _VERSION, **_setting(radio, link), "radio": None, "checks": []}
    radio.check_transmits(while_receiving=True)
    check_range("duration", args.duration, 1e-3, 3600, "s")
    check_output("report type", args.output, (".json",))
    if not isinstance(radio.tx.gain, float | None):
        raise ValueError("the test steps the overall gain; give --tx-gain as one number")

    for check in _checks(radio, link, args.duration, report):
        report["checks"].append({"name": check.name, **asdict(check.finding), **check.figures})
        if not args.json:
            print("\n".join(show_finding(check.name, check.finding)), flush=True)
    report["ok"] = all(check["status"] != "failed" for check in report["checks"])
    with replacing(args.output) as scratch:
        scratch.write_text(to_json(report) + "\n")
    if args.json:
        print_json(report)
    note(f"the radio {'passed' if report['ok'] else 'failed'}; the report is in {args.output}")
    return 0 if report["ok"] else 1


def _checks(
    radio: Radio, link: Link, seconds: float, report: dict[str, Any]
) -> Iterator[Check]:
    """A radio that fails outright is one more finding, since that needs a report most."""
    yield Check("usb_radios", usb.check_usb_radios())
    try:
        report["radio"] = found = survey(radio, link)
        if found["problems"]:
            raise JobError("; ".join(found["problems"]))
        cable = Cable(replace(radio, tx=replace(radio.tx, gain=None)), link)
        rate = cable.link.sample_rate / 1e6
        yield Check("radio", Finding("ok", f"{found['name']} at {rate:.6g} MS/s"))
        most = radio.tx.gain if isinstance(radio.tx.gain, float) else None
        yield from run_checks(cable, most, seconds)
    except JobError as error:
        yield Check("radio", Finding("failed", str(error)))


def _setting(radio: Radio, link: Link) -> dict[str, Any]:
    computer = {"system": platform.platform(), "cores": os.cpu_count()}
    software = {"dcma": __version__, "gnuradio": gr.version(), "numpy": np.__version__}
    if not radio.soapy:
        software["uhd"] = library(radio).uhd.get_version_string()
    return {
        "computer": computer | software | {"python": platform.python_version()},
        "settings": asdict(radio) | {"frequency": radio.carrier()},
        "link": asdict(link),
    }
