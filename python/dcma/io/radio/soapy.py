# SPDX-License-Identifier: GPL-3.0-or-later
"""Streaming through gr-soapy, which knows no bursts and hands over no faults."""

import math
import os
import re
import threading
import time
from importlib import import_module
from typing import Any

from gnuradio import blocks, gr

from ...blocks.channel import los_channel
from ...model.channel import Channel
from ...model.link import Link
from .ends import radio_sink, radio_source, watcher
from .settings import Direction, Radio, opening, prepare_drivers
from .soapy_control import SoapyControl

prepare_drivers()
soapy: Any = import_module("gnuradio.soapy")

_STDERR = 2
_OVERFLOW_MARK = re.compile(rb"sO(?![a-rt-z])")  # but not within a word such as isOpen
_CLOCK_TOLERANCE = 2e-4  # between the radio's crystal and the host's
_JITTER = 0.02  # seconds


def open_device(
    radio: Radio, direction: Direction, channels: int = 1
) -> tuple[Any, SoapyControl]:
    """A stock block, and its control."""
    make = soapy.sink if direction == "tx" else soapy.source
    block = make(radio.device_args(), "fc32", channels, "", "", [""], [""])
    return block, SoapyControl(block, radio, direction, channels)


class source(radio_source):
    """The receiver of a radio that SoapySDR drives."""

    def __init__(self, radio: Radio, link: Link, antennas: int = 1) -> None:
        radio.check_frequency()
        with opening(radio):
            super().__init__(*open_device(radio, "rx", antennas), link)
        self._marks = _mark_counter(self.link.sample_rate)
        self.connect(self.device, self._marks)
        turn = 2 * math.pi * self.plan.lo_offset / self.link.sample_rate
        for antenna in range(antennas):
            mixer = [blocks.rotator_cc(turn)] if turn else []
            self.connect((self.device, antenna), *mixer, (self, antenna))

    @property
    def overflows(self) -> int:
        return self._marks.count


class sink(radio_sink):
    """The transmitter of such a radio. Silence pushes the stream's tail out of its queues."""

    def __init__(self, radio: Radio, link: Link, clock: float | None = None) -> None:
        radio.check_frequency()
        with opening(radio):
            super().__init__(*open_device(radio, "tx"), link, clock)
        # A channel mixes, and lasts until its latest path has arrived, even one of no gain.
        paths = Channel([[1], [0]], [[0.0], [radio.driver.queued / self.link.sample_rate]])
        mixer = los_channel(self.link, paths, carrier_offsets=-self.plan.lo_offset)
        self.connect(self, mixer, self.device)
        self.connect((mixer, 1), blocks.null_sink(gr.sizeof_gr_complex))
        self._lag = lag_counter(self.link.sample_rate, self.device)
        if radio.realtime:
            self.connect(mixer, self._lag)

    @property
    def underflows(self) -> int:
        return self._lag.count


class lag_counter(watcher):
    """Counts the times at which a sink has taken fewer samples than the radio had to send.

    Each is an underflow for certain. One that is shorter than the driver's queue is missed.
    """

    def __init__(self, rate: float, device: Any) -> None:
        super().__init__(rate)
        self._device = device
        self.start()

    def start(self) -> bool:
        self._origin: float | None = None  # the latest time at which the radio can have begun
        return True

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        self.look(time.monotonic(), self._device.nitems_read(0))
        return len(inputs[0])

    def look(self, now: float, taken: int) -> None:
        """Note that the sink has taken so many samples by now."""
        if self._origin is None:
            self._origin = now if taken else None
        elif (
            late := now - self._origin - taken / self.rate * (1 + _CLOCK_TOLERANCE)
        ) > _JITTER:
            self.count += 1
            self._origin += late


class _mark_counter(watcher):
    """gr-soapy shows an overflow only as "sO" on stderr, so this filters it while it runs."""

    def start(self) -> bool:
        reading, writing = os.pipe()
        self._stderr = os.dup(_STDERR)
        os.dup2(writing, _STDERR)
        os.close(writing)
        self._filter = threading.Thread(target=self._pass_on, args=[reading], daemon=True)
        self._filter.start()
        return True

    def stop(self) -> bool:
        os.dup2(self._stderr, _STDERR)  # which closes the pipe
        self._filter.join()
        os.close(self._stderr)
        return True

    def _pass_on(self, reading: int) -> None:
        with open(reading, "rb", buffering=0) as pipe:
            while text := pipe.read(2**16):
                rest, marks = _OVERFLOW_MARK.subn(b"", text)
                self.count += marks
                os.write(self._stderr, rest)
