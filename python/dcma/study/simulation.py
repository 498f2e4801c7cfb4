# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of N users through a real flowgraph, scored against what they sent."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, gr

from ..blocks.chain import dook_encoder, phaser, pulse_generator
from ..blocks.channel import los_channel
from ..blocks.fast_path import transmitter
from ..blocks.running import run_to_end
from ..blocks.station import Station
from ..model.channel import Channel
from ..model.checks import check_count
from ..model.link import Link
from ..model.receiver import Receiver
from ..model.taps import Taps
from .simulation_score import Bits, Reception, score

MAX_USERS = 256
MAX_TOTAL_BITS = 2**27
_LEAST_BITS = 256  # a shorter run goes on, uncounted, so that receivers can lock

Progress = Callable[[float], object]


@dataclass(frozen=True)
class Scenario:
    """Who shares the band, through what, and how they are received.

    The channel has one receiver a user, or one for all; the joint detector listens at the
    first. A measured encoder replaces the first user's phaser, and a measured response
    lies in every path.
    """

    link: Link
    codes: tuple[int, ...]
    channel: Channel
    modulation: str = "dook"
    receiver: Receiver = Receiver()
    snr_db: float = math.inf
    seed: int = 0
    encoder: Taps | None = None
    response: Taps | None = None

    def air(self) -> los_channel:
        """A new channel block."""
        channel = self.channel.first_receivers(1) if self.receiver.joint else self.channel
        return los_channel(self.link, channel, self.snr_db, self.seed)

    def antenna(self, user: int) -> int:
        """The channel output at which a user is received."""
        return 0 if self.receiver.joint or len(self.channel.gains) == 1 else user


def check_size(users: int, bits: int) -> None:
    """Refuse a run that would not fit in memory, before anything is made for it."""
    check_count("users", users, 1, MAX_USERS)
    check_count(f"bits (for {users} users)", bits, 1, MAX_TOTAL_BITS // users)


def random_data(users: int, bits: int, seed: int) -> Bits:
    """One row of seeded random bits a user."""
    check_size(users, bits)
    return np.random.default_rng([seed, bits]).integers(0, 2, (users, bits), dtype=np.uint8)


def simulate(
    scenario: Scenario, data: Sequence[Bits] | Bits, progress: Progress = lambda _: None
) -> list[Reception]:
    """Send one row of data for each user. progress is told the share that is done."""
    link = scenario.link
    measured = sum(len(t) for t in (scenario.encoder, scenario.response) if t is not None)
    flush = math.ceil(measured / link.samples_per_bit)
    sent = extended(data, flush, scenario.seed)

    top = gr.top_block()
    air = scenario.air()
    for user, bits in enumerate(sent):
        source = blocks.vector_source_b(bits.tolist())
        top.connect(source, *_sender(scenario, user), (air, user))
    sinks = [blocks.vector_sink_b() for _ in sent]
    connect_receivers(top, scenario, air, sinks)
    run_to_end(top, lambda: progress(min(sinks[0].nitems_read(0) / sent.shape[1], 1)))

    max_lag = math.ceil(scenario.channel.delays.max() / link.bit_period) + flush + 1
    received = (np.array(sink.data(), np.uint8) for sink in sinks)
    return [
        score(code, bits, heard, scenario.modulation, len(own), max_lag)
        for code, bits, heard, own in zip(scenario.codes, sent, received, data, strict=True)
    ]


def extended(data: Sequence[Bits] | Bits, extra: int, seed: int) -> Bits:
    """Fill the rows with random bits to one length, enough to lock on, and add extra."""
    length = max(_LEAST_BITS, *map(len, data)) + extra
    rng = np.random.default_rng([seed, len(data), length])
    fillers = (rng.integers(0, 2, length - len(row), dtype=np.uint8) for row in data)
    return np.array([np.append(*parts) for parts in zip(data, fillers, strict=True)], np.uint8)


def _sender(scenario: Scenario, user: int) -> list[gr.basic_block]:
    link = scenario.link
    if user == 0 and scenario.encoder is not None:
        keying = [dook_encoder()] if scenario.modulation == "dook" else []
        chain = [*keying, pulse_generator(link), phaser(scenario.encoder)]
    else:
        chain = [transmitter(link, scenario.codes[user], scenario.modulation)]
    return chain if scenario.response is None else [*chain, phaser(scenario.response)]


def connect_receivers(
    top: gr.top_block, scenario: Scenario, air: gr.basic_block, sinks: Sequence[gr.basic_block]
) -> Station:
    """Receive each user from the air into a sink."""
    station = Station.for_bits(
        scenario.link, scenario.codes, scenario.receiver, scenario.modulation
    )
    if any(map(scenario.antenna, range(len(sinks)))):
        for user, block in enumerate(station.blocks):
            top.connect((air, user), block)
    else:
        station.listen(top, air)
    for code, sink in zip(scenario.codes, sinks, strict=True):
        top.connect(station.output(code), sink)
    return station
