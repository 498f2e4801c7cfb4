# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem: bytes to bursts and back. PDUs are (dict . u8vector)."""

import math
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ..model.checks import check_choice, check_count, check_range
from ..model.codes import check_code
from ..model.custom_codes import Code
from ..model.link import Link
from ..model.receiver import MAX_ANTENNAS, Receiver
from ..model.taps import Taps, pulse_template
from .native import native
from .sender import Sender, scaled_pulse

MAX_PAYLOAD = 2304

_MAX_OFFSET = 50  # of the carrier, times the swing


class packet_transmitter(native.packet_transmitter, Sender):
    """Payloads of 0 to 2,304 bytes in; bursts tagged tx_sob and tx_eob out.

    Payloads come from ``send()``, from a tagged stream of bytes, or on the port "pdus" as
    PDUs, u8vectors or symbols. A message port cannot make its sender wait, so a message that
    finds the queue full, like anything that is no fit payload, is logged, counted by
    ``refused()`` and passed to the port "refused". The stream ends after the queue: on
    ``finish()``, or when the input of bytes ends, or, without one, the block that feeds
    "pdus". ``set_code`` and ``set_amplitude`` apply from the next burst.

    Args:
        link: The link.
        code: The user's dispersion code.
        fec: Whether the payload gets the rate 1/2 convolutional code.
        amplitude: The peak to which a pulse decodes.
        queue_size: How many payloads may wait.
        idle: What is written between bursts: "nothing", or "silence", which is zeros, no
            faster than real time. A block that adds several senders needs silence.
        length_tag: If given, the block has an input of bytes, on which a tag with this key
            begins each packet and holds its length.
    """

    def __init__(
        self,
        link: Link,
        code: int,
        fec: bool = True,
        amplitude: float = 1.0,
        queue_size: int = 64,
        idle: str = "nothing",
        length_tag: str | None = None,
    ) -> None:
        silent = check_choice("idle", idle, ("nothing", "silence")) == "silence"
        if not isinstance(length_tag, str | None):
            raise ValueError(f"length tag {length_tag!r} is not a key such as 'packet_len'")
        native.packet_transmitter.__init__(
            self,
            scaled_pulse(link, code, amplitude),
            link.samples_per_bit,
            link.oversampling,
            check_code(code),
            fec,
            check_count("queue size", queue_size, 1, 1_000_000),
            link.sample_rate if silent else 0,
            length_tag or "",
        )
        Sender.__init__(self, link, code, amplitude)

    def _apply(self, pulse: Taps, code: Code) -> None:
        self._set_code(pulse, check_code(cast(int, code)))

    def send(self, payload: bytes, timeout: float | None = None) -> bool:
        """Queue a payload, waiting for room for at most timeout seconds.

        Returns False, with nothing queued, if the time runs out, after ``finish()``, or if
        the queue is full and the flowgraph has ended, or has been stopped or locked for five
        seconds. (A block cannot tell a lock from a stop.)
        """
        view = memoryview(payload)
        check_count("payload length", view.nbytes, 0, MAX_PAYLOAD)
        patience = math.inf if timeout is None else timeout
        return bool(
            self._send(view.tobytes(), check_range("timeout", patience, 0, math.inf, "s"))
        )


class packet_receiver(native.packet_receiver):
    """Samples in; a PDU on the port "pdus" for each packet of one code that passes its CRC.

    Timing, clock drift, carrier and the impulse response on each antenna are learnt from each
    burst, and its paths and antennas are combined. A PDU's dictionary holds ``code``,
    ``snr_db`` (MAI counts as noise), ``carrier_offset`` (Hz), ``sample``, the index of the
    burst's first sample, and ``delay_spread`` (RMS, in seconds).

    Args:
        link: The link.
        code: The code that the transmitter uses, not its negative.
        max_cfo: The largest carrier offset to search for, in Hz. The default is
            0.25 / swing; a wider search takes longer in proportion.
        antennas: How many inputs, from 1 to 8. They must share a sample clock and a local
            oscillator; their spacing, phases, gains and noise may be anything.
    """

    def __init__(
        self, link: Link, code: int, max_cfo: float | None = None, antennas: int = 1
    ) -> None:
        widest = min(_MAX_OFFSET / link.swing, link.sample_rate / 2)
        reach = Receiver(max_cfo=max_cfo).carrier_reach(link)
        super().__init__(
            pulse_template(link, code),
            link.samples_per_bit,
            link.oversampling,
            check_code(code),
            link.sample_rate,
            link.swing,
            check_range("max carrier offset", reach, 0, widest, "Hz"),
            check_count("antennas", antennas, 1, MAX_ANTENNAS),
        )
        self._link = link

    def set_code(self, code: int) -> None:
        """Listen for another code from the next sample on. A bad one changes nothing.

        A burst of the old code that has begun is still delivered.
        """
        self._set_code(pulse_template(self._link, code), check_code(code))

    def response(self) -> NDArray[np.complex64]:
        """The latest burst's impulse response, as [antenna, tap].

        Taps are one sample apart, and a lone path of gain g peaks at |g|. There are none
        before the first burst.
        """
        return np.array(self._response(), np.complex64)
