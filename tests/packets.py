# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for the tests of the packet blocks."""

from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio import blocks, dcma, gr

LINK = dcma.Link()
SMALL = dcma.Link(swing=1e-6)  # a tenth of the samples, where the DSBP is beside the point


def payloads(*lengths, seed=0):
    generator = np.random.default_rng(seed)
    return [generator.bytes(length) for length in lengths]


def pdu(payload):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(payload), list(payload)))


def unpack(message):
    """A PDU's dictionary as attributes, with its payload."""
    payload = bytes(pmt.u8vector_elements(pmt.cdr(message)))
    return SimpleNamespace(payload=payload, **(pmt.to_python(pmt.car(message)) or {}))


def contents(packets):
    return [packet.payload for packet in packets]


def sender(link, code, sent, **settings):
    """A transmitter that sends these payloads and ends."""
    block = dcma.packet_transmitter(link, code, queue_size=len(sent) + 1, **settings)
    assert all(block.send(payload) for payload in sent)
    block.finish()
    return block


def collect(top, block, port="pdus"):
    """Returns a function that lists what the block has published."""
    store = blocks.message_debug()
    top.msg_connect(block, port, store, "store")
    return lambda: [store.get_message(i) for i in range(store.num_messages())]


def bursts(link, code, sent, **settings):
    """The samples that carry these payloads."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(sender(link, code, sent, **settings), sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def hear(receiver, *chain, chunk=10_000_000):
    """The packets that a receiver finds behind blocks in series."""
    top = gr.top_block()
    top.connect(*chain, receiver)
    messages = collect(top, receiver)
    top.run(chunk)
    return [unpack(message) for message in messages()]


def replay(samples):
    return blocks.vector_source_c(np.asarray(samples, np.complex64).tolist())


def air(link, snr_db=20, offset=0.0, ppm=0.0, delay=0.0, seed=0):
    """One path. The offset is times 1/swing, and the delay is in samples."""
    channel = dcma.Channel(np.exp(1j * seed), delay / link.sample_rate)
    return dcma.los_channel(link, channel, snr_db, seed, offset / link.swing, ppm)
