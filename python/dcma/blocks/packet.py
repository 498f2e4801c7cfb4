# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem: bytes to bursts and back. PDUs are (dict . u8vector)."""

import math

from ..model.checks import check_count, check_range
from ..model.link import Link
from ..model.taps import pulse_template
from .native import native

MAX_PAYLOAD = 2304

# Carrier offsets, times the swing.
_DEFAULT_OFFSET = 0.25
_MAX_OFFSET = 50


class packet_transmitter(native.packet_transmitter):
    """Payloads of 0 to 2,304 bytes in; bursts tagged tx_sob and tx_eob out.

    Payloads come from ``send()``, or as PDUs on the port "pdus". A message port cannot make
    its sender wait, so a PDU that finds the queue full, like any message that is not a fit
    PDU, is logged, counted by ``refused()`` and passed to the port "refused". The stream
    ends after the queue, on ``finish()`` or when the block that feeds "pdus" ends.

    Args:
        link: The link.
        code: The user's dispersion code.
        fec: Whether the payload gets the rate 1/2 convolutional code.
        amplitude: The peak to which a pulse decodes.
        queue_size: How many payloads may wait.
    """

    def __init__(
        self,
        link: Link,
        code: int,
        fec: bool = True,
        amplitude: float = 1.0,
        queue_size: int = 64,
    ) -> None:
        super().__init__(
            pulse_template(link, code) * check_range("amplitude", amplitude, 1e-9, 1e9),
            link.samples_per_bit,
            link.oversampling,
            code,
            fec,
            check_count("queue size", queue_size, 1, 1_000_000),
        )

    def send(self, payload: bytes, timeout: float | None = None) -> bool:
        """Queue a payload, waiting for room for at most timeout seconds.

        Returns False, with nothing queued, if the time runs out, after ``finish()``, or if
        the queue is full and the flowgraph has stopped.
        """
        view = memoryview(payload)
        check_count("payload length", view.nbytes, 0, MAX_PAYLOAD)
        patience = math.inf if timeout is None else timeout
        return bool(
            self._send(view.tobytes(), check_range("timeout", patience, 0, math.inf, "s"))
        )


class packet_receiver(native.packet_receiver):
    """Samples in; a PDU on the port "pdus" for each packet of one code that passes its CRC.

    Timing, clock drift, carrier, level and DC are learnt from each burst. A PDU's dictionary
    holds ``code``, ``snr_db`` (MAI counts as noise), ``carrier_offset`` (Hz) and ``sample``,
    the index of the burst's first sample.

    Args:
        link: The link.
        code: The code that the transmitter uses, not its negative.
        max_cfo: The largest carrier offset to search for, in Hz. The default is
            0.25 / swing; a wider search takes longer in proportion.
    """

    def __init__(self, link: Link, code: int, max_cfo: float | None = None) -> None:
        widest = min(_MAX_OFFSET / link.swing, link.sample_rate / 2)
        reach = _DEFAULT_OFFSET / link.swing if max_cfo is None else max_cfo
        super().__init__(
            pulse_template(link, code),
            link.samples_per_bit,
            link.oversampling,
            code,
            link.sample_rate,
            link.swing,
            check_range("max carrier offset", reach, 0, widest, "Hz"),
        )
