# SPDX-License-Identifier: GPL-3.0-or-later
"""The curves, and one trial of each: a seed in, a count of errors out.

Only the public interface of release 1.0.0 is used, so that any release can record them,
and every release receives the same noise.
A seed draws the data, the noise, and each user's delay, phase, carrier offset and clock.
Every bit and packet counts, from the first on, so acquisition is part of the result.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import blocks, dcma, gr

LINK = dcma.Link(swing=4e-6)  # DSBP 40
MAX_OFFSET = 0.02 / LINK.bit_period  # Hz
MAX_PPM = 20
PAYLOAD_BYTES = 32


@dataclass(frozen=True)
class Curve:
    """Errors against SNR or users. A trial gives its errors, and how many there could be."""

    receiver: str
    name: str
    trial: Callable[[int, int, float], tuple[int, int]]
    points: list[tuple[int, float]]  # users, SNR in dB
    seeds: int


class Noise(gr.sync_block):
    """Adds white noise. A seed's noise in `los_channel` may differ between releases."""

    def __init__(self, power, seed):
        super().__init__("noise", [np.complex64], [np.complex64])
        self._deviation = np.sqrt(power / 2)
        self._generator = np.random.default_rng([seed, 2])

    def work(self, inputs, outputs):
        count = len(outputs[0])
        noise = self._generator.normal(0, self._deviation, 2 * count).view(complex)
        outputs[0][:] = inputs[0][:count] + noise
        return count


def through_the_air(senders, snr_db, seed):
    """A flowgraph in which chains of blocks send to one antenna, and that antenna."""
    draw = np.random.default_rng([seed, 1]).random((4, len(senders)))
    channel = dcma.Channel(np.exp(2j * np.pi * draw[0]), draw[1] * LINK.bit_period)
    offsets, clocks = (2 * draw[2] - 1) * MAX_OFFSET, (2 * draw[3] - 1) * MAX_PPM
    air = dcma.los_channel(LINK, channel, np.inf, seed, offsets, clocks)
    top = gr.top_block()
    for port, chain in enumerate(senders):
        top.connect(*chain, (air, port))
    antenna = Noise(LINK.noise_power(snr_db), seed)
    top.connect(air, antenna)
    return top, antenna


def wrong_bits(sent, heard):
    """Bits that are wrong or missing. A path is up to a bit long, which may shift them."""
    padded = np.append(heard, np.full(len(sent) + 2, 2))
    return min(np.count_nonzero(padded[lag : lag + len(sent)] != sent) for lag in range(3))


def bit_trial(make_receiver, bits):
    """OOK bits, scored for as many of the first users as the receiver has outputs."""

    def trial(seed, users, snr_db):
        codes = dcma.default_codes(users)
        rows = np.random.default_rng([seed, 0]).integers(0, 2, (users, bits))
        senders = [
            (blocks.vector_source_b(row.tolist()), dcma.transmitter(LINK, code, "ook"))
            for row, code in zip(rows, codes, strict=True)
        ]
        top, air = through_the_air(senders, snr_db, seed)
        receiver = make_receiver(codes)
        top.connect(air, receiver)
        sinks = [
            blocks.vector_sink_b() for _ in range(receiver.output_signature().min_streams())
        ]
        for port, sink in enumerate(sinks):
            top.connect((receiver, port), sink)
        top.run()
        errors = sum(
            wrong_bits(row, sink.data()) for row, sink in zip(rows, sinks, strict=False)
        )
        return int(errors), len(sinks) * bits

    return trial


def packet_trial(make_receivers, packets):
    """Every user's packets, back to back. One that does not arrive whole is an error."""

    def trial(seed, users, snr_db):
        codes, generator = dcma.default_codes(users), np.random.default_rng([seed, 0])
        senders, lost = [], set()
        for code in codes:
            sender = dcma.packet_transmitter(LINK, code)
            for payload in (generator.bytes(PAYLOAD_BYTES) for _ in range(packets)):
                sender.send(payload)
                lost.add(payload)
            sender.finish()
            senders.append([sender])
        top, air = through_the_air(senders, snr_db, seed)
        # A store ends with the first block that feeds it, so each receiver has its own.
        listeners = [(receiver, blocks.message_debug()) for receiver in make_receivers(codes)]
        for receiver, store in listeners:
            top.connect(air, receiver)
            top.msg_connect(receiver, "pdus", store, "store")
        top.run()
        for _, store in listeners:
            for pdu in map(store.get_message, range(store.num_messages())):
                lost.discard(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        return len(lost), users * packets

    return trial


def single(detector):
    return bit_trial(lambda codes: dcma.receiver(LINK, codes[0], "ook", detector), 3000)


def against_snr(users, *snrs):
    return [(users, snr_db) for snr_db in snrs]


def against_users(snr_db, *counts):
    return [(users, snr_db) for users in counts]


PACKETS = packet_trial(lambda codes: [dcma.packet_receiver(LINK, code) for code in codes], 4)
JOINT_BITS = bit_trial(lambda codes: dcma.joint_receiver(LINK, codes, "ook"), 400)
JOINT_PACKETS = packet_trial(lambda codes: [dcma.joint_receiver(LINK, codes, packets=True)], 1)

CURVES = [
    Curve("stream", "envelope", single("envelope"), against_snr(1, 12, 14, 16), 32),
    Curve("stream", "coherent", single("coherent"), against_snr(1, 11, 13, 15), 32),
    Curve("stream", "envelope in a crowd", single("envelope"), against_users(20, 4, 6), 32),
    Curve("packet", "alone", PACKETS, against_snr(1, 8, 9, 11), 64),
    Curve("packet", "in a crowd", PACKETS, against_snr(4, 9, 10), 24),
    Curve("joint", "bits", JOINT_BITS, against_snr(8, 11, 13, 15), 24),
    Curve("joint", "bits in a crowd", JOINT_BITS, against_users(16, 24, 40, 56), 16),
    Curve("joint", "packets", JOINT_PACKETS, against_snr(8, 8, 9, 11), 16),
]
