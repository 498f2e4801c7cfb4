# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma sound: measure the channel with a USRP."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import JobError
from ..io.formats.touchstone import read_s21, write_s21
from ..io.radio.pyuhd import in_child
from ..model.sounding import Response, default_points
from . import options, quantities, radio_options
from .output import check_output, print_json
from .quantities import engineering

_LEAST_SNR_DB = 10


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="a .s2p file"
    )
    options.add(parser, *options.LINK, "--json")
    parser.add_argument(
        "--points",
        type=quantities.integer,
        metavar="N",
        help="about how many frequencies (default: 4 × DSBP, and at least 401)",
    )
    parser.add_argument(
        "--through",
        type=Path,
        metavar="FILE",
        help="divide by this earlier sounding of the radio and its cables alone",
    )
    radio_options.add(parser, "tx", "rx", soapy=False)


def run(args: Namespace) -> int:
    link, radio = options.link(args), radio_options.radio(args)
    if radio is None:
        raise ValueError("give --usrp ARGS; type=virtual needs no radio")
    carrier = radio.carrier()
    check_output("output type", args.output, (".s2p",))
    through = read_s21(args.through) if args.through else None

    points = default_points(link) if args.points is None else args.points
    actual, response = in_child("sound", radio, link, points)
    if response.snr_db < _LEAST_SNR_DB:
        raise JobError(
            f"the probe was not heard (SNR {response.snr_db:.1f} dB, under {_LEAST_SNR_DB}); "
            "check the cable and the antenna ports, or raise --tx-gain or --rx-gain"
        )
    if through:
        response = _divided(response, args.through, *through)
    radio_options.note_rate(link, actual)
    comment = f"Measured by dcma sound on {radio.args}, at {carrier:.10g} Hz."
    write_s21(args.output, response.frequencies, response.s21, comment)
    _show(response, args)
    return 0


def _divided(
    response: Response, path: Path, frequencies: np.ndarray, s21: np.ndarray
) -> Response:
    same = frequencies.shape == response.frequencies.shape
    if not (same and np.allclose(frequencies, response.frequencies, 1e-12, 0) and s21.all()):
        raise ValueError(
            f"{path} has no gain at some of these frequencies; sound the through with the "
            "same --frequency, --bandwidth, --sample-rate and --points"
        )
    return replace(response, s21=response.s21 / s21)


def _show(response: Response, args: Namespace) -> None:
    gains, delays = response.magnitude_db, response.group_delay
    if args.json:
        curves = {"magnitude_db": gains, "group_delay": delays}
        print_json({"snr_db": response.snr_db, "frequencies": response.frequencies, **curves})
        return
    low, high = response.frequencies[[0, -1]] / 1e6
    print(f"{args.output}: {len(gains)} points from {low:.7g} to {high:.7g} MHz")
    print(f"magnitude    {gains.mean():z.2f} dB, from {gains.min():z.2f} to {gains.max():z.2f}")
    mean, least, most = (
        engineering(x, "s") for x in (delays.mean(), delays.min(), delays.max())
    )
    print(f"group delay  {mean}, from {least} to {most}")
    print(f"SNR          {response.snr_db:.1f} dB for each point")
