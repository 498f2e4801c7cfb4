# SPDX-License-Identifier: GPL-3.0-or-later
"""What a stream can do to the packet receiver."""

import queue

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from gnuradio.dcma.blocks.inbox import inbox
from packets import LINK, SMALL, air, bursts, contents, hear, payloads, replay, sender, unpack
from support import random_bits, run_chain

BIT = int(SMALL.samples_per_bit)
SENT = payloads(300, 20, 20)


@pytest.fixture(scope="module")
def stream():
    return run_chain(bursts(SMALL, 3, SENT), air(SMALL, offset=0.1))


@pytest.fixture(scope="module")
def second():
    """Where the second burst begins."""
    return len(bursts(SMALL, 3, SENT[:1]))


def decode(samples, *chain, **settings):
    return hear(dcma.packet_receiver(SMALL, 3), replay(samples), *chain, **settings)


@pytest.mark.parametrize("gain", [1e-9, 1e-4, 1e3, 1e9])
def test_the_gain_changes_nothing(stream, gain):
    scaled, plain = decode(stream * gain), decode(stream)
    assert contents(scaled) == SENT
    for a, b in zip(scaled, plain, strict=True):
        assert (a.sample, a.snr_db) == (b.sample, pytest.approx(b.snr_db, abs=0.01))


def test_a_weak_burst_follows_a_strong_one_and_back(stream):
    assert contents(decode(np.concatenate([stream * 1e3, stream * 1e-4, stream]))) == SENT * 3


@pytest.mark.parametrize("dc", [0.1, 30j])
def test_dc_neither_triggers_nor_deafens(stream, dc):
    samples = np.concatenate([np.zeros(50_000), stream]) + dc
    assert contents(decode(samples)) == SENT


@pytest.mark.parametrize("poison", [0, np.nan, np.inf, -np.inf * 1j, 3e38, 1e11])
def test_the_packet_after_a_poisoned_stretch_decodes(stream, second, poison):
    samples = stream.copy()
    samples[1000 * BIT : second] = poison
    assert contents(decode(samples)) == SENT[1:]


@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_few_poisoned_samples_cost_nothing(stream, poison):
    samples = stream.copy()
    samples[::997] = poison
    assert contents(decode(samples)) == SENT


def test_a_spike_in_a_payload_is_corrected(stream):
    samples = stream.copy()
    samples[1000 * BIT] = 30
    assert contents(decode(samples)) == SENT


@pytest.mark.parametrize("kept_bits", [40, 130, 200, 255, 300, 400, 3000])
@pytest.mark.parametrize("off_grid", [0, 1, 17])
def test_the_packet_right_after_lost_samples_decodes(stream, second, kept_bits, off_grid):
    samples = np.concatenate([stream[: kept_bits * BIT + off_grid], stream[second:]])
    assert contents(decode(samples)) == SENT[1:]


def test_many_packets_cut_short_in_a_row_hide_nothing(stream, second):
    stubs = [stream[: 500 * BIT + extra] for extra in (0, 0, 3, 11, 0)]
    assert contents(decode(np.concatenate([*stubs, stream[second:]]))) == SENT[1:]


def test_a_preamble_is_found_once_wherever_it_begins():
    burst = bursts(SMALL, 3, [b""])
    gaps = np.random.default_rng(0).integers(0, 200 * BIT, 200)
    samples = np.concatenate([np.pad(burst, (gap, 0)) for gap in gaps])
    starts = np.cumsum(gaps + len(burst)) - len(burst)
    assert [packet.sample for packet in decode(samples)] == list(starts)


@pytest.mark.parametrize("chunk", [1, 13, 4097])
def test_chunking_changes_nothing(stream, second, chunk):
    samples = stream[second:]
    assert decode(samples, chunk=chunk) == decode(samples)


@pytest.mark.parametrize("length", [0, 1, 2, 300 * BIT])
def test_a_stream_too_short_for_a_packet_just_ends(stream, length):
    assert decode(stream[:length]) == []


def test_a_stream_that_ends_in_the_last_pulse_still_delivers():
    burst = bursts(SMALL, 3, [b"last"], fec=False)
    last_pulse_centre = (364 + 64 - 1) * BIT + len(dcma.phaser_taps(SMALL, 3)) // 2
    assert contents(decode(burst[: last_pulse_centre + 15])) == [b"last"]


def test_noise_and_unframed_pulses_deliver_nothing():
    silence = blocks.null_source(gr.sizeof_gr_complex), blocks.head(gr.sizeof_gr_complex, 10**7)
    assert hear(dcma.packet_receiver(SMALL, 3), *silence, air(SMALL)) == []
    bits = blocks.vector_source_b([1] * 5000 + random_bits(100_000).tolist())
    assert hear(dcma.packet_receiver(SMALL, 3), bits, dcma.transmitter(SMALL, 3, "ook")) == []


@pytest.mark.parametrize("link", [LINK, dcma.Link(swing=0.4e-6, sample_rate=12.5e6)])
def test_a_live_stream_delivers_each_packet_before_the_next_is_sent(link):
    transmitter, receiver = dcma.packet_transmitter(link, 3), dcma.packet_receiver(link, 3)
    top, heard = gr.top_block(), queue.Queue()
    listener = inbox(heard.put)
    top.connect(transmitter, air(link, 25, ppm=40, delay=0.5), receiver)
    top.msg_connect(receiver, "pdus", listener, "in")
    top.start()
    try:
        for payload in payloads(0, 200, 1, 0):
            transmitter.send(payload)
            assert unpack(heard.get(timeout=60)).payload == payload
            top.lock()
            top.unlock()
    finally:
        top.stop()
        top.wait()


def test_a_receiver_serves_one_flowgraph_after_another():
    receiver = dcma.packet_receiver(SMALL, 3)
    for payload in payloads(3, 4):
        (packet,) = hear(receiver, sender(SMALL, 3, [payload]))
        assert (packet.payload, packet.sample) == (payload, 0)


@pytest.mark.parametrize("max_cfo", [-1, np.nan, 5.1e6])
def test_a_bad_frequency_search_is_refused(max_cfo):
    with pytest.raises(ValueError, match=r"max carrier offset .* outside 0 to 5e\+06 Hz"):
        dcma.packet_receiver(LINK, 3, max_cfo)
