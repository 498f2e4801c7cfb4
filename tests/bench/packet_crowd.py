# SPDX-License-Identifier: GPL-3.0-or-later
"""Many senders' packets at random times, through the joint receiver."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from gnuradio import dcma, gr
from gnuradio.dcma.blocks.running import run_to_end
from gnuradio.dcma.blocks.station import Station
from gnuradio.dcma.study.air import connect_air
from gnuradio.dcma.study.sweep.settings import Method, Point
from gnuradio.dcma.study.sweep.trials import draw_scenario
from packets import bursts, collect, sender, unpack

PAYLOAD_BYTES = 40
LONGEST_GAP = 0.25  # of a burst's length
BUFFERS = 64 * 8  # that a trial may need at once


class Delivery(NamedTuple):
    """on_air is the mean number of bursts under way during one, itself included."""

    share: float
    wrong: int
    on_air: float


@cache
def burst_samples(link: dcma.Link) -> int:
    return len(bursts(link, 3, [bytes(PAYLOAD_BYTES)]))


def start_times(senders: int, packets: int, rng: np.random.Generator) -> np.ndarray:
    """[sender, packet], in burst lengths. The first falls anywhere within one."""
    gaps = rng.uniform(0, LONGEST_GAP, (senders, packets))
    gaps[:, 0] = rng.random(senders)
    return gaps.cumsum(axis=1) + np.arange(packets)


def mean_on_air(starts: np.ndarray) -> float:
    overlaps = 1 - np.abs(np.subtract.outer(starts.ravel(), starts.ravel()))
    return float(overlaps.clip(0).sum(axis=1).mean())


def deliver(point: Point, packets: int, seed: int) -> Delivery:
    """Every user of the point sends that many packets, with FEC."""
    link, scenario = point.link, draw_scenario(point, Method("joint", "random", seed=seed), 0)
    rng = np.random.default_rng(seed)
    starts = start_times(point.users, packets, rng)
    payloads = [[rng.bytes(PAYLOAD_BYTES) for _ in range(packets)] for _ in point.codes]

    def send(top: gr.top_block, user: int) -> gr.basic_block:
        delays = np.round(starts[user] * burst_samples(link)) / link.sample_rate
        schedule = dcma.los_channel(link, dcma.Channel(np.ones(packets), delays))
        for port, payload in enumerate(payloads[user]):
            top.connect(sender(link, point.codes[user], [payload]), (schedule, port))
        return schedule

    top, station = gr.top_block(), Station.for_packets(link, point.codes, scenario.receiver)
    bits = math.ceil((starts.max() + 1) * burst_samples(link) / link.samples_per_bit)
    air = connect_air(top, scenario, send, bits)
    station.listen(top, air)
    messages = collect(top, station.blocks[0])
    run_to_end(top)

    sent = {(code, p) for code, own in zip(point.codes, payloads, strict=True) for p in own}
    heard = [(packet.code, packet.payload) for packet in map(unpack, messages())]
    delivered = len(sent.intersection(heard))
    return Delivery(delivered / len(sent), len(heard) - delivered, mean_on_air(starts))


def ebn0_db(link: dcma.Link, snr_db: float) -> float:
    """A whole burst's energy per payload bit, over N0, at each antenna.

    Half of its bit periods hold a pulse, and the paper's SNR is a pulse's 2 E / N0.
    """
    pulses = burst_samples(link) / link.samples_per_bit / 2
    return snr_db + 10 * math.log10(pulses / 2 / (8 * PAYLOAD_BYTES))


def efficiency(link: dcma.Link, on_air: float) -> float:
    """Payload bits per second and hertz."""
    return on_air * 8 * PAYLOAD_BYTES * link.oversampling / burst_samples(link)


def shannon_db(bits_per_hertz: float, antennas: int) -> float:
    """The least Eb/N0 at each antenna, from η = A · log2(1 + η · Eb/N0)."""
    return 10 * math.log10((2 ** (bits_per_hertz / antennas) - 1) / bits_per_hertz)
