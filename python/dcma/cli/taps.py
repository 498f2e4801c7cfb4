# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma taps: write the FIR of a phaser, or of a measured device."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..io.atomic import replacing
from ..io.formats.touchstone import read_device, write_s21
from ..model import code_fit
from ..model.channel import PAPER_CARRIER
from ..model.codes import check_code
from ..model.link import Link
from ..model.measured import Device, measure
from ..model.taps import Taps, phaser_taps
from . import options
from .output import check_output, print_json
from .quantities import engineering

_TYPES = (".npy", ".csv", ".s2p")
_DEFAULT_CODE = 3


def configure(parser: ArgumentParser) -> None:
    options.add(parser, *options.LINK, "--code", "--touchstone", "--center", "--json")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="a .npy, .csv or .s2p file (around 10GHz by default)",
    )


def run(args: Namespace) -> int:
    if args.output:
        check_output("output type", args.output, _TYPES)
    elif not args.touchstone:
        raise ValueError("give -o FILE to write taps, or --touchstone FILE to examine a device")
    result = _measured(args) if args.touchstone else _designed(args)
    if args.json:
        print_json(result)
    elif args.touchstone:
        _show_device(args, result)
    else:
        place = f" around {engineering(result['center'], 'Hz')}" if "center" in result else ""
        print(f"{args.output}: {result['taps']} taps for code {result['code']}{place}")
    return 0


def _designed(args: Namespace) -> dict[str, Any]:
    link = options.link(args)
    code = _DEFAULT_CODE if args.code is None else args.code
    center = PAPER_CARRIER if args.center is None else args.center
    taps = phaser_taps(link, code)
    _write(args.output, link, taps, center, f"DCMA phaser: code {code}, swing {link.swing:g} s")
    place = {"center": center} if args.output.suffix.lower() == ".s2p" else {}
    return {"code": code, "taps": len(taps), "sample_rate": link.sample_rate, **place}


def _measured(args: Namespace) -> dict[str, Any]:
    if args.center is None:
        raise ValueError("--touchstone needs --center HZ, the middle of the band in the file")
    if args.output and args.output.exists() and args.output.samefile(args.touchstone):
        raise ValueError(f"-o {args.output} would replace the measurement; give another name")
    swing_given = args.swing is not None or args.preset
    if args.bandwidth and not swing_given:
        args.swing = Link().dsbp / args.bandwidth  # any valid one: these taps need none
    link = options.link(args)
    device = read_device(link, args.touchstone, args.center)
    taps = device.taps()
    report = _report(device, args.code, link.swing if swing_given else None)
    if args.output:
        _write(args.output, link, taps, args.center, "The FIR of a measured device")
    sizes = {"taps": len(taps), "sample_rate": link.sample_rate, "center": args.center}
    return {**sizes, "added_delay": device.added_delay(taps), **report}


def _report(device: Device, code: int | None, swing: float | None) -> dict[str, Any]:
    """The ideal decoder has the code and the swing that are given, or else the nearest."""
    nearest = code_fit.nearest_code(device)
    decoder = code_fit.Fit(
        nearest.code if code is None else check_code(code), swing or nearest.swing
    )
    least, greatest = code_fit.delay_range(device)
    return {
        "points": device.points,
        "gain_db": code_fit.gain_db(device),
        "group_delay": {"mean": device.delay, "min": least, "max": greatest},
        "code": nearest.code,
        "swing": nearest.swing,
        "decoder": vars(decoder),
        "loss_db": code_fit.decoding_loss_db(device, decoder),
    }


def _show_device(args: Namespace, result: dict[str, Any]) -> None:
    mean, least, greatest = (engineering(t, "s") for t in result["group_delay"].values())
    decoder = result["decoder"]
    print(f"{args.touchstone}: {result['points']} points in the band")
    print(f"gain          {result['gain_db']:.2f} dB")
    print(f"group delay   {mean} on average, from {least} to {greatest}")
    print(
        f"nearest code  {result['code']}, with a swing of {engineering(result['swing'], 's')}"
    )
    print(
        f"loss          {result['loss_db']:.2f} dB in the ideal decoder for code "
        f"{decoder['code']} and {engineering(decoder['swing'], 's')}"
    )
    if args.output:
        added = engineering(result["added_delay"], "s")
        print(f"{args.output}: {result['taps']} taps, {added} later than the device")


def _write(path: Path, link: Link, taps: Taps, center: float, comment: str) -> None:
    if path.suffix.lower() == ".s2p":
        band = f"Bandwidth {link.bandwidth:.12g} Hz around {center:.12g} Hz"
        write_s21(path, *measure(link, taps, center), f"{comment}\n{band}")
        return
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".npy":
            np.save(file, taps)
        else:
            columns = np.column_stack([taps.real, taps.imag])
            np.savetxt(file, columns, "%.9g", ",", header="real,imag")
