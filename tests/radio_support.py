# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for the tests of radios. Every radio here is type=virtual."""

import itertools
import time

import numpy as np
from gnuradio import blocks, gr
from gnuradio.dcma import Link
from gnuradio.dcma.blocks.running import run_to_end
from gnuradio.dcma.io.radio.ends import open_sink, open_source
from gnuradio.dcma.io.radio.faults import Faults
from gnuradio.dcma.io.radio.settings import Radio
from gnuradio.dcma.io.streams import Failures, chunk_sink, chunk_source

_SERIALS = itertools.count()


def radio(args="", soapy=False, **settings):
    """A radio that shares its device with no other."""
    own = f"{'driver=uhd,' * soapy}type=virtual,serial={next(_SERIALS)},{args}"
    return Radio(own.rstrip(","), soapy=soapy, **settings)


def loop_back(radio, sent, pause=0.0, link=None):
    """Everything heard until the burst has passed, and the radio's faults."""

    def slowly():
        for chunk in np.array_split(sent.astype(np.complex64), 10):
            time.sleep(pause)
            yield chunk[np.newaxis]

    top, heard, failures = gr.top_block(), [], Failures()
    source, sink = open_source(radio, link or Link()), open_sink(radio, link or Link())
    feed = chunk_source(slowly(), 1, failures)
    keep = chunk_sink(np.complex64, lambda chunk: heard.append(chunk.copy()), failures)
    top.connect(feed, sink)
    top.connect(source, keep)

    def stop_after_the_burst():
        if heard and not heard[-1].any() and any(chunk.any() for chunk in heard):
            top.stop()

    run_to_end(top, stop_after_the_burst)
    sink.await_bursts(1)
    return np.concatenate(heard), Faults(source.overflows, sink.underflows)


def send(sink, samples):
    top = gr.top_block()
    top.connect(blocks.vector_source_c(samples), sink)
    top.run()


def listen(radio, count, link=None, antennas=1):
    """The first samples, with a row for each antenna if there are several."""
    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(antennas)]
    source = open_source(radio, link or Link(), antennas)
    for antenna, sink in enumerate(sinks):
        top.connect((source, antenna), blocks.head(gr.sizeof_gr_complex, count), sink)
    run_to_end(top, lambda: all(len(s.data()) == count for s in sinks) and top.stop())
    return np.array([sink.data() for sink in sinks]).squeeze()


def trimmed(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.1)
    return samples[loud[0] : loud[-1] + 1]


def random_phases(count):
    return 0.5 * np.exp(2j * np.pi * np.random.default_rng(0).random(count))
