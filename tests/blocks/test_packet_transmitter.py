# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts, their tags, and the queue that never drops silently."""

import os
import signal
import threading
from concurrent import futures
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dcma, gr
from gnuradio import pdu as pdu_blocks
from packets import (
    SMALL,
    bursts,
    collect,
    contents,
    hear,
    payloads,
    pdu,
    replay,
    sender,
    unpack,
)

PDUS = pmt.intern("pdus")


def received(samples):
    return contents(hear(dcma.packet_receiver(SMALL, 3), replay(samples)))


def recorded(transmitter):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(transmitter, sink)
    return top, sink


@pytest.mark.parametrize("chunk", [7, 10_000_000])
def test_bursts_are_tagged_complete_and_on_one_bit_grid(chunk):
    link = dcma.Link(swing=1e-6, bit_period=2.0137e-6)
    top, sink = recorded(sender(link, 3, payloads(0, 5, 5)))
    top.run(chunk)
    samples = np.array(sink.data())
    starts, ends = (
        [tag.offset for tag in sink.tags() if str(tag.key) == key]
        for key in ("tx_sob", "tx_eob")
    )
    assert len(starts) == 3
    assert [*starts, len(samples)] == [0, *np.add(ends, 1)]
    assert not any(samples[end - 31 : end + 1].any() for end in ends)

    idle = np.ceil((len(dcma.phaser_taps(link, 3)) + 32) / link.samples_per_bit)
    bits = np.cumsum([440 + idle, 520 + idle, 520 + idle])
    assert np.array_equal(np.add(ends, 1), np.floor(bits * link.samples_per_bit))


def test_amplitude_scales_the_burst():
    assert np.allclose(bursts(SMALL, 3, [b"x"], amplitude=0.25), bursts(SMALL, 3, [b"x"]) / 4)


def test_nothing_sent_is_an_empty_stream():
    assert len(bursts(SMALL, 3, [])) == 0


def test_send_waits_for_room_and_loses_nothing():
    sent = payloads(*range(30))
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    assert transmitter.send(sent[0])
    assert not transmitter.send(b"no room", timeout=0)
    assert not transmitter.send(b"no room", timeout=0.15)
    top, sink = recorded(transmitter)
    top.start()
    assert all(transmitter.send(payload) for payload in sent[1:])
    transmitter.finish()
    assert not transmitter.send(b"too late")
    top.wait()
    assert received(sink.data()) == sent


def test_stop_ends_the_flowgraph_and_frees_a_waiting_sender():
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    top = gr.top_block()
    top.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    flowing = threading.Event()

    def flood():
        while transmitter.send(bytes(1500)):
            flowing.set()

    with ThreadPoolExecutor() as pool:
        top.start()
        flooding = pool.submit(flood)
        assert flowing.wait(60)
        top.stop()
        top.wait()
        flooding.result(60)


def test_the_end_of_the_stream_frees_a_waiting_sender():
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    top = gr.top_block()
    top.connect(transmitter, blocks.head(8, 1000), blocks.null_sink(8))
    top.start()
    while transmitter.send(bytes(1500)):
        pass
    top.wait()
    assert not transmitter.send(b"")


def test_send_waits_through_a_lock_and_the_burst_that_it_cuts_is_sent_again():
    sent = payloads(*[200] * 30)
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    top, receiver = gr.top_block(), dcma.packet_receiver(SMALL, 3)
    top.connect(transmitter, receiver)
    heard = collect(top, receiver)
    top.start()
    with ThreadPoolExecutor(1) as pool:
        results = [pool.submit(transmitter.send, payload) for payload in sent]
        for result in results[2::3]:
            result.result()
            top.lock()
            top.unlock()
    transmitter.finish()
    top.wait()
    assert all(result.result() for result in results)
    # A frame that lacks only its last few pulses can be decoded, and so come twice.
    assert list(dict.fromkeys(contents(map(unpack, heard())))) == sent


def test_a_lock_that_is_held_does_not_turn_a_sender_away():
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    top = gr.top_block()
    top.connect(transmitter, blocks.null_sink(8))
    top.start()
    top.lock()
    with ThreadPoolExecutor(1) as pool:
        results = [pool.submit(transmitter.send, bytes(2304)) for _ in range(3)]
        futures.wait(results, timeout=0.3)
        top.unlock()
    transmitter.finish()
    top.wait()
    assert all(result.result() for result in results)


def test_ctrl_c_interrupts_send():
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    transmitter.send(b"")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        transmitter.send(b"")
    signal.signal(signal.SIGINT, previous)


def test_the_stream_ends_after_the_queue_when_upstream_is_done():
    sent = payloads(*[10] * 20)
    transmitter = dcma.packet_transmitter(SMALL, 3)
    top, sink = recorded(transmitter)
    to_pdus = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "length")
    source = blocks.vector_source_b(list(b"".join(sent)))
    top.connect(source, blocks.stream_to_tagged_stream(1, 1, 10, "length"), to_pdus)
    top.msg_connect(to_pdus, "pdus", transmitter, "pdus")
    top.run()
    assert received(sink.data()) == sent


def test_symbols_and_bare_vectors_are_payloads():
    transmitter = dcma.packet_transmitter(SMALL, 3)
    text, vector = pmt.intern("TÉST"), pmt.init_u8vector(2, [0, 255])
    for message in text, vector, pmt.cons(pmt.intern("key"), text):
        transmitter._post(PDUS, message)
    transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    heard = hear(dcma.packet_receiver(SMALL, 3), transmitter)
    assert contents(heard) == ["TÉST".encode(), b"\0\xff", "TÉST".encode()]


def test_unfit_and_surplus_messages_are_refused_visibly(capfd):
    transmitter = dcma.packet_transmitter(SMALL, 3, queue_size=2)
    floats = pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0))
    unfit = [pmt.from_long(1), pmt.PMT_NIL, floats, pdu(bytes(2305))]
    for message in [*unfit, pdu(b""), pdu(b"\xff"), pdu(b"surplus")]:
        transmitter._post(PDUS, message)
    transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top, sink = recorded(transmitter)
    refused = collect(top, transmitter, "refused")
    top.run()

    assert received(sink.data()) == [b"", b"\xff"]
    assert transmitter.refused() == len(refused()) == 5
    assert unpack(refused()[-1]).payload == b"surplus"
    log = "".join(capfd.readouterr())
    assert all(why in log for why in ("not a PDU", "over 2304 bytes", "queue is full"))


@pytest.mark.parametrize(
    "mistake, phrase",
    [
        (lambda: dcma.packet_transmitter(SMALL, 0), "code 0"),
        (lambda: dcma.packet_transmitter(SMALL, 3, queue_size=0), "queue size 0"),
        (lambda: dcma.packet_transmitter(SMALL, 3, amplitude=np.nan), "amplitude nan"),
        (lambda: dcma.packet_transmitter(SMALL, 3).send(bytes(2305)), "2305.*0 to 2304"),
        (lambda: dcma.packet_transmitter(SMALL, 3, idle="zeros"), "nothing, silence"),
        (lambda: dcma.packet_transmitter(SMALL, 3, length_tag=100), "length tag 100"),
        (lambda: dcma.packet_transmitter(SMALL, 3).send(b"", -1), "timeout -1"),
    ],
)
def test_bad_arguments_are_named(mistake, phrase):
    with pytest.raises(ValueError, match=phrase):
        mistake()
