# SPDX-License-Identifier: GPL-3.0-or-later
"""Both ends of the demos on one radio: its transmitter heard by its own receiver."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike

from ..blocks.running import run_to_end
from ..io.radio.ends import open_sink, open_source
from ..io.radio.faults import Faults
from ..io.radio.settings import Radio
from ..model.back_off import highest_envelope
from ..model.channel import Channel
from ..model.checks import check_count
from ..model.link import Link
from .air import MAX_STREAMED_USERS, Progress, stream
from .scenario import Scenario, first_station
from .simulation import connect_receivers, connect_sender, extended
from .simulation_score import Bits, Reception, score

_LEAD_IN = 0.02  # seconds of silence, in which a radio's transmitter settles
_ECHO_HEADROOM = 2  # four equal echoes of unit power in all, adding in phase
_PATIENCE = 1.0  # seconds of samples in which the last one sent must have come back


class RadioLoop:
    """An open radio. Its link has the sample rate that the radio really gave."""

    def __init__(self, radio: Radio, link: Link, antennas: int = 1) -> None:
        radio.check_transmits(while_receiving=True)
        self.realtime = radio.realtime
        self._source = open_source(radio, link, antennas)
        self._sink = open_sink(radio, link, beside=self._source)
        self._back_off = blocks.multiply_const_cc(0)
        self.link: Link = self._sink.link

    def faults(self) -> Faults:
        """The samples that the radio has lost so far."""
        return Faults(self._source.overflows, self._sink.underflows)

    def connect(self, top: gr.top_block, mixed: gr.basic_block) -> gr.basic_block:
        """Transmit a stream, and return the block that gives what is received."""
        top.connect(mixed, self._back_off, self._sink)
        return self._source

    def fit(self, scenario: Scenario, gains: ArrayLike) -> None:
        """Back off so that these users, all peaking at once, and their noise do not clip."""
        link = scenario.link
        headroom = 1 if scenario.room is None else _ECHO_HEADROOM
        peaks = [headroom * highest_envelope(link, code) for code in scenario.codes]
        noise = 3 * math.sqrt(link.noise_power(scenario.snr_db))
        self._back_off.set_k(0.9 / max(np.abs(gains) @ peaks + noise, max(peaks)))

    def send(
        self, scenario: Scenario, data: Sequence[Bits], progress: Progress
    ) -> list[Reception]:
        """Do what simulate does, but send the users' sum through the radio."""
        check_count("users through a radio", len(scenario.codes), 1, MAX_STREAMED_USERS)
        scenario = replace(scenario, link=self.link, channel=_late(scenario))
        self.fit(scenario, scenario.channel.gains[0])
        sent = extended(data, 0, scenario.seed)
        top = gr.top_block()
        air = stream(top, scenario, partial(connect_sender, scenario, sent))
        sinks = [blocks.vector_sink_b() for _ in sent]
        station = connect_receivers(top, scenario, self.connect(top, air), sinks)

        samples = sent.shape[1] * self.link.samples_per_bit + _LEAD_IN * self.link.sample_rate
        deadline = math.inf

        def stop_when_heard() -> None:
            nonlocal deadline
            progress(min(air.nitems_written(0) / samples, 1))
            now = self._source.device.nitems_written(0)
            if air.nitems_written(0) >= samples:
                deadline = min(deadline, now + _PATIENCE * self.link.sample_rate)
                heard = all(any(sink.data()) for sink in sinks) and not any(station.locks())
                if heard or now > deadline:
                    top.stop()

        run_to_end(top, stop_when_heard)
        self._sink.await_bursts(0)
        received = (np.array(sink.data(), np.uint8) for sink in sinks)
        return [
            score(code, bits, heard, scenario.modulation, len(own), len(heard))
            for code, bits, heard, own in zip(scenario.codes, sent, received, data, strict=True)
        ]


def _late(scenario: Scenario) -> Channel:
    """The paths to the first receiver, at unit gain and after the lead-in."""
    station = first_station(scenario.channel)
    return Channel(station.gains, station.delays + _LEAD_IN)
