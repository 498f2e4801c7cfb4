# SPDX-License-Identifier: GPL-3.0-or-later
"""A very long stream with drift and dropouts: no slip, no growth, nothing wraps at 2^32."""

import resource
import threading
from pathlib import Path
from typing import Any

import numpy as np
from contest import check
from gnuradio import blocks, dcma, gr
from gnuradio.dcma.blocks.inbox import inbox
from gnuradio.dcma.blocks.running import run_to_end
from packets import unpack
from signals import CODE, LINK, PERIOD
from support import random_bits

_PATTERN = random_bits(100_003)
_MASK_STEP = 1000 * PERIOD
_MASK = [1] * 250 + [0]  # the air goes dead for one step in 251
_PPM, _CARRIER_OFFSET = 37.0, 1234.5


class slip_counter(gr.sync_block):
    """A dropout can only lose pulses. A slipped bit would soon invent them."""

    def __init__(self) -> None:
        super().__init__("slip_counter", [np.uint8], None)
        self.set_output_multiple(1024)
        self.bits = self.lost = self.invented = 0

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        bits = inputs[0]
        sent = _PATTERN[(self.bits + np.arange(len(bits))) % len(_PATTERN)]
        self.lost += int(np.count_nonzero(bits < sent))
        self.invented += int(np.count_nonzero(bits > sent))
        self.bits += len(bits)
        return len(bits)


def soak(kind: str, samples: int) -> dict[str, float]:
    """kind is the receiver: "single", "joint" or "packet"."""
    return _packets(samples) if kind == "packet" else _bits(kind, samples)


def _bits(kind: str, samples: int) -> dict[str, float]:
    top, counter = gr.top_block(), slip_counter()
    source, sender = (
        blocks.vector_source_b(_PATTERN.tolist(), True),
        dcma.transmitter(LINK, CODE, "ook"),
    )
    if kind == "joint":
        receiver = dcma.joint_receiver(LINK, [CODE], "ook")
    else:
        receiver = dcma.receiver(LINK, CODE, "ook", "coherent")
    top.connect(source, sender)
    top.connect(_air(top, sender, samples), receiver, counter)
    growth = _run(top)
    dead = _dropouts(samples) * _MASK_STEP / PERIOD / 2  # pulses, on average
    check(counter.bits > samples / PERIOD - 2000, "the count of bits")
    check(
        counter.invented == 0 and counter.lost <= 1.2 * dead,
        f"the {kind} receiver: {vars(counter)}",
    )
    return {
        "samples": samples,
        "bits": counter.bits,
        "dropouts": _dropouts(samples),
        "pulses_lost": counter.lost,
        "memory_growth": growth,
    }


def _packets(samples: int) -> dict[str, float]:
    top, heard = gr.top_block(), []
    sender, receiver = dcma.packet_transmitter(LINK, CODE), dcma.packet_receiver(LINK, CODE)
    postbox = inbox(
        lambda pdu: heard.append((int.from_bytes((p := unpack(pdu)).payload), p.sample))
    )
    top.connect(_air(top, sender, samples), receiver)
    top.msg_connect(receiver, "pdus", postbox, "in")

    def send() -> None:
        number = 0
        while sender.send(number.to_bytes(500)):
            number += 1

    feeder = threading.Thread(target=send)
    feeder.start()
    growth = _run(top)
    sender.finish()
    feeder.join()
    numbers, starts = np.array(heard).T
    line = np.polyfit(numbers, starts, 1)
    dropouts = _dropouts(samples)
    lost = int(numbers[-1] + 1 - len(numbers))
    check(np.abs(np.polyval(line, numbers) - starts).max() < 3, "the packets' sample times")
    check(
        starts[-1] > samples - 3 * line[0] and lost <= 2 * dropouts,
        f"the packet receiver: {lost} lost",
    )
    return {
        "samples": samples,
        "packets": len(numbers),
        "dropouts": dropouts,
        "packets_lost": lost,
        "memory_growth": growth,
    }


def _dropouts(samples: int) -> int:
    return (samples + _MASK_STEP) // (_MASK_STEP * len(_MASK))


def _air(top: gr.top_block, sender: gr.basic_block, samples: int) -> gr.basic_block:
    drift = dcma.los_channel(LINK, dcma.Channel(1j, 1e-6), np.inf, 0, _CARRIER_OFFSET, _PPM)
    gate, head = blocks.multiply_cc(), blocks.head(gr.sizeof_gr_complex, samples)
    top.connect(sender, drift, gate, dcma.los_channel(LINK, dcma.Channel(1), 26), head)
    top.connect(
        blocks.vector_source_c(_MASK, True),
        blocks.repeat(gr.sizeof_gr_complex, _MASK_STEP),
        (gate, 1),
    )
    return head


def _run(top: gr.top_block) -> int:
    """Returns by how many bytes memory grew after the first tenth of the run."""
    sizes = []

    def weigh() -> None:
        sizes.append(
            int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
        )

    run_to_end(top, weigh)
    growth = sizes[-1] - sizes[len(sizes) // 10] if sizes else 0
    check(growth < 5e6, f"the memory, which grew by {growth} bytes")
    return growth
