# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives files, or bare bits, from a recording or a radio."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...blocks.inbox import inbox
from ...blocks.running import run_to_end
from ...blocks.station import Station
from ...model.link import Link
from ..formats.samples import Samples
from ..radio.ends import radio_source
from ..streams import Failures, chunk_sink, chunk_source
from .reassembly import Assembler

Tick = Callable[[], object]

# Once a sender has been heard, it has gone if it is silent for this long.
_SILENT_SECONDS = 10.0
_SILENT_BITS = 250_000  # ten of the longest packets


@dataclass
class Quality:
    """The means of what the receiver measured on one code's packets."""

    packets: int = 0
    snr_db: float = 0.0
    carrier_offset: float = 0.0
    delay_spread: float = 0.0

    def add(self, meta: Mapping[str, float]) -> None:
        """Count a packet."""
        self.packets += 1
        self.snr_db += (meta["snr_db"] - self.snr_db) / self.packets
        self.carrier_offset += (meta["carrier_offset"] - self.carrier_offset) / self.packets
        self.delay_spread += (meta["delay_spread"] - self.delay_spread) / self.packets


class Listener:
    """A flowgraph that starts with a source of samples, and runs once.

    Args:
        source: The chunks of a recording, or a radio's source.
        timeout: Seconds without a packet after which a radio is given up. By default it is
            given up only when a sender that was heard has fallen silent.
        antennas: How many rows each chunk has.
    """

    def __init__(
        self,
        link: Link,
        source: Iterator[Samples] | radio_source,
        timeout: float | None = None,
        antennas: int = 1,
    ) -> None:
        self.link = link
        self.quality: dict[int, Quality] = {}
        self._top = gr.top_block()
        self._failures = Failures()
        self._deadline = math.inf
        self._timeout = timeout
        if isinstance(source, Iterator):
            self._source: Any = chunk_source(source, antennas, self._failures)
            self._patience = math.inf
        else:
            self._source = source
            self._patience = timeout or _SILENT_SECONDS + _SILENT_BITS * link.bit_period

    @property
    def overflows(self) -> int:
        """How often a radio has lost samples."""
        return self._source.overflows if isinstance(self._source, radio_source) else 0

    def receive_files(
        self, station: Station, assemblers: Mapping[int, Assembler], tick: Tick
    ) -> None:
        """Hand each code's packets to its assembler, until all are complete or none come."""
        self.quality = {code: Quality() for code in assemblers}
        packets = inbox(lambda pdu: self._take(pdu, assemblers))
        station.listen(self._top, self._source)
        for block in station.blocks:
            self._top.msg_connect(block, "pdus", packets, "in")
        try:
            self._run(tick, lambda: all(each.complete for each in assemblers.values()))
        finally:
            packets.drain()
        self._failures.check()

    def receive_bits(
        self, station: Station, writers: Mapping[int, Callable[[Any], object]], tick: Tick
    ) -> None:
        """Pass each code's bits to its writer, if it has one."""
        from gnuradio import blocks  # slow to import, and packets need none of them

        sinks = []  # a flowgraph does not keep a Python block alive
        station.listen(self._top, self._source)
        for code in station.codes:
            if code in writers:
                sinks.append(chunk_sink(np.uint8, writers[code], self._failures))
            else:
                sinks.append(blocks.null_sink(gr.sizeof_char))
            self._top.connect(station.output(code), sinks[-1])
        self._run(tick, lambda: False)
        self._failures.check()

    def _run(self, tick: Tick, finished: Callable[[], bool]) -> None:
        def watch() -> None:
            self._failures.check()
            tick()
            if finished() or time.monotonic() > self._deadline:
                self._top.stop()

        if self._timeout is not None:
            self._deadline = time.monotonic() + self._timeout
        run_to_end(self._top, watch)

    def _take(self, pdu: Any, assemblers: Mapping[int, Assembler]) -> None:
        with self._failures.caught():
            meta = pmt.to_python(pmt.car(pdu))
            assembler = assemblers.get(meta["code"])
            if assembler and not assembler.complete:
                self._deadline = time.monotonic() + self._patience
                self.quality[meta["code"]].add(meta)
                assembler.add(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
