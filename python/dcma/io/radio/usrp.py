# SPDX-License-Identifier: GPL-3.0-or-later
"""Streaming through gr-uhd: a source and a sink that are ready to connect.

Each has ``link``, the link at the rate that the radio really gave. Build the modem from
that one. A source and a sink of the same Radio share the device.
"""

import time
from collections import Counter
from importlib import import_module
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...blocks.inbox import inbox
from ...errors import JobError
from ...model.link import Link
from .settings import Radio, configure, opening, prepare_uhd

prepare_uhd()
uhd: Any = import_module("gnuradio.uhd")

_ACK_TIMEOUT = 2.0  # seconds
_ACK_POLL = 0.01


class _Tunable:
    def tune(self: Any, carrier: float, lo_offset: float) -> None:
        self.set_center_freq(uhd.tune_request(carrier, lo_offset), 0)


class source(_Tunable, uhd.usrp_source):
    """The radio's receiver, tuned and locked. Its default gain is mid-range."""

    def __init__(self, radio: Radio, link: Link) -> None:
        radio.carrier()
        with opening(radio):
            uhd.usrp_source.__init__(self, radio.args, _stream())
            self.link = configure(self, "rx", radio, link)


class sink(_Tunable, uhd.usrp_sink):
    """The radio's transmitter, tuned and locked. Its default gain is the least.

    It takes a continuous stream, or bursts tagged tx_sob and tx_eob. Full scale is 1.
    """

    def __init__(self, radio: Radio, link: Link) -> None:
        radio.carrier()
        with opening(radio):
            uhd.usrp_sink.__init__(self, radio.args, _stream(), "")
            self.link = configure(self, "tx", radio, link)


class SinkEvents:
    """Counts what a sink reports: acknowledged bursts, underflows and lost samples."""

    def __init__(self, top: gr.top_block, watched: sink) -> None:
        self._counts: Counter[str] = Counter()
        self._inbox = inbox(self._count)
        top.msg_connect(watched, "async_msgs", self._inbox, "in")

    @property
    def underflows(self) -> int:
        """How often the radio ran out of samples within a burst."""
        return self._counts["underflow"] + self._counts["underflow_in_packet"]

    def check(self) -> None:
        """Raise JobError if samples did not reach the radio."""
        if self._counts["seq_error"] or self._counts["seq_error_in_burst"]:
            raise JobError(
                "samples were lost on the way to the radio; check its connection or, for "
                "the virtual one, the room for its air file"
            )

    def await_bursts(self, bursts: int) -> None:
        """Once the flowgraph has ended, let the radio send what it still holds."""
        deadline = time.monotonic() + _ACK_TIMEOUT
        self._inbox.drain()
        while self._counts["burst_ack"] < bursts and time.monotonic() < deadline:
            time.sleep(_ACK_POLL)
            self._inbox.drain()
        self.check()

    def _count(self, message: Any) -> None:
        codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        self._counts.update(str(pmt.nth(i, codes)) for i in range(pmt.length(codes)))


class gap_counter(gr.sync_block):
    """Counts a source's overflows from its rx_time tags; its log leaves some out."""

    def __init__(self, sample_rate: float) -> None:
        super().__init__("gap_counter", [np.complex64], None)
        self.gaps = 0
        self._rate = sample_rate
        self._origin: float | None = None  # the time of sample 0, had none been lost

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_time")):
            origin = sum(pmt.to_python(tag.value)) - tag.offset / self._rate
            if self._origin is not None and abs(origin - self._origin) > 0.5 / self._rate:
                self.gaps += 1
            self._origin = origin
        return len(inputs[0])


def _stream() -> Any:
    return uhd.stream_args(cpu_format="fc32", otw_format="sc16", channels=[0])
