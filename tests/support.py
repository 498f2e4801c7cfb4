# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers that many tests share."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import forked
import numpy as np
import pmt
from gnuradio import blocks, gr

SOURCES = {1: blocks.vector_source_b, 4: blocks.vector_source_f, 8: blocks.vector_source_c}
SINKS = {
    1: (blocks.vector_sink_b, np.uint8),
    4: (blocks.vector_sink_f, np.float32),
    8: (blocks.vector_sink_c, np.complex64),
}
DCMA = [sys.executable, "-P", "-m", "gnuradio.dcma"]


def random_bits(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, dtype=np.uint8)


def random_samples(count, seed=0):
    """Complex Gaussian samples of unit power."""
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) / np.float32(np.sqrt(2))


def tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def source(items, block, port=0, tags=()):
    """A source of the type that the block's input takes."""
    size = block.input_signature().sizeof_stream_item(port)
    return SOURCES[size](np.asarray(items, SINKS[size][1]).tolist(), False, 1, list(tags))


def run_ports(block, inputs, outputs=1, chunk=10_000_000):
    """Run one block on several inputs, at most chunk items a call. Returns its outputs."""
    top = gr.top_block()
    for port, items in enumerate(inputs):
        top.connect(source(items, block, port), (block, port))
    kinds = [SINKS[block.output_signature().sizeof_stream_item(p)] for p in range(outputs)]
    sinks = [make() for make, _ in kinds]
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    top.run(chunk)
    return [np.array(s.data(), dtype) for s, (_, dtype) in zip(sinks, kinds, strict=True)]


def run_chain(items, *chain, chunk=10_000_000):
    """Run items through blocks in series, at most chunk items a call."""
    make, dtype = SINKS[chain[-1].output_signature().sizeof_stream_item(0)]
    sink = make()
    top = gr.top_block()
    top.connect(source(items, chain[0]), *chain, sink)
    top.run(chunk)
    return np.array(sink.data(), dtype)


def wait_until(condition, timeout=120):
    """Poll for what gives no signal: a file, or a running flowgraph."""
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def live(top, receiver):
    """Runs top. Gives a function that returns once the receiver has taken some samples."""
    reader, writer = os.pipe()
    top.connect(blocks.file_descriptor_source(gr.sizeof_gr_complex, reader), receiver)
    top.start()
    written = 0

    def play(samples):
        nonlocal written
        written += len(samples)
        pipe.write(samples.astype(np.complex64).tobytes())
        pipe.flush()
        # A block with no stream output leaves its last sample in the buffer.
        held = receiver.output_signature().max_streams() == 0
        wait_until(lambda: receiver.nitems_read(0) == written - held)

    with os.fdopen(writer, "wb") as pipe:
        yield play
    top.wait()


def command(*words, **settings):
    """Run the dcma command in its own process: a quick fork, where the settings allow."""
    words = list(map(str, words))
    if settings.keys() <= {"cwd"}:
        return forked.run(words, **settings)
    return subprocess.run([*DCMA, *words], capture_output=True, text=True, **settings)


def command_json(*words, **settings):
    """The strict JSON that a successful command prints."""
    result = command(*words, "--json", **settings)
    assert result.returncode == 0, result.stderr

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(result.stdout, parse_constant=refuse)


def assert_refused(result, status, *phrases):
    """The command failed with that status and one line that holds every phrase."""
    assert result.returncode == status, result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr
    for phrase in phrases:
        assert phrase in result.stderr
