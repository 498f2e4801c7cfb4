# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma simulate: run one N×N flowgraph and count the errors."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..model.checks import check_choice
from ..study.simulation import random_data
from ..study.simulation_score import summary
from . import quantities, scenario
from .output import print_json, print_table

_PLOT_TYPES = (".png", ".pdf", ".svg")


def configure(parser: ArgumentParser) -> None:
    scenario.configure(parser)
    parser.add_argument(
        "--bits",
        type=quantities.integer,
        default=10_000,
        metavar="N",
        help="bits a user (default: 10000)",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the waveform at each stage: .png, .pdf or .svg",
    )


def run(args: Namespace) -> int:
    setting = scenario.from_options(args)
    if args.plot:
        check_choice("plot type", args.plot.suffix.lower(), _PLOT_TYPES)
    data = random_data(len(setting.codes), args.bits, setting.seed)
    receptions = scenario.run(setting, data)

    result = summary(receptions)
    if args.json:
        print_json(result)
    else:
        print(scenario.describe(setting))
        print_table(
            ("code", "bits", "bit errors", "pulse errors"),
            ((r.code, r.bits, r.errors, r.pulse_errors) for r in receptions),
        )
        print(f"bit error rate   {result['ber']:.3g}")
        print(f"pulse error rate {result['pulse_error_rate']:.3g}")
        scenario.explain_dook(setting, receptions)
    if args.plot:
        from ..study.waveforms import save_stages

        save_stages(setting, data, receptions, args.plot)
    return 0
