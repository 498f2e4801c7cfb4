# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma taps: write a phaser's FIR."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from ..io.atomic import replacing
from ..model.checks import check_choice
from ..model.taps import phaser_taps
from . import options
from .output import print_json


def configure(parser: ArgumentParser) -> None:
    options.add(parser, *options.LINK, "--code", "--json")
    parser.set_defaults(code=3)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="a .npy or .csv file"
    )


def run(args: Namespace) -> int:
    link = options.link(args)
    kind = check_choice("output type", args.output.suffix.lower(), (".npy", ".csv"))
    taps = phaser_taps(link, args.code)
    with replacing(args.output) as scratch, scratch.open("wb") as file:
        if kind == ".npy":
            np.save(file, taps)
        else:
            columns = np.column_stack([taps.real, taps.imag])
            np.savetxt(file, columns, "%.9g", ",", header="real,imag")
    if args.json:
        print_json({"code": args.code, "taps": len(taps), "sample_rate": link.sample_rate})
    else:
        print(f"{args.output}: {len(taps)} taps for code {args.code}")
    return 0
