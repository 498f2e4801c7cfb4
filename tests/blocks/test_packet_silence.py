# SPDX-License-Identifier: GPL-3.0-or-later
"""idle="silence": senders that share a channel without waiting for each other."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dcma, gr
from packets import SMALL, bursts, collect, contents, payloads, unpack
from support import wait_until


def silent(link=SMALL, code=3):
    return dcma.packet_transmitter(link, code, idle="silence")


def offsets(sink, key):
    return [tag.offset for tag in sink.tags() if str(tag.key) == key]


@pytest.mark.parametrize(
    "joiner",
    [blocks.add_cc, lambda: dcma.los_channel(SMALL, dcma.Channel([[1, 1]], 1e-4))],
    ids=["add", "channel"],
)
def test_an_idle_sender_holds_nobody_up(joiner):
    top, air, heard = gr.top_block(), joiner(), {}
    senders = {code: silent(code=code) for code in (3, -3)}
    for port, (code, sender) in enumerate(senders.items()):
        top.connect(sender, (air, port))
        top.connect(air, receiver := dcma.packet_receiver(SMALL, code))
        heard[code] = collect(top, receiver)
    top.start()
    for code, payload in zip(senders, payloads(2304, 10), strict=True):
        senders[code].send(payload)
        wait_until(heard[code])
        assert contents(map(unpack, heard[code]())) == [payload]
    top.stop()
    top.wait()


def test_whole_bit_periods_of_zeros_surround_the_same_burst():
    link = dcma.Link(1e5, 1e-4)
    top, sender, sink = gr.top_block(), silent(link), blocks.vector_sink_c()
    top.connect(sender, sink)
    top.start()
    wait_until(sink.data)
    sender.send(b"hello")
    burst = bursts(link, 3, [b"hello"])
    wait_until(
        lambda: any(sink.nitems_read(0) > end + 1 for end in offsets(sink, "tx_eob")[:1])
    )
    sender.finish()
    top.wait()
    (start,), (end,) = offsets(sink, "tx_sob"), offsets(sink, "tx_eob")
    before, during, after = np.split(sink.data(), [start, end + 1])
    assert np.array_equal(during, burst)
    for silence in before, after:
        assert len(silence) > 0 and len(silence) % link.samples_per_bit == 0
        assert not silence.any()


def test_silence_never_outruns_real_time():
    link = dcma.Link(1e5, 1e-4)
    top, sink = gr.top_block(), blocks.null_sink(8)
    top.connect(silent(link), blocks.head(8, round(0.3 * link.sample_rate)), sink)
    start = time.monotonic()
    top.run()
    assert time.monotonic() - start > 0.25  # a busy machine only adds to it


def test_bursts_that_outrun_real_time_leave_no_debt():
    link, payload = dcma.Link(100, 0.1), bytes(2304)  # the burst lasts two hours
    length = len(bursts(link, 3, [payload])) + 2
    top, sender, sink = gr.top_block(), silent(link), blocks.null_sink(8)
    sender.send(payload)
    top.connect(sender, blocks.head(8, length), sink)
    top.run()
    assert sink.nitems_read(0) == length


def test_behind_a_slow_throttle_a_packet_waits_for_one_buffer():
    top, sender, sink = gr.top_block(), silent(), blocks.vector_sink_c()
    top.connect(sender, throttle := blocks.throttle(8, 2e5), sink)
    top.start()
    wait_until(lambda: sink.nitems_read(0) > 20_000)
    sender.send(b"")
    played = throttle.nitems_read(0)
    wait_until(lambda: offsets(sink, "tx_sob"))
    top.stop()
    top.wait()
    buffer = 8192
    assert offsets(sink, "tx_sob")[0] - played < 2 * buffer


def test_silence_ends_when_the_source_of_messages_does():
    sender, top, sink = silent(), gr.top_block(), blocks.vector_sink_c()
    sender._post(pmt.intern("pdus"), pmt.intern("last"))
    sender._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.connect(sender, sink)
    top.run()
    assert np.array_equal(sink.data(), bursts(SMALL, 3, [b"last"]))
