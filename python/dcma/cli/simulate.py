# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma simulate: run one N×N flowgraph and count the errors."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from ..study.scenario import Scenario
from ..study.simulation import check_size, random_data
from ..study.simulation_score import summary
from . import options, quantities, scenario
from .output import PLOT_TYPES, check_output, note, print_json, print_table


def configure(parser: ArgumentParser) -> None:
    scenario.configure(parser)
    options.add(parser, "--antennas", "--threads")
    parser.add_argument(
        "--bits",
        type=quantities.integer,
        default=10_000,
        metavar="N",
        help="bits per user (default: 10000)",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the waveform at each stage: .png, .pdf or .svg",
    )
    options.add(parser, "--touchstone", "--center")
    parser.add_argument(
        "--as",
        dest="role",
        choices=["encoder", "channel"],
        help="put the device as the first user's phaser, or in every path",
    )


def run(args: Namespace) -> int:
    setting = _with_device(scenario.from_options(args), args)
    if args.plot:
        check_output("plot type", args.plot, PLOT_TYPES)
    check_size(setting.link, setting.receiver, len(setting.codes), args.bits)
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


def _with_device(setting: Scenario, args: Namespace) -> Scenario:
    """Put in the measured device, at unit gain so that the SNR holds at the receiver."""
    if (args.touchstone is None) != (args.center is None) or (
        args.role and not args.touchstone
    ):
        raise ValueError("a measured device needs both --touchstone FILE and --center HZ")
    if args.touchstone is None:
        return setting
    from ..io.formats.touchstone import read_device
    from ..model import code_fit

    device = read_device(setting.link, args.touchstone, args.center)
    taps = device.taps() * 10 ** (-code_fit.gain_db(device) / 20)
    fit = code_fit.nearest_code(device)
    disperses = fit.swing >= setting.link.swing / 2
    if args.role == "channel" or (args.role is None and not disperses):
        note(f"{args.touchstone} lies in every path")
        return replace(setting, response=taps)

    codes = setting.codes
    if args.codes is None:  # the first user trades codes with whoever has the device's
        codes = (fit.code, *(codes[0] if code == fit.code else code for code in codes[1:]))
    loss = code_fit.decoding_loss_db(device, code_fit.Fit(codes[0], setting.link.swing))
    note(
        f"{args.touchstone} is the encoder of code {codes[0]}; its decoder loses {loss:.2f} dB"
    )
    return replace(setting, codes=codes, encoder=taps)
