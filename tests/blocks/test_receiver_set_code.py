# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver whose code changes while it runs."""

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from packets import SMALL, bursts, collect, contents, hear, payloads, replay, unpack
from support import live, random_bits, run_chain


def test_no_bit_is_lost_or_added_at_the_change():
    first, second = random_bits(150, 0), random_bits(150, 1)
    link = dcma.Link()
    receiver, sink, top = dcma.receiver(link, 3, "ook"), blocks.vector_sink_b(), gr.top_block()
    receiver.set_threshold(0.4)
    top.connect(receiver, sink)
    with live(top, receiver) as play:
        play(run_chain(first, dcma.transmitter(link, 3, "ook")))
        receiver.set_code(-7)
        play(run_chain(second, dcma.transmitter(link, -7, "ook")))
    assert list(sink.data()) == [*first, *second]
    assert receiver.threshold() == pytest.approx(0.4)


@pytest.mark.parametrize("bits_in", [20, 300, 500])
def test_a_burst_that_has_begun_ends_in_its_own_code(bits_in):
    begun, late, new = payloads(20, 20, 20)
    old_code = bursts(SMALL, 3, [begun, late])
    cut = bits_in * int(SMALL.samples_per_bit)
    receiver, top = dcma.packet_receiver(SMALL, 3), gr.top_block()
    messages = collect(top, receiver)
    with live(top, receiver) as play:
        play(old_code[:cut])
        receiver.set_code(3)
        receiver.set_code(5)
        receiver.set_code(-5.0)
        play(old_code[cut:])
        play(bursts(SMALL, -5, [new]))
    heard = [(p.payload, p.code, p.sample) for p in map(unpack, messages())]
    assert heard == [(begun, 3, 0), (new, -5, len(old_code))]


def test_a_bad_code_changes_nothing():
    bits, streamer = random_bits(100), dcma.receiver(SMALL, 3)
    receiver = dcma.packet_receiver(SMALL, 3)
    for block in streamer, receiver:
        with pytest.raises(ValueError, match="code 0"):
            block.set_code(0)
    assert np.array_equal(run_chain(bits, dcma.transmitter(SMALL, 3), streamer), bits)
    assert contents(hear(receiver, replay(bursts(SMALL, 3, [b"kept"])))) == [b"kept"]
