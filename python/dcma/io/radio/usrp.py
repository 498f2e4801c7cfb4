# SPDX-License-Identifier: GPL-3.0-or-later
"""Streaming through gr-uhd."""

import math
import time
from collections import Counter
from importlib import import_module
from typing import Any

import pmt

from ...blocks.inbox import inbox
from ...errors import JobError
from ...model.link import Link
from .ends import radio_sink, radio_source, watcher
from .settings import Direction, Radio, opening, prepare_drivers
from .uhd_control import UhdControl

prepare_drivers()
uhd: Any = import_module("gnuradio.uhd")

_RECV_TIMEOUT = 0.1  # seconds, as gr-uhd has it
_BATCH = 0.004  # seconds of samples that the source hands on at once
_ACK_TIMEOUT = 2.0
_ACK_POLL = 0.01


def open_device(
    radio: Radio, direction: Direction, channels: int = 1
) -> tuple[Any, UhdControl]:
    """A stock block, and its control."""
    args = radio.device_args()
    stream = uhd.stream_args("fc32", "sc16", channels=list(range(channels)))
    if direction == "tx":
        block = uhd.usrp_sink(args, stream, "")
    else:
        block = uhd.usrp_source(args, stream)
        # UHD lists one subdevice for each channel that it offers.
        offered = len(block.get_subdev_spec(0).split()) * block.get_num_mboards()
        if channels > offered:
            has = f"{offered} receive channel{'s' * (offered > 1)}"
            raise ValueError(f"the radio has {has}, not {channels}")
    return block, UhdControl(block, uhd.tune_request, args, radio, direction, channels)


class source(radio_source):
    """A USRP's receiver."""

    def __init__(self, radio: Radio, link: Link, antennas: int = 1) -> None:
        radio.check_frequency()
        with opening(radio):
            super().__init__(*open_device(radio, "rx", antennas), link)
        if radio.realtime:
            # A packet at a time would wake every receiver 10,000 times per second.
            self.device.set_recv_timeout(_RECV_TIMEOUT, False)
            self.device.set_max_noutput_items(math.ceil(_BATCH * self.link.sample_rate))
        self._gaps = _gap_counter(self.link.sample_rate)
        self.connect(self.device, self._gaps)
        for antenna in range(antennas):
            self.connect((self.device, antenna), (self, antenna))

    @property
    def overflows(self) -> int:
        return self._gaps.count


class sink(radio_sink):
    """A USRP's transmitter. It takes a stream, or bursts tagged tx_sob and tx_eob."""

    def __init__(self, radio: Radio, link: Link, clock: float | None = None) -> None:
        radio.check_frequency()
        with opening(radio):
            super().__init__(*open_device(radio, "tx"), link, clock)
        events: Counter[str] = Counter()
        self._events = events
        # The handler must not hold this block, or the radio would never be closed.
        self._inbox = inbox(lambda report: events.update(_codes(report)))
        self.connect(self, self.device)
        self.msg_connect(self.device, "async_msgs", self._inbox, "in")

    @property
    def underflows(self) -> int:
        return self._events["underflow"] + self._events["underflow_in_packet"]

    def check(self) -> None:
        if self._events["seq_error"] or self._events["seq_error_in_burst"]:
            raise JobError(
                "samples were lost on the way to the radio; check its connection or, for "
                "the virtual one, the room for its air file"
            )

    def await_bursts(self, bursts: int) -> None:
        deadline = time.monotonic() + _ACK_TIMEOUT
        self._inbox.drain()
        while self._events["burst_ack"] < bursts and time.monotonic() < deadline:
            time.sleep(_ACK_POLL)
            self._inbox.drain()
        self.check()


class _gap_counter(watcher):
    """Counts a source's overflows from its rx_time tags; its log leaves some out."""

    def start(self) -> bool:
        self._origin: float | None = None  # the time of sample 0, had none been lost
        return True

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_time")):
            origin = sum(pmt.to_python(tag.value)) - tag.offset / self.rate
            if self._origin is not None and abs(origin - self._origin) > 0.5 / self.rate:
                self.count += 1
            self._origin = origin
        return len(inputs[0])


def _codes(report: Any) -> list[str]:
    codes = pmt.dict_ref(pmt.cdr(report), pmt.intern("event_code"), pmt.PMT_NIL)
    return [str(pmt.nth(i, codes)) for i in range(pmt.length(codes))]
