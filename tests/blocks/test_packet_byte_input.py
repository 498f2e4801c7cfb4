# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's input of bytes, which makes a fast source wait."""

import pmt
import pytest
from gnuradio import blocks, dcma, gr, pdu
from packets import SMALL, collect, contents, hear, payloads, unpack
from support import wait_until


def transmitter(**settings):
    return dcma.packet_transmitter(SMALL, 3, length_tag="packet_len", **settings)


def tagged(data, lengths):
    """A source of bytes, with a length tag at each offset in lengths."""
    tags = [
        gr.python_to_tag((offset, pmt.intern("packet_len"), pmt.to_pmt(length), pmt.PMT_F))
        for offset, length in lengths.items()
    ]
    return blocks.vector_source_b(list(data), tags=tags)


@pytest.mark.parametrize(
    "idle, chunk", [("nothing", 10**7), ("silence", 10**7), ("nothing", 37)]
)
def test_a_file_arrives_whole_with_its_short_last_packet(tmp_path, idle, chunk):
    sent = payloads(*[50] * (10 if chunk < 100 else 100), 7)
    (tmp_path / "file").write_bytes(b"".join(sent))
    sender = transmitter(queue_size=1, idle=idle)
    source = blocks.file_source(1, str(tmp_path / "file"))
    cutter = blocks.stream_to_tagged_stream(1, 1, 50, "packet_len")
    heard = hear(dcma.packet_receiver(SMALL, 3), source, cutter, sender, chunk=chunk)
    assert contents(heard) == sent
    assert sender.refused() == 0


def test_unfit_bytes_are_refused_whole_and_each_fault_is_named_once(capfd):
    stray, first, huge, unmeasured, last = parts = payloads(5000, 2304, 2305, 9, 1)
    lengths = {5000: 2304, 5001: 1, 7304: 2305, 9609: "nine", 9610: -1, 9618: 1}
    top, sender, receiver = gr.top_block(), transmitter(), dcma.packet_receiver(SMALL, 3)
    top.connect(tagged(b"".join(parts), lengths), sender, receiver)
    heard, refused = collect(top, receiver), collect(top, sender, "refused")
    top.run()
    assert contents(map(unpack, heard())) == [first, last]
    assert b"".join(contents(map(unpack, refused()))) == stray + huge + unmeasured
    log = "".join(capfd.readouterr())
    assert (log.count("no length tag"), log.count("over 2304 bytes")) == (2, 1)


def test_send_works_while_the_input_is_idle():
    top, sender, receiver = gr.top_block(), transmitter(), dcma.packet_receiver(SMALL, 3)
    top.connect(pdu.pdu_to_tagged_stream(gr.types.byte_t, "packet_len"), sender, receiver)
    heard = collect(top, receiver)
    top.start()
    sender.send(b"by hand")
    wait_until(heard)
    top.stop()
    top.wait()
    assert contents(map(unpack, heard())) == [b"by hand"]
