# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings from GNU Radio's own File Meta Sink."""

import struct
from contextlib import suppress

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from recording_support import SAMPLES, assert_samples, piped, read

RATE = 2.4e6
SHORTS = (SAMPLES.view("f4") * 2**15).astype("i2").tolist()


def record(
    path, source, kind=blocks.GR_FILE_FLOAT, is_complex=True, detached=False, segment=300
):
    size = source.output_signature().sizeof_stream_item(0)
    sink = blocks.file_meta_sink(
        size, str(path), RATE, 1, kind, is_complex, segment, pmt.make_dict(), detached
    )
    top = gr.top_block()
    top.connect(source, sink)
    top.run()
    sink.close()
    return path


def tagged():
    """Each tag starts a segment, and lengthens the headers from there on."""
    tags = [
        gr.python_to_tag([at, pmt.intern(f"k{at}"), pmt.from_long(1), pmt.PMT_F])
        for at in (0, 7, 600)
    ]
    return blocks.vector_source_c(SAMPLES, tags=tags)


@pytest.mark.parametrize("name", ["capture.dat", "capture.cf32", "capture"])
@pytest.mark.parametrize("detached", [False, True])
def test_headers_inline_and_detached(tmp_path, name, detached):
    path = record(tmp_path / name, tagged(), detached=detached)
    assert assert_samples(path).about.link == {"sample_rate": RATE}
    if detached:
        assert_samples(tmp_path / f"{name}.hdr")


def test_a_pipe_and_an_empty_last_segment(tmp_path):
    path = record(tmp_path / "a", blocks.vector_source_c(SAMPLES), segment=500)
    with piped(path.read_bytes()) as pipe:
        assert_samples(pipe)


@pytest.mark.parametrize(
    ("vector", "is_complex"), [(2, False), (2, True), (1, True), (8, True)]
)
def test_complex_shorts(tmp_path, vector, is_complex):
    source = blocks.vector_source_s(SHORTS, vlen=vector)
    assert_samples(record(tmp_path / "a", source, blocks.GR_FILE_SHORT, is_complex, segment=33))


def test_real_floats(tmp_path):
    path = record(tmp_path / "a", blocks.vector_source_f(SAMPLES.real), is_complex=False)
    assert assert_samples(path, SAMPLES.real).about.format.real


def test_the_last_segment_of_a_flowgraph_that_was_killed(tmp_path):
    path = record(tmp_path / "a", blocks.vector_source_c(SAMPLES))
    content, length = path.read_bytes(), b"bytes\x0b" + struct.pack(">Q", 800)
    assert content.count(length) == 1
    path.write_bytes(content.replace(length, length[:6] + bytes(8)))
    assert_samples(path)


@pytest.mark.parametrize(("lost", "kept"), [(80, 990), (900, 900)])
def test_a_cut_in_the_samples_or_in_a_header(tmp_path, lost, kept):
    path = record(tmp_path / "a", blocks.vector_source_c(SAMPLES))
    path.write_bytes(path.read_bytes()[:-lost])
    samples, recording = read(path)
    np.testing.assert_array_equal(samples, SAMPLES[:kept])
    assert recording.truncated


def test_no_damaged_byte_of_a_header_does_worse_than_a_clear_error(tmp_path):
    path = record(tmp_path / "a", blocks.vector_source_c(SAMPLES[:10]))
    content = path.read_bytes()
    for at in range(blocks.METADATA_HEADER_SIZE):
        path.write_bytes(content[:at] + b"\xba" + content[at + 1 :])
        with suppress(ValueError):
            assert len(read(path)[0]) <= len(SAMPLES[:10])


def test_another_program_s_hdr_file_is_left_alone(tmp_path):
    SAMPLES.tofile(tmp_path / "a.cf32")
    (tmp_path / "a.cf32.hdr").write_text("rx_rate size type cplx strt bytes")
    assert assert_samples(tmp_path / "a.cf32").raw
