# SPDX-License-Identifier: GPL-3.0-or-later
"""set_code and set_amplitude on the two transmitters."""

import itertools

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dcma, gr, pdu
from packets import SMALL, bursts, contents, hear, payloads, replay, sender
from packets import pdu as message
from support import wait_until

OVERLAPPING = dcma.Link(swing=4e-6, bit_period=1.013e-6)


def modulated(bits, code, amplitude=1.0):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    block = dcma.transmitter(OVERLAPPING, code, "ook", amplitude)
    top.connect(blocks.vector_source_b(bits), block, sink)
    top.run()
    return np.array(sink.data())


@pytest.mark.parametrize("old, new", [(3, -41), (41, 3)])
def test_pulses_that_have_begun_end_in_the_old_code(old, new):
    feed = pdu.pdu_to_tagged_stream(gr.types.byte_t, "length")
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(feed, block := dcma.transmitter(OVERLAPPING, old, "ook"), sink)
    top.start()
    feed._post(pmt.intern("pdus"), message([1] * 20))
    wait_until(lambda: len(sink.data()) == int(20 * OVERLAPPING.samples_per_bit))
    block.set_amplitude(0.5)
    block.set_code(new)
    feed._post(pmt.intern("pdus"), message([1]))
    wait_until(lambda: block.nitems_read(0) == 21)
    feed._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()

    parts = modulated([1] * 20, old), modulated([0] * 20 + [1], new, 0.5), sink.data()
    longest = max(map(len, parts))
    before, after, sent = (np.pad(part, (0, longest - len(part))) for part in parts)
    assert np.allclose(sent, before + after, atol=1e-6)


def test_a_change_before_the_first_burst_is_as_good_as_an_argument():
    block = sender(SMALL, 3, [b"hello"])
    block.set_code(-19.0)  # as a slider gives it
    block.set_amplitude(0.25)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(block, sink)
    top.run()
    assert np.array_equal(sink.data(), bursts(SMALL, -19, [b"hello"], amplitude=0.25))


def test_no_change_spoils_a_burst():
    sent, codes = payloads(*[30] * 20), itertools.cycle([3, -41])
    block = dcma.packet_transmitter(SMALL, 3, queue_size=1)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(block, sink)
    top.start(500)
    for number, payload in enumerate(sent):
        block.send(payload)
        if number % 5 == 0:
            block.set_code(next(codes))
        block.set_amplitude(1 + number % 2)
    block.finish()
    top.wait()
    heard = [
        contents(hear(dcma.packet_receiver(SMALL, c), replay(sink.data()))) for c in (3, -41)
    ]
    assert all(heard) and sorted(heard[0] + heard[1]) == sorted(sent)


def test_a_bad_change_is_named_and_changes_nothing():
    block = sender(SMALL, 3, [b""])
    for change, value, phrase in [
        (block.set_code, 0, "code 0"),
        (block.set_code, 2.5, "code 2.5"),
        (block.set_code, [-1, 1], "code"),
        (block.set_amplitude, -1, "amplitude -1"),
    ]:
        with pytest.raises(ValueError, match=phrase):
            change(value)
    block.set_amplitude(1)
    assert contents(hear(dcma.packet_receiver(SMALL, 3), block)) == [b""]
