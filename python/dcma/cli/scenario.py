# SPDX-License-Identifier: GPL-3.0-or-later
"""What simulate and demo share: their options, and running with a progress bar."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence

from ..model.channel import Channel
from ..model.checks import check_count
from ..model.presets import PRESETS
from ..study.simulation import MAX_USERS, Scenario, simulate
from ..study.simulation_score import Bits, Reception
from . import options
from .output import note
from .progress import share_bar
from .quantities import engineering


def configure(parser: ArgumentParser) -> None:
    """Add the options that describe a scenario."""
    rest = ("--modulation", "--detector", "--snr", "--seed", "--json")
    options.add(parser, *options.LINK, *options.USERS, *rest)


def from_options(args: Namespace, default_users: int = 4) -> Scenario:
    """The channel is the preset's own, or else one draw from the paper's ensemble."""
    link, codes, seed = (
        options.link(args),
        options.codes(args, default_users),
        options.seed(args),
    )
    check_count("users", len(codes), 1, MAX_USERS)
    link.noise_power(args.snr)
    channel = PRESETS[args.preset].channel if args.preset else None
    if channel is None or len(channel.gains) != len(codes):
        channel = Channel.random(link, len(codes), seed=seed)
    return Scenario(
        link, codes, channel, options.modulation(args), options.receiver(args), args.snr, seed
    )


def run(
    scenario: Scenario,
    data: Sequence[Bits] | Bits,
    send: Callable[..., list[Reception]] = simulate,
) -> list[Reception]:
    """Send the data, with a progress bar if someone is watching."""
    with share_bar() as progress:
        return send(scenario, data, progress)


def describe(scenario: Scenario) -> str:
    """One line on who shares what."""
    link, users = scenario.link, len(scenario.codes)
    band, rate = engineering(link.bandwidth, "Hz"), engineering(link.bit_rate, "b/s")
    noise = "no noise" if scenario.snr_db == float("inf") else f"SNR {scenario.snr_db:g} dB"
    return (
        f"{users} user{'s' * (users > 1)} in {band} at {rate} each: DSBP {link.dsbp:g}, "
        f"{scenario.modulation.upper()}, {scenario.receiver.detector} detector, {noise}"
    )


def explain_dook(scenario: Scenario, receptions: Sequence[Reception]) -> None:
    """Say why a few pulse errors have become many bit errors, if they have."""
    if any(r.errors > r.pulse_errors for r in receptions) and scenario.modulation == "dook":
        note("In DOOK one wrong pulse inverts every later bit; compare --modulation ook.")
