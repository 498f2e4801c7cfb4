# SPDX-License-Identifier: GPL-3.0-or-later
"""The joint receiver on a stream that goes on: when packets come, and changes of code."""

import queue

import numpy as np
import pmt
import pytest
from crowd import errors, numpy_band, random_rows
from frame_pattern import frame
from gnuradio import blocks, dcma, gr
from packets import SMALL, bursts, collect, contents, unpack
from support import live, wait_until

PERIOD = int(SMALL.samples_per_bit)
WINDOWS = np.zeros(1000 * PERIOD)  # enough to push out whatever the receiver holds


class tagged_burst(gr.sync_block):
    """A burst that ends in tx_eob, then zeros: too often for a pause, too few for a window.

    Samples put in ``rest`` end the stream.
    """

    def __init__(self, samples):
        super().__init__("tagged_burst", None, [np.complex64])
        self.rest, self._left, self._last = queue.Queue(), samples, False
        self._end = len(samples) - 1

    def work(self, _, outputs):
        if self.nitems_written(0) == 0:
            self.add_item_tag(0, self._end, pmt.intern("tx_eob"), pmt.PMT_T)
        if len(self._left) == 0:
            if self._last:
                return -1
            try:
                self._left, self._last = self.rest.get(timeout=0.05), True
            except queue.Empty:
                self._left = np.zeros(1)
        now, self._left = np.split(self._left, [len(outputs[0])])
        outputs[0][: len(now)] = now
        return len(now)


def station(codes):
    """A flowgraph, its receiver, and a function that lists the packets so far."""
    receiver, top = dcma.joint_receiver(SMALL, codes, packets=True), gr.top_block()
    messages = collect(top, receiver)
    return top, receiver, lambda: [unpack(message) for message in messages()]


def test_the_end_of_a_burst_delivers_its_packet_once():
    top, receiver, heard = station([3, 5])
    source = tagged_burst(bursts(SMALL, 3, [b"last"]))
    top.connect(source, receiver)
    top.start()
    try:
        wait_until(heard)
    finally:
        source.rest.put(WINDOWS)
        top.wait()
    assert contents(heard()) == [b"last"]


def test_a_pause_delivers_the_last_packet_once_and_spoils_none_that_it_cuts():
    top, receiver, heard = station([3, 5])
    first = bursts(SMALL, 3, [b"first"])
    samples = np.append(first, bursts(SMALL, 3, [b"second"]))
    cut = len(first) + 50 * PERIOD
    with live(top, receiver) as play:
        play(samples[:cut])
        wait_until(heard)
        play(samples[cut:])
        wait_until(lambda: len(heard()) > 1)
        play(WINDOWS)
    assert contents(heard()) == [b"first", b"second"]


def test_stop_publishes_the_last_packet_once():
    """The next block may have stopped first, and then the packet waits in its queue."""
    receiver, store = dcma.joint_receiver(SMALL, [3, 5], packets=True), blocks.message_debug()
    top, port = gr.top_block(), pmt.intern("store")
    top.msg_connect(receiver, "pdus", store, "store")
    with live(top, receiver) as play:
        play(bursts(SMALL, 3, [b"last"]))
        top.stop()
    messages = [store.get_message(n) for n in range(store.num_messages())]
    messages += [store.delete_head_nowait(port) for _ in range(store.nmsgs(port))]
    assert contents(map(unpack, messages)) == [b"last"]


def test_new_codes_for_packets_leave_a_packet_in_flight_alone():
    top, receiver, heard = station([3, 5])
    patterns = [frame(5, bytes(40)), frame(3, b"goes"), np.pad(frame(-7, b"comes"), (900, 0))]
    (samples,) = numpy_band(SMALL, [5, 3, -7], patterns, 25)
    cut = (len(patterns[1]) + 10) * PERIOD
    with live(top, receiver) as play:
        play(samples[:cut])
        receiver.set_codes([-7, 9, 5])
        play(samples[cut:])
        play(bursts(SMALL, 3, [b"too late"]))
    expected = [(3, b"goes"), (5, bytes(40)), (-7, b"comes")]
    assert [(packet.code, packet.payload) for packet in heard()] == expected


def test_new_codes_for_bits_move_the_outputs_and_lose_no_bit_period():
    rows = random_rows(3, 1200)
    (samples,) = numpy_band(SMALL, [3, 5, -7], rows, 25)
    receiver, top = dcma.joint_receiver(SMALL, [3, 5], "ook"), gr.top_block()
    kept, changed = sinks = blocks.vector_sink_b(), blocks.vector_sink_b()
    for port, sink in enumerate(sinks):
        top.connect((receiver, port), sink)
    with live(top, receiver) as play:
        play(samples[: 600 * PERIOD])
        receiver.set_codes([3, -7])
        play(samples[600 * PERIOD :])
    assert errors(rows[0], kept.data()) == 0
    assert errors(rows[1, :256], changed.data()) == 0
    assert errors(rows[2, 600:], changed.data(), range(599, 603)) == 0


@pytest.mark.parametrize(
    ("codes", "phrase"),
    [([3], "one for each output"), ([3, 3], "duplicate"), ([3, 0], "code 0")],
)
def test_bad_codes_change_nothing(codes, phrase):
    receiver = dcma.joint_receiver(SMALL, [3, 5])
    with pytest.raises(ValueError, match=phrase):
        receiver.set_codes(codes)
    assert receiver.response(5).shape == (1, 0)
