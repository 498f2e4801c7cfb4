# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of N users through a real flowgraph, scored against what they sent."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from gnuradio import blocks, gr

from ..blocks.chain import dook_encoder, phaser, pulse_generator
from ..blocks.fast_path import transmitter
from ..blocks.running import run_to_end
from ..blocks.station import Station
from ..io.streams import Failures, chunk_sink
from ..model.checks import check_count
from ..model.codes import MAX_USERS
from ..model.link import Link
from ..model.receiver import Receiver
from .air import MAX_STREAMED_USERS, MAX_SUMMED_SAMPLES, Progress, connect_air, summed_first
from .scenario import Scenario
from .simulation_score import Bits, Reception, score

MAX_TOTAL_BITS = 2**27
_LEAST_BITS = 256  # a shorter run goes on, uncounted, so that receivers can lock
_SPARE_LAG = 3  # bits, for where a receiver starts counting and for a room's echoes


def check_users(receiver: Receiver, users: int) -> None:
    """A receiver for each user needs threads for each."""
    if users > MAX_STREAMED_USERS and not receiver.joint:
        raise ValueError(
            f"users {users} is not from 1 to {MAX_STREAMED_USERS}; "
            f"--detector joint takes up to {MAX_USERS}"
        )
    check_count("users", users, 1, MAX_USERS)


def check_size(link: Link, receiver: Receiver, users: int, bits: int) -> None:
    """Refuse a run that would not fit in memory, before anything is made for it."""
    check_users(receiver, users)
    most = MAX_TOTAL_BITS // users
    if users > MAX_STREAMED_USERS:
        fitting = int(MAX_SUMMED_SAMPLES / (link.samples_per_bit * receiver.antennas))
        if fitting < _LEAST_BITS:
            raise ValueError(
                f"{users} users at {link.samples_per_bit:g} samples per bit are too many; "
                f"use up to {MAX_STREAMED_USERS} users, fewer antennas or a shorter bit period"
            )
        most = min(most, fitting)
    check_count(f"bits (for {users} users)", bits, 1, most)


def random_data(users: int, bits: int, seed: int) -> Bits:
    """One row of seeded random bits per user."""
    return np.random.default_rng([seed, bits]).integers(0, 2, (users, bits), dtype=np.uint8)


def simulate(
    scenario: Scenario, data: Sequence[Bits] | Bits, progress: Progress = lambda _: None
) -> list[Reception]:
    """Send one row of data for each user. progress is told the share that is done."""
    link = scenario.link
    check_size(link, scenario.receiver, len(data), max(1, *map(len, data)))
    measured = sum(len(t) for t in (scenario.encoder, scenario.response) if t is not None)
    delay = scenario.channel.delays.max() + measured / link.sample_rate
    max_lag = math.ceil(delay / link.bit_period) + _SPARE_LAG
    sent = extended(data, max_lag, scenario.seed)
    users, bits = sent.shape

    # Built first, as it may refuse the scenario.
    station = Station.for_bits(link, scenario.codes, scenario.receiver, scenario.modulation)
    top, sender = gr.top_block(), partial(connect_sender, scenario, sent)
    summing = 0.5 * summed_first(scenario, bits)  # its share of the progress
    air = connect_air(top, scenario, sender, bits, lambda share: progress(summing * share))
    _listen(top, scenario, air, station)
    # One sink for all, in place of a thread for each user.
    received, failures, rows = bytearray(), Failures(), blocks.interleave(gr.sizeof_char)
    sink = chunk_sink(np.uint8, lambda chunk: received.extend(chunk.tobytes()), failures)
    for user, code in enumerate(scenario.codes):
        top.connect(station.output(code), (rows, user))
    top.connect(rows, sink)
    run_to_end(
        top, lambda: progress(summing + (1 - summing) * min(len(received) / sent.size, 1))
    )
    failures.check()

    heard = np.frombuffer(received, np.uint8).reshape(-1, users).T
    return [
        score(code, sent[user], heard[user], scenario.modulation, len(data[user]), max_lag)
        for user, code in enumerate(scenario.codes)
    ]


def extended(data: Sequence[Bits] | Bits, extra: int, seed: int) -> Bits:
    """Fill the rows with random bits to one length, enough to lock on, and add extra."""
    length = max(_LEAST_BITS, *map(len, data)) + extra
    rng = np.random.default_rng([seed, len(data), length])
    fillers = (rng.integers(0, 2, length - len(row), dtype=np.uint8) for row in data)
    return np.array([np.append(*parts) for parts in zip(data, fillers, strict=True)], np.uint8)


def connect_receivers(
    top: gr.top_block, scenario: Scenario, air: gr.basic_block, sinks: Sequence[gr.basic_block]
) -> Station:
    """Receive each user from the air into a sink."""
    station = Station.for_bits(
        scenario.link, scenario.codes, scenario.receiver, scenario.modulation
    )
    _listen(top, scenario, air, station)
    for code, sink in zip(scenario.codes, sinks, strict=True):
        top.connect(station.output(code), sink)
    return station


def _listen(
    top: gr.top_block, scenario: Scenario, air: gr.basic_block, station: Station
) -> None:
    if scenario.shared:
        station.listen(top, air)
    else:
        for user, block in enumerate(station.blocks):
            top.connect((air, user), block)


def connect_sender(
    scenario: Scenario, sent: Bits, top: gr.top_block, user: int
) -> gr.basic_block:
    """Put a user's row of bits and its transmitter into top, and return the last block."""
    link = scenario.link
    if user == 0 and scenario.encoder is not None:
        keying = [dook_encoder()] if scenario.modulation == "dook" else []
        chain = [*keying, pulse_generator(link), phaser(scenario.encoder)]
    else:
        chain = [transmitter(link, scenario.codes[user], scenario.modulation)]
    if scenario.response is not None:
        chain.append(phaser(scenario.response))
    top.connect(blocks.vector_source_b(sent[user].tolist()), *chain)
    return chain[-1]
