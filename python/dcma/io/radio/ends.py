# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's two ends as blocks that are tuned, locked and ready to connect.

Each has ``link``, the link at the rate that the radio really gave. Build the modem from
that one. A source and a sink of the same Radio share the device. Full scale is 1.
"""

from importlib import import_module
from typing import Any

import numpy as np
from gnuradio import gr

from ...model.link import Link
from ..streams import BUFFER
from .control import Control
from .settings import Radio

_SLACK = 0.2  # seconds for which the receivers may pause, as the joint one does to search
_MOST_BUFFERED = 2**22  # samples
_WATCHED_AT_ONCE = 4096  # samples at the least, or 1 ms of them


class radio_source(gr.hier_block2):
    """The receiver, with one output for each antenna. Its default gain is mid-range."""

    def __init__(self, device: Any, control: Control, link: Link) -> None:
        self.plan = control.configure(link)
        self.device, self.control, self.link = device, control, self.plan.link
        super().__init__("radio_source", _ports(0), _ports(len(control.channels)))
        slack = _SLACK * self.link.sample_rate if control.radio.realtime else 0
        device.set_min_output_buffer(min(max(round(slack), BUFFER), _MOST_BUFFERED))

    @property
    def overflows(self) -> int:
        """How often the radio has lost samples."""
        raise NotImplementedError


class radio_sink(gr.hier_block2):
    """The transmitter. Its default gain is the least."""

    def __init__(self, device: Any, control: Control, link: Link, clock: float | None) -> None:
        self.plan = control.configure(link, clock=clock)
        self.device, self.control, self.link = device, control, self.plan.link
        super().__init__("radio_sink", _ports(1), _ports(0))

    @property
    def underflows(self) -> int:
        """How often the radio has run out of samples within a burst."""
        raise NotImplementedError

    def check(self) -> None:
        """Raise JobError if samples did not reach the radio."""

    def await_bursts(self, bursts: int) -> None:
        """Once the flowgraph has ended, let the radio send what it still holds."""


class watcher(gr.sync_block):
    """Sits beside a radio's stream, and counts its faults. Python is called seldom."""

    def __init__(self, rate: float) -> None:
        super().__init__(type(self).__name__, [np.complex64], None)
        self.rate, self.count = rate, 0
        self.set_output_multiple(min(max(round(rate / 1000), _WATCHED_AT_ONCE), BUFFER // 4))

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        return len(inputs[0])


def library(radio: Radio) -> Any:
    """The module that drives a radio, loaded only now: it has source, sink and open_device."""
    return import_module(".soapy" if radio.soapy else ".usrp", __package__)


def open_source(radio: Radio, link: Link, antennas: int = 1) -> radio_source:
    """Open a radio's receiver."""
    source: radio_source = library(radio).source(radio, link, antennas)
    return source


def open_sink(radio: Radio, link: Link, beside: radio_source | None = None) -> radio_sink:
    """Open a radio's transmitter. It keeps the master clock of a receiver beside it."""
    radio.check_transmits()
    clock = beside.plan.master_clock if beside else None
    sink: radio_sink = library(radio).sink(radio, link, clock)
    return sink


def _ports(count: int) -> Any:
    return gr.io_signature(count, count, gr.sizeof_gr_complex if count else 0)
