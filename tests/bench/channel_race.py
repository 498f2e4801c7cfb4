# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel blocks with 12 users, in the CPU time of their own thread.

The peer is the fft_filter kernel. channel_twice_the_paths is the speed with 16 separate
paths a user over that with 8, which is 0.5 or more if the cost is linear.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import timed_kernels as timed
from contest import check, race, ratio
from gnuradio import blocks, dcma, gr
from signals import BITS, DECODER, LINK, clean_train, train

TARGETS = {"channel_twice_the_paths": 0.5}
USERS, SNR_DB, SAMPLES = 12, 20, 4_000_000
_PROBED = 8192


def thread_seconds(block: gr.basic_block) -> float:
    """The scheduler names each thread after its block, within the kernel's 15 letters."""
    for task in Path("/proc/self/task").iterdir():
        if (task / "comm").read_text().startswith(block.name()[:11]):
            return int((task / "schedstat").read_text().split()[0]) * 1e-9
    raise SystemExit(f"bench: {block.name()} has no thread")


def speed(make: Callable[[], gr.basic_block]) -> float:
    """Samples a second at each output."""
    top, air, probe = gr.top_block(), make(), blocks.probe_signal_vc(_PROBED)
    for port, code in enumerate(dcma.default_codes(USERS)):
        bits = blocks.vector_source_b(np.roll(BITS, 10 * port).tolist(), True)
        top.connect(bits, dcma.transmitter(LINK, code, "ook"), (air, port))
    top.connect(air, blocks.stream_to_vector(gr.sizeof_gr_complex, _PROBED), probe)
    for port in range(1, air.output_signature().max_streams()):
        top.connect((air, port), blocks.null_sink(gr.sizeof_gr_complex))
    top.start()
    while air.nitems_written(0) < SAMPLES:
        time.sleep(0.02)
    rate = air.nitems_written(0) / thread_seconds(air)
    heard = np.mean(np.abs(probe.level()) ** 2)
    top.stop()
    top.wait()
    power = USERS * np.mean(np.abs(clean_train()) ** 2) + LINK.noise_power(SNR_DB)
    check(abs(heard / power - 1) < 0.25, air.name())
    return rate


def line_of_sight(receivers: int) -> float:
    channel = dcma.Channel.random(LINK, USERS).first_receivers(receivers)
    return speed(partial(dcma.los_channel, LINK, channel, SNR_DB))


def in_room(room: dcma.Room) -> float:
    channel = dcma.Channel.random(LINK, USERS).first_receivers(1)
    return speed(partial(dcma.multipath_channel, LINK, channel, room, SNR_DB))


def separate_paths(count: int) -> float:
    return in_room(dcma.Room.from_paths(1, 20.3 * np.arange(count) / LINK.sample_rate))


def measure(rounds: int) -> dict[str, dict]:
    peer, heard = "fft_filter kernel", train()
    channels = {
        "channel_12_to_1": partial(line_of_sight, 1),
        "channel_12_to_12": partial(line_of_sight, USERS),
        "channel_12_room": partial(in_room, dcma.Room("tdl-a")),
        "channel_12_moving": partial(in_room, dcma.Room("tdl-a", doppler=20)),
    }
    others = {
        peer: lambda: timed.fft_filter(DECODER, heard, 500)[0],
        "8 paths": partial(separate_paths, 8),
        "16 paths": partial(separate_paths, 16),
    }
    rates = race(channels | others, rounds)
    return {name: ratio(rates, name, peer) for name in channels} | {
        "channel_twice_the_paths": ratio(rates, "16 paths", "8 paths")
    }
