# SPDX-License-Identifier: GPL-3.0-or-later
"""How cost grows, and how long a packet takes to come out."""

import json
import os
import queue
import subprocess
import sys
import time

import numpy as np
from contest import check, spread
from gnuradio import blocks, dcma, gr
from gnuradio.dcma.blocks.inbox import inbox
from gnuradio.dcma.study.simulation_score import score
from packets import unpack
from signals import CODE, LINK, PAYLOADS, PERIOD, packet_train
from support import random_bits

_BASE = {"--users": 4, "--bits": 10_000, "--swing": 10e-6}


def joint(users: int, bits: int) -> dict[str, float]:
    """Samples a second of CPU time, acquisition included, at SNR 20 dB."""
    codes = dcma.default_codes(users)
    data = [random_bits(bits, user) for user in range(users)]
    top, heard = gr.top_block(), blocks.vector_sink_c()
    air = dcma.los_channel(LINK, dcma.Channel.random(LINK, users).first_receivers(1), 20)
    for user, code in enumerate(codes):
        source = blocks.vector_source_b(data[user].tolist())
        top.connect(source, dcma.transmitter(LINK, code, "ook"), (air, user))
    top.connect(air, heard)
    top.run()

    top, station = gr.top_block(), dcma.joint_receiver(LINK, codes, "ook")
    sinks = [blocks.vector_sink_b() for _ in codes]
    top.connect(blocks.vector_source_c(heard.data()), station)
    for user, sink in enumerate(sinks):
        top.connect((station, user), sink)
    start = time.process_time()
    top.run()
    seconds = time.process_time() - start
    errors = sum(
        score(code, sent, np.array(sink.data(), np.uint8), "ook", bits, 2).errors
        for code, sent, sink in zip(codes, data, sinks, strict=True)
    )
    check(errors <= 1e-3 * users * bits, f"the joint receiver with {users} users")
    return {"users": users, "rate": bits * PERIOD / seconds}


def latency(trials: int) -> dict[str, float]:
    """Seconds from writing a packet's last pulses into a pipe to getting its PDU."""
    burst = packet_train()
    held_back = 8 * PERIOD
    reading, writing = os.pipe()
    arrivals: queue.Queue = queue.Queue()
    top, receiver = gr.top_block(), dcma.packet_receiver(LINK, CODE)
    source = blocks.file_descriptor_source(gr.sizeof_gr_complex, reading)
    postbox = inbox(lambda pdu: arrivals.put((time.perf_counter(), pdu)))
    top.connect(source, receiver)
    top.msg_connect(receiver, "pdus", postbox, "in")
    top.start()
    delays = []
    with os.fdopen(writing, "wb") as pipe:
        for trial in range(1, trials + 1):
            pipe.write(burst[:-held_back].tobytes())
            pipe.flush()
            while receiver.nitems_read(0) < trial * len(burst) - held_back - 1:
                time.sleep(0.001)
            check(arrivals.empty(), "the latency test")
            start = time.perf_counter()
            pipe.write(burst[-held_back:].tobytes())
            pipe.flush()
            end, pdu = arrivals.get(timeout=10)
            check([unpack(pdu).payload] == PAYLOADS, "the packet receiver")
            delays.append(end - start)
    top.wait()
    return spread(delays)


def tenfold() -> dict[str, dict[str, float]]:
    """CPU time and peak memory of dcma simulate, and with one size ten times as large."""
    sizes = {"dsbp": "--swing", "users": "--users", "bits": "--bits"}
    runs = {"base": _BASE} | {n: _BASE | {flag: 10 * _BASE[flag]} for n, flag in sizes.items()}
    return {name: _cost(flags) for name, flags in runs.items()}


def _cost(flags: dict[str, float]) -> dict[str, float]:
    words = [f"{flag}={value}" for flag, value in flags.items()]
    # The child reports for itself: ru_maxrss would count the image that it was forked from.
    program = (
        "import sys, time; from gnuradio.dcma.cli.main import main; main(sys.argv[1:]);"
        "peak = open('/proc/self/status').read().split('VmHWM:')[1].split()[0];"
        "print(time.process_time(), peak, file=sys.stderr)"
    )
    command = [sys.executable, "-c", program, "simulate", "--json", "--modulation=ook", *words]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    check(
        json.loads(result.stdout)["ber"] < (0.1 if flags["--users"] > 4 else 1e-3), "simulate"
    )
    seconds, kilobytes = result.stderr.split()[-2:]
    return {"seconds": float(seconds), "bytes": 1024 * int(kilobytes)}
