# SPDX-License-Identifier: GPL-3.0-or-later
"""What is done through pyuhd. Only the child process of pyuhd.in_child() imports this."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import uhd

from ...errors import JobError
from ...model.link import Link
from ...model.sounding import Probe, Response
from ..formats.samples import Samples
from .settings import Direction, Radio, opening
from .uhd_control import UhdControl

_LEAD = 0.2  # seconds from ordering a timed start to the start
_PATIENCE = 5.0  # seconds
_SETTLING = 0.01  # seconds of the probe that are not measured
_PERIODS = 64
_CAPTURE = 2**21  # samples; a long period is repeated less often
_CLIPPING = 0.999


class _Side:
    """One direction of a MultiUSRP, under the method names of gr-uhd."""

    _RENAMED = {
        "samp_rate": "rate",
        "samp_rates": "rates",
        "center_freq": "freq",
        "clock_rate": "master_clock_rate",
    }

    def __init__(self, device: Any, direction: str) -> None:
        self._device, self._direction = device, direction

    def __getattr__(self, name: str) -> Any:
        verb, noun = name.split("_", 1)
        noun = self._RENAMED.get(noun, noun)
        sided = f"{verb}_{self._direction}_{noun}"
        return getattr(
            self._device, sided if hasattr(self._device, sided) else f"{verb}_{noun}"
        )


def sound(radio: Radio, link: Link, points: int) -> tuple[Link, Response]:
    """The link at the real rate, and the response from the transmitter to the receiver."""
    with opening(radio):
        device = uhd.usrp.MultiUSRP(radio.device_args())
        sending, link = (_configure(device, way, radio, link) for way in ("tx", "rx"))
        if not math.isclose(sending.sample_rate, link.sample_rate):
            raise JobError("the radio sends and receives at different rates; try another")
        probe = Probe(link, points)
        length = len(probe.period)
        skipped = math.ceil(min(_SETTLING * link.sample_rate, _CAPTURE) / length)
        periods = skipped + min(math.ceil(_CAPTURE / length), _PERIODS)
        # One more is sent, so that the end of the burst does not ring back into the last.
        heard = _exchange(device, np.tile(probe.period, periods + 1), periods * length)
    heard = heard[skipped * length :]
    if np.abs(heard.view(np.float32)).max() >= _CLIPPING:
        raise JobError("the receiver clips; lower --rx-gain or --tx-gain, or add attenuation")
    return link, probe.measure(heard, radio.carrier())


def _configure(device: Any, direction: Direction, radio: Radio, link: Link) -> Link:
    side, request = _Side(device, direction), uhd.types.TuneRequest
    return UhdControl(side, request, radio.device_args(), radio, direction).configure(link).link


def _exchange(device: Any, burst: Samples, count: int) -> Samples:
    """Send a burst, and receive count samples from the instant at which it starts."""
    stream = uhd.usrp.StreamArgs("fc32", "sc16")
    transmitter, receiver = device.get_tx_stream(stream), device.get_rx_stream(stream)
    start = uhd.types.TimeSpec(device.get_time_now().get_real_secs() + _LEAD)
    first, rest = uhd.types.TXMetadata(), uhd.types.TXMetadata()
    first.start_of_burst, first.has_time_spec, first.time_spec = True, True, start
    rest.end_of_burst = True
    order = uhd.types.StreamCMD(uhd.types.StreamMode.num_done)
    order.num_samps, order.stream_now, order.time_spec = count, False, start

    # The burst is waiting in the radio before the receiver is told to start.
    head = transmitter.send(burst[: transmitter.get_max_num_samps()], first, _PATIENCE)
    receiver.issue_stream_cmd(order)
    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(transmitter.send, burst[head:], rest, _PATIENCE)
        heard = _receive(receiver, count)
        sent = head + sending.result()
    if sent < len(burst) or not _acknowledged(transmitter):
        raise JobError(
            "the probe was not sent whole (underflow); try again, or lower --bandwidth"
        )
    return heard


def _receive(receiver: Any, count: int) -> Samples:
    heard, about = np.empty(count, np.complex64), uhd.types.RXMetadata()
    filled = 0
    while filled < count:
        filled += receiver.recv(heard[filled:], about, _PATIENCE)
        if about.error_code != uhd.types.RXMetadataErrorCode.none:
            raise JobError(
                f"the capture failed ({about.error_code.name}); try again, or lower --bandwidth"
            )
    return heard


def _acknowledged(transmitter: Any) -> bool:
    """Whether the burst ended with no underflow or other fault before that."""
    event = uhd.types.TXAsyncMetadata()
    if not transmitter.recv_async_msg(event, _PATIENCE):
        return True  # a radio need not acknowledge
    return bool(event.event_code == uhd.types.TXMetadataEventCode.burst_ack)
