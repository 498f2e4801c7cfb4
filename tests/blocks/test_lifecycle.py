# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that are built, started and stopped over and over, and absurd requests."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import blocks, dcma, gr

LINK = dcma.Link(swing=2e-6)


def cycle(number):
    """Every block of ours, stopped in mid-stream or before it has begun."""
    top = gr.top_block()
    source, sender = blocks.vector_source_b([1, 0, 1], True), dcma.packet_transmitter(LINK, 5)
    air = dcma.los_channel(LINK, dcma.Channel([[1, 1]]), 20)
    encoder = dcma.phaser(dcma.phaser_taps(LINK, 3))
    top.connect(source, dcma.dook_encoder(), dcma.pulse_generator(LINK), encoder, air)
    top.connect(source, dcma.transmitter(LINK, -3), (air, 1))
    top.connect(sender, dcma.packet_receiver(LINK, 5))
    sink = blocks.null_sink(1)
    top.connect(air, dcma.threshold_detector(LINK), dcma.dook_decoder(), sink)
    top.connect(air, dcma.receiver(LINK, 3), (sink, 1))
    top.connect(air, dcma.joint_receiver(LINK, [3]), (sink, 2))
    if number % 3:
        sender.send(b"cut short")
    top.start()
    while number % 2 and not air.nitems_written(0):
        pass
    top.stop()
    top.wait()
    top.disconnect_all()


def footprint():
    """Resident bytes, open files and threads."""
    me = Path("/proc/self")
    pages = int((me / "statm").read_text().split()[1])
    return pages * resource.getpagesize(), *(
        len(list((me / n).iterdir())) for n in ("fd", "task")
    )


def test_500_cycles_neither_hang_nor_leak():
    for number in range(100):
        cycle(number)
    memory, files, threads = footprint()
    for number in range(400):
        cycle(number)
    after = footprint()
    # One cycle's kernels hold several megabytes.
    assert after[0] - memory < 20e6
    assert after[1] <= files
    assert after[2] <= threads + 2  # the last waiter may not have exited yet


BIGGEST = "Link(1e7, 1e-3, 1.25e8)"


@pytest.mark.parametrize(
    "call",
    [
        "Link(swing=1e3)",
        "default_codes(10**12)",
        "Channel.random(Link(), 10**6)",
        "phaser_taps(Link(), 10**9)",
        "phaser_taps(Link(1e7, 1e-3, 1e9, 1e-4), 1001)",
        "phaser([0] * (2**20 + 1))",
        "pulse_generator(Link(), tail=1e9)",
        "los_channel(Link(), Channel([[1] * 9] * 2, [[0], [0.8]]))",
        "packet_transmitter(Link(), 3, queue_size=10**12)",
        "packet_receiver(Link(), 3, max_cfo=1e12)",
        f"joint_receiver({BIGGEST}, default_codes(200))",
    ],
)
def test_input_past_a_limit_is_refused_under_a_memory_cap(call):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20, 500 * 2**20))

    result = subprocess.run(
        [sys.executable, "-c", f"from gnuradio.dcma import *; {call}"],
        preexec_fn=cap,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert result.stderr.splitlines()[-1].startswith("ValueError: ")
