# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block owes the scheduler."""

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from hypothesis import given, settings
from hypothesis import strategies as st
from support import random_bits, run_chain

LINK = dcma.Link(1e6, 8e-6, 1.7e6, 17.3e-6)
BITS = random_bits(300)


def air():
    return dcma.los_channel(LINK, dcma.Channel(0.5j, 4.4e-6), 22, 0, 900, 80)


def received():
    return run_chain(BITS, dcma.transmitter(LINK, 3), air())


def decoded():
    return run_chain(received(), dcma.phaser(dcma.phaser_taps(LINK, -3)))


BLOCKS = {
    "dook_encoder": (dcma.dook_encoder, lambda: BITS),
    "dook_decoder": (dcma.dook_decoder, lambda: BITS),
    "pulse_generator": (lambda: dcma.pulse_generator(LINK, "gaussian", 1e-5), lambda: BITS),
    "transmitter": (lambda: dcma.transmitter(LINK, 3), lambda: BITS),
    "phaser": (lambda: dcma.phaser(dcma.phaser_taps(LINK, 3)), received),
    "los_channel": (air, received),
    "threshold_detector": (lambda: dcma.threshold_detector(LINK), decoded),
    "receiver": (lambda: dcma.receiver(LINK, 3, detector="coherent"), received),
}


@pytest.mark.parametrize("chunk", [1, 7, 101, 4099])
@pytest.mark.parametrize("name", BLOCKS)
def test_output_does_not_depend_on_the_cuts(name, chunk):
    make, items = BLOCKS[name]
    whole = run_chain(items(), make())
    assert len(whole) >= len(BITS)
    np.testing.assert_allclose(run_chain(items(), make(), chunk=chunk), whole, atol=2e-6)


@pytest.mark.parametrize("name", BLOCKS)
def test_an_empty_stream_ends_cleanly(name):
    assert len(run_chain([], BLOCKS[name][0]())) == 0


def test_a_receivers_source_has_room_to_run_ahead():
    class source(gr.sync_block):
        def work(self, _, outputs):
            self.room = len(outputs[0])
            return -1

    top, first = gr.top_block(), source("source", [], [np.complex64])
    receiver = dcma.receiver(LINK, 3)
    top.connect(first, receiver, blocks.null_sink(1))
    top.run()
    assert first.room >= 32_000  # half the buffer


@pytest.mark.parametrize("count", [1, 2, 31, 63, 64, 65, 129])
def test_short_streams_come_back_whole(count):
    link, bits = dcma.Link(), np.append(1, random_bits(count - 1, count))
    assert run_chain(bits, dcma.transmitter(link, 3), dcma.receiver(link, 3)).tolist() == list(
        bits
    )


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    dsbp=st.floats(1, 300),
    oversampling=st.floats(1.25, 5),
    swings_a_bit=st.floats(2, 5),
    code=st.integers(-40, 40).filter(bool),
    modulation=st.sampled_from(["ook", "dook"]),
    detector=st.sampled_from(["envelope", "coherent"]),
    delay=st.floats(0, 0.5),
    chunk=st.integers(3, 9000),
    seed=st.integers(0, 999),
)
def test_any_link_carries_any_bits(
    dsbp, oversampling, swings_a_bit, code, modulation, detector, delay, chunk, seed
):
    link = dcma.Link(1e6, dsbp / 1e6, oversampling * 1e6, swings_a_bit * dsbp / 1e6)
    bits = random_bits(200, seed)
    # Within a pulse's width of half a bit, a delay may or may not add a leading zero.
    delay *= link.bit_period - 2 / link.bandwidth
    output = run_chain(
        bits,
        dcma.transmitter(link, code, modulation),
        dcma.los_channel(link, dcma.Channel(1, delay, 1e9), 30, seed),
        dcma.receiver(link, code, modulation, detector),
        chunk=chunk,
    )
    assert output.tolist() == bits.tolist()
