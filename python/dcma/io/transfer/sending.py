# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends files, each on its own code, to a recording or a radio."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from threading import Thread
from typing import Any

import numpy as np
from gnuradio import gr

from ...blocks.channel import los_channel
from ...blocks.packet import packet_transmitter
from ...blocks.running import run_to_end
from ...model.back_off import pulse_amplitude
from ...model.channel import Channel
from ...model.checks import check_count, check_range
from ...model.link import Link
from ..formats.recorder import Writer
from ..radio.ends import radio_sink
from ..streams import BUFFER, Failures, chunk_sink
from .pieces import OutgoingFile

Progress = Callable[[int], object]

_QUEUE_SIZE = 4  # short, so that what has been queued is close to what has been sent


@dataclass(frozen=True)
class Transmission:
    """What to send.

    Args:
        files: The file for each code.
        repeat: How many times each is sent.
        peak: The most that the sum's envelope may reach; full scale is 1.
    """

    files: Mapping[int, OutgoingFile]
    repeat: int = 1
    fec: bool = True
    peak: float = 0.7

    def __post_init__(self) -> None:
        check_count("repeat", self.repeat, 1, 10**9)
        check_range("amplitude", self.peak, 1e-3, 1)

    @property
    def packets(self) -> int:
        """How many it takes in all."""
        return self.repeat * sum(file.transfer.count for file in self.files.values())


def send_to_recording(job: Transmission, link: Link, write: Writer, progress: Progress) -> int:
    """Record a transmission, and return its length in samples."""
    sender = _Sender(job, link)
    sink = chunk_sink(np.complex64, write, sender.failures)
    sender.run(sink, progress)
    return sink.position


def send_to_radio(job: Transmission, sink: radio_sink, progress: Progress) -> None:
    """Transmit, and wait until the radio has sent it all."""

    def watch(packets: int) -> None:
        sink.check()
        progress(packets)

    _Sender(job, sink.link).run(sink, watch)
    # Each packet of one code is a burst. A sum is one burst, which the sink itself ends.
    sink.await_bursts(job.packets if len(job.files) == 1 else 1)


class _Sender:
    """A flowgraph of transmitters, and a thread that feeds each."""

    def __init__(self, job: Transmission, link: Link) -> None:
        self.top = gr.top_block()
        self.failures = Failures()
        self._job = job
        self._queued = dict.fromkeys(job.files, 0)
        amplitude = pulse_amplitude(link, job.files, job.peak)
        self._transmitters = {
            code: packet_transmitter(link, code, job.fec, amplitude, _QUEUE_SIZE)
            for code in job.files
        }
        self._output = self._sum(link)
        self._output.set_min_output_buffer(BUFFER)

    def run(self, sink: Any, progress: Progress) -> None:
        def tick() -> None:
            self.failures.check()
            progress(sum(self._queued.values()))

        self.top.connect(self._output, sink)
        feeders = [Thread(target=self._feed, args=[c], daemon=True) for c in self._queued]
        try:
            for feeder in feeders:
                feeder.start()
            run_to_end(self.top, tick)
        finally:
            for transmitter in self._transmitters.values():
                transmitter.finish()
            for feeder in filter(Thread.is_alive, feeders):
                feeder.join()
        tick()

    def _sum(self, link: Link) -> Any:
        """The users' pulses are spread over a bit period, so that their peaks do not meet."""
        transmitters = list(self._transmitters.values())
        users = len(transmitters)
        if users == 1:
            return transmitters[0]
        starts = np.floor(np.arange(users) / users * link.samples_per_bit) / link.sample_rate
        adder = los_channel(link, Channel(np.ones((1, users)), starts[np.newaxis]))
        for port, transmitter in enumerate(transmitters):
            self.top.connect(transmitter, (adder, port))
        return adder

    def _feed(self, code: int) -> None:
        transmitter, file = self._transmitters[code], self._job.files[code]
        with self.failures.caught():
            for payload in (p for _ in range(self._job.repeat) for p in file.payloads()):
                if not transmitter.send(payload):
                    break
                self._queued[code] += 1
        transmitter.finish()
