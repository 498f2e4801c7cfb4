# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's transmitters and channel, as blocks.

GNU Radio gives each block a thread and each output a buffer, so a crowd does not send in one
flowgraph. Its groups send one after another into a sum in memory, which is then replayed.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from gnuradio import gr

from ..blocks.channel import los_channel
from ..blocks.multipath import multipath_channel
from ..blocks.running import run_to_end
from ..io.formats.samples import Samples
from ..io.room import Room
from ..io.streams import BUFFER, Failures, chunk_sink, chunk_source
from ..model.channel import Channel, spread
from .scenario import Scenario

MAX_STREAMED_USERS = 256
MAX_SUMMED_SAMPLES = 2**26  # over all antennas: 512 MB
_GROUP = 32  # users

Progress = Callable[[float], object]
# Puts a user's transmitter into a flowgraph, and returns the block that gives its samples.
Sender: TypeAlias = Callable[[gr.top_block, int], gr.basic_block]


def channel_block(scenario: Scenario) -> los_channel | multipath_channel:
    """One input per user, and one output for each row of the channel."""
    link, channel, room = scenario.link, scenario.channel, scenario.room
    rest = scenario.snr_db, scenario.seed, scenario.carrier_offsets, scenario.clock_offsets_ppm
    if room is None and scenario.receiver.antennas == 1:
        return los_channel(link, channel, *rest)
    # Unlike los_channel, this gives every antenna the same noise.
    return multipath_channel(link, channel, room.room if room else Room("los"), *rest)


def stream(top: gr.top_block, scenario: Scenario, sender: Sender) -> gr.basic_block:
    """Put every user's transmitter into top, and return their channel block."""
    air = channel_block(scenario)
    for user in range(len(scenario.codes)):
        top.connect(sender(top, user), (air, user))
    return air


def summed_first(scenario: Scenario, bits: int) -> bool:
    """Whether connect_air sums a run of that many bits before it returns."""
    samples = bits * scenario.link.samples_per_bit * scenario.receiver.antennas
    users = len(scenario.codes)
    worth_it = scenario.shared and users > 2 * _GROUP and samples <= MAX_SUMMED_SAMPLES
    return worth_it or users > MAX_STREAMED_USERS


def connect_air(
    top: gr.top_block,
    scenario: Scenario,
    sender: Sender,
    bits: int,
    progress: Progress = lambda _: None,
) -> gr.basic_block:
    """The block that gives what is heard of about that many bits. Keep it while top runs."""
    if not summed_first(scenario, bits):
        return stream(top, scenario, sender)
    sums = [_Sum() for _ in scenario.channel.gains]
    for first, group in groups(scenario).items():
        _add_group(group, sender, first, sums)
        progress((first + len(group.codes)) / len(scenario.codes))
    return _Replay(scenario, [each.samples for each in sums])


def groups(scenario: Scenario) -> dict[int, Scenario]:
    """By its first user, the noiseless scenario of each group that is summed."""
    users, channel = len(scenario.codes), scenario.channel
    carriers = spread("carrier offsets", scenario.carrier_offsets, (users,))
    clocks = spread("clock offsets", scenario.clock_offsets_ppm, (users,))

    def group(first: int) -> Scenario:
        some = slice(first, first + _GROUP)
        return replace(
            scenario,
            codes=scenario.codes[some],
            channel=Channel(channel.gains[:, some], channel.delays[:, some]),
            snr_db=math.inf,
            seed=int(np.random.default_rng([scenario.seed, first]).integers(2**63)),
            carrier_offsets=carriers[some],
            clock_offsets_ppm=clocks[some],
        )

    return {first: group(first) for first in range(0, users, _GROUP)}


class _Sum:
    """What one antenna has heard of the groups so far."""

    def __init__(self) -> None:
        self.samples: Samples = np.zeros(0, np.complex64)

    def sink(self, failures: Failures) -> chunk_sink:
        """A block that adds its input, from the first sample on."""
        position = 0

        def add(chunk: Samples) -> None:
            nonlocal position
            start, position = position, position + len(chunk)
            if position > len(self.samples):
                self.samples.resize(position, refcheck=False)
            self.samples[start:position] += chunk

        return chunk_sink(np.complex64, add, failures)


def _add_group(group: Scenario, sender: Sender, first: int, sums: list[_Sum]) -> None:
    top, failures = gr.top_block(), Failures()
    air = stream(top, group, lambda graph, user: sender(graph, first + user))
    sinks = [each.sink(failures) for each in sums]
    for antenna, sink in enumerate(sinks):
        top.connect((air, antenna), sink)
    run_to_end(top)
    failures.check()


class _Replay(gr.hier_block2):
    """The summed samples of each antenna, and the scenario's noise."""

    def __init__(self, scenario: Scenario, sums: list[Samples]) -> None:
        count = len(sums)
        outputs = gr.io_signature(count, count, gr.sizeof_gr_complex)
        super().__init__("replay", gr.io_signature(0, 0, 0), outputs)
        noise = los_channel(
            scenario.link, Channel(np.eye(count)), scenario.snr_db, scenario.seed
        )
        starts = range(0, len(sums[0]), BUFFER)
        chunks = (np.array([each[start : start + BUFFER] for each in sums]) for start in starts)
        self._source = chunk_source(chunks, count, Failures())
        for antenna in range(count):
            self.connect((self._source, antenna), (noise, antenna), (self, antenna))
