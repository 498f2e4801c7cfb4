# SPDX-License-Identifier: GPL-3.0-or-later
import os
import struct
import wave

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.dcma import Link
from gnuradio.dcma.io.formats import wav
from gnuradio.dcma.io.formats.opening import open_recording
from gnuradio.dcma.io.formats.recorder import recording_to
from gnuradio.dcma.io.formats.samples import CS8
from recording_support import SAMPLES, assert_samples, piped, read

RATE = 200_000
LINK = Link(1e5, 1e-4, RATE)
PCM = (SAMPLES.view("f4") * 2**15).astype("<i2").tobytes()


def chunk(name, content, length=None):
    declared = len(content) if length is None else length
    return name + struct.pack("<I", declared) + content + bytes(len(content) % 2)


def fmt(coding=1, channels=2, bits=16, more=b""):
    frame = channels * bits // 8
    fields = struct.pack("<HHIIHH", coding, channels, RATE, RATE * frame, frame, bits)
    return chunk(b"fmt ", fields + more)


def riff(*chunks, length=None, kind=b"RIFF"):
    content = b"".join([b"WAVE", *chunks])
    return kind + struct.pack("<I", len(content) if length is None else length) + content


def rf64(riff_length, length, *after):
    ds64 = chunk(b"ds64", struct.pack("<QQQI", riff_length, length, 0, 0))
    data = chunk(b"data", PCM, 2**32 - 1)
    return riff(ds64, fmt(), data, *after, length=2**32 - 1, kind=b"RF64")


DATA, TAGS = chunk(b"data", PCM), chunk(b"LIST", b"INFO" + chunk(b"INAM", b"a title\0"))
EXTENSIBLE = struct.pack("<HHIH14x", 22, 32, 3, 3)
LAYOUTS = {
    "auxi ahead": riff(fmt(), chunk(b"auxi", bytes(164)), DATA),
    "tags behind": riff(fmt(), DATA, TAGS),
    "odd chunk": riff(chunk(b"JUNK", b"odd"), fmt(), DATA),
    "odd chunk, unpadded": riff(fmt(), chunk(b"auxi", b"<x/>\n")[:-1], DATA),
    "extensible floats": riff(
        fmt(0xFFFE, 2, 32, EXTENSIBLE), chunk(b"data", SAMPLES.tobytes())
    ),
    "lengths of 0": riff(fmt(), chunk(b"data", PCM, 0), length=0),
    "only the data's length 0": riff(fmt(), chunk(b"data", PCM, 0)),
    "lengths of -1": riff(fmt(), chunk(b"data", PCM, 2**32 - 1), length=2**32 - 1),
    "from sox on a pipe": riff(fmt(), chunk(b"data", PCM, 0x7FFFF000), length=0x7FFFF024),
    "stale lengths": riff(fmt(), chunk(b"data", PCM, 400), length=436),
    "RF64": rf64(72 + len(PCM + TAGS), len(PCM), TAGS),
    "RF64 with no lengths": rf64(0, 0),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.wav"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_reads_alike_from_a_file_and_a_pipe(path, layout):
    path.write_bytes(LAYOUTS[layout])
    recording = assert_samples(path)
    assert (recording.about.link, recording.length) == ({"sample_rate": RATE}, len(SAMPLES))
    with piped(LAYOUTS[layout], step=7) as pipe:
        assert_samples(pipe)


@pytest.mark.parametrize("channels", [1, 2, 4])
@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_what_python_writes(path, width, channels):
    numbers = (SAMPLES.view("f4").astype(float) + (width == 1)) * 2 ** (8 * width - 1)
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, width, RATE, 0, "NONE", ""))
        file.writeframes(numbers.astype("<i8").view("u1").reshape(-1, 8)[:, :width].tobytes())
    expected = {1: SAMPLES.view("f4"), 2: SAMPLES, 4: SAMPLES[1::2]}[channels]
    assert assert_samples(path, expected, channels // 4).about.format.real == (channels == 1)


@pytest.mark.parametrize("container", ["WAV", "RF64"])
@pytest.mark.parametrize("coding", ["PCM_U8", "PCM_16", "PCM_24", "FLOAT", "DOUBLE"])
def test_what_gnu_radio_writes(path, container, coding):
    kinds = [getattr(blocks, f"FORMAT_{name}") for name in (container, coding)]
    top, sink = gr.top_block(), blocks.wavfile_sink(str(path), 2, RATE, *kinds, False)
    for port, part in enumerate([SAMPLES.real, SAMPLES.imag]):
        top.connect(blocks.vector_source_f(part), (sink, port))
    top.run()
    sink.close()
    # libsndfile's full scale is one step short of ours.
    np.testing.assert_allclose(read(path)[0].view("f4"), SAMPLES.view("f4"), atol=1 / 128)


def test_a_length_that_has_wrapped_at_4_gib(path):
    path.write_bytes(LAYOUTS["tags behind"])
    os.truncate(path, path.stat().st_size + 2**32)
    with open_recording(path) as recording:
        assert recording.length == len(SAMPLES) + 2**30


def test_a_file_that_is_cut_short_gives_its_start(path):
    path.write_bytes(riff(fmt(), DATA)[:-400])
    samples, recording = read(path)
    np.testing.assert_array_equal(samples, SAMPLES[:-100])
    assert recording.truncated


def test_a_format_corrects_the_header(path):
    path.write_bytes(riff(fmt(bits=8), chunk(b"data", CS8.encode(SAMPLES).tobytes())))
    np.testing.assert_array_equal(read(path, kind=CS8)[0], SAMPLES)


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (riff(fmt(), DATA)[:30], "cut short"),
        (riff(fmt(), TAGS), "cut short"),
        (riff(DATA), "no fmt chunk"),
        (riff(fmt(channels=0), DATA), "no channels"),
        (riff(fmt(coding=7, bits=8), DATA), "coding 7 with 8 bits"),
        (b"", "no WAV header"),
    ],
    ids=range(6),
)
def test_a_broken_file_names_itself_and_the_cause(path, content, phrase):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=f"a.wav: .*{phrase}"):
        read(path)


def test_what_is_written_has_the_plain_header(path):
    with recording_to(path, LINK, [3]) as write:
        write(SAMPLES)
    assert path.read_bytes() == riff(fmt(), DATA)


def test_a_long_recording_becomes_rf64(path, monkeypatch):
    monkeypatch.setattr(wav, "_LONGEST_RIFF", 1000)
    monkeypatch.setattr(wav, "_MOVE_BYTES", 300)
    with recording_to(path, LINK, [3]) as write:
        write(SAMPLES)
    assert path.read_bytes().startswith(b"RF64")
    assert_samples(path)
    top, source = gr.top_block(), blocks.wavfile_source(str(path))
    sinks = [blocks.vector_sink_f() for _ in "IQ"]
    for port, sink in enumerate(sinks):
        top.connect((source, port), sink)
    top.run()
    np.testing.assert_array_equal([sink.data() for sink in sinks], [SAMPLES.real, SAMPLES.imag])
