# SPDX-License-Identifier: GPL-3.0-or-later
"""What simulate and demo share: their options, and running with a progress bar."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence

import numpy as np

from ..model.channel import Channel
from ..model.checks import check_range
from ..model.link import SNR_RANGE_DB
from ..model.presets import PRESETS
from ..study.scenario import Scenario, base_station, first_station
from ..study.simulation import check_users, simulate
from ..study.simulation_score import Bits, Reception
from . import options, room_options
from .output import note
from .progress import share_bar
from .quantities import counted, engineering


def configure(parser: ArgumentParser) -> None:
    """Add the options that describe a scenario."""
    rest = ("--modulation", "--detector", "--snr", "--seed", "--json")
    options.add(parser, *options.LINK, *options.USERS, *rest)
    room_options.add(parser)


def from_options(args: Namespace, default_users: int = 4) -> Scenario:
    """The channel is the preset's own, or else one draw from the paper's ensemble.

    The joint receiver, and any receiver in a room, stands at a base station.
    """
    link, codes = options.link(args), options.codes(args, default_users)
    receiver, seed = options.receiver(args), options.seed(args)
    receiver.check_unframed()
    check_users(receiver, len(codes))
    check_range("SNR", args.snr, *SNR_RANGE_DB, "dB")
    room = room_options.room(args.multipath, args.delay_spread)
    shared = receiver.joint or room is not None
    channel = PRESETS[args.preset].channel if args.preset else None
    if channel is not None and len(channel.gains) == len(codes) and receiver.antennas == 1:
        channel = first_station(channel) if shared else channel
    elif shared:
        channel = base_station(link, len(codes), receiver.antennas, np.random.default_rng(seed))
    else:
        channel = Channel.random(link, len(codes), seed=seed)
    modulation = options.modulation(args)
    return Scenario(link, codes, channel, modulation, receiver, args.snr, seed, room=room)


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
    antennas = scenario.receiver.antennas
    return (
        f"{counted(users, 'user')} in {band} at {rate} each: {link}, "
        f"{scenario.modulation.upper()}, {scenario.receiver.detector} detector, {noise}"
        + f", {antennas} antennas" * (antennas > 1)
        + f", room {scenario.room}" * (scenario.room is not None)
    )


def explain_dook(scenario: Scenario, receptions: Sequence[Reception]) -> None:
    """Say why a few pulse errors have become many bit errors, if they have."""
    if any(r.errors > r.pulse_errors for r in receptions) and scenario.modulation == "dook":
        note("In DOOK one wrong pulse inverts every later bit; compare --modulation ook.")
