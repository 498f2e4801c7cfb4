# SPDX-License-Identifier: GPL-3.0-or-later
"""One packet, sent over and over through a radio, and what comes back."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ...blocks.inbox import inbox
from ...blocks.packet import packet_receiver, packet_transmitter
from ...blocks.running import run_to_end
from ...errors import JobError
from ...io.formats.samples import Samples
from ...io.radio.ends import open_sink, open_source
from ...io.radio.faults import Faults
from ...io.radio.settings import Radio
from ...io.streams import BUFFER, Failures, chunk_sink
from ...io.transfer.sending import Transmission
from ...model.back_off import pulse_amplitude
from ...model.link import Link

_CODE = 3
_PAYLOAD = bytes(range(0, 256, 32))
_CAPTURE = 2**17  # samples at the least
_SETTLING = 0.1  # seconds
_STALE = 2**19  # samples of the last run that may still be on their way
_PATIENCE = 30.0  # seconds without a sample


@dataclass(frozen=True)
class Run:
    """What a sustained run brought: each packet's metadata, and the losses."""

    packets: list[dict[str, Any]]
    samples: int
    seconds: float
    faults: Faults


class Cable:
    """A radio with both ends open.

    Attributes:
        burst: The samples of the packet.
    """

    def __init__(self, radio: Radio, link: Link) -> None:
        radio.check_transmits(while_receiving=True)
        self.source = open_source(radio, link)
        self.sink = open_sink(radio, link, beside=self.source)
        self.link = self.source.link
        self.burst = _burst(self.link)
        self._settling = _STALE + radio.realtime * round(_SETTLING * self.link.sample_rate)
        self._level = blocks.multiply_const_cc(1)
        self._level.set_min_output_buffer(BUFFER)
        self._bursts = blocks.vector_source_c(self.burst, True)

    def capture(self, sending: bool = True) -> Samples:
        """A whole number of the packet's periods, once the radio has settled."""
        wanted = math.ceil(_CAPTURE / len(self.burst)) * len(self.burst)
        kept: list[Samples] = []
        skipped = 0

        def keep(chunk: Samples) -> None:
            nonlocal skipped
            if skipped < self._settling:
                skipped += len(chunk) * (self.sink.device.nitems_read(0) > 0)
            elif sum(map(len, kept)) < wanted:
                kept.append(chunk.copy())

        top, reader = gr.top_block(), chunk_sink(np.complex64, keep, Failures())
        top.connect(self.source, reader)
        self._run(top, sending, lambda: sum(map(len, kept)) >= wanted)
        return np.concatenate(kept)[:wanted]

    def sustain(self, seconds: float) -> Run:
        """Send and decode for so long, and for four packets at the least."""
        samples = max(round(seconds * self.link.sample_rate), 4 * len(self.burst))
        packets: list[dict[str, Any]] = []
        top, receiver = gr.top_block(), packet_receiver(self.link, _CODE)
        collector = inbox(lambda pdu: packets.append(pmt.to_python(pmt.car(pdu))))
        top.connect(self.source, receiver)
        top.msg_connect(receiver, "pdus", collector, "in")
        # The start and the stop of a stream are not held against the radio.
        marks: list[tuple[float, int, int, int]] = []

        def finished() -> bool:
            read = receiver.nitems_read(0)
            if read >= self._settling:
                marks.append(
                    (time.monotonic(), read, self.source.overflows, self.sink.underflows)
                )
            return len(marks) > 1 and read - marks[0][1] >= samples

        self._run(top, True, finished)
        collector.drain()
        elapsed, heard, overflows, underflows = np.subtract(marks[-1], marks[0])
        within = [each for each in packets if marks[0][1] <= each["sample"] < marks[-1][1]]
        return Run(within, int(heard), elapsed, Faults(int(overflows), int(underflows)))

    def _run(self, top: gr.top_block, sending: bool, finished: Callable[[], bool]) -> None:
        position, since, stopped = 0, time.monotonic(), False

        def tick() -> None:
            nonlocal position, since, stopped
            self.sink.check()
            if (now := self.source.device.nitems_written(0)) != position:
                position, since = now, time.monotonic()
            elif time.monotonic() > since + _PATIENCE:
                raise JobError(f"the radio gave no samples for {_PATIENCE:g} s")
            if stopped := stopped or finished():
                top.stop()

        self._level.set_k(float(sending))
        top.connect(self._bursts, self._level, self.sink)
        try:
            run_to_end(top, tick)
        finally:
            top.disconnect_all()


def _burst(link: Link) -> Samples:
    amplitude = pulse_amplitude(link, [_CODE], Transmission.peak)
    top, kept = gr.top_block(), blocks.vector_sink_c()
    sender = packet_transmitter(link, _CODE, amplitude=amplitude)
    sender.send(_PAYLOAD)
    sender.finish()
    top.connect(sender, kept)
    top.run()
    return np.array(kept.data(), np.complex64)
