# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem: bytes to bursts and back. PDUs are (dict . u8vector)."""

import math

from ..model.checks import check_count, check_range
from ..model.link import Link
from ..model.taps import pulse_template
from .native import native

MAX_PAYLOAD = 1500


class packet_transmitter(native.packet_transmitter):
    """Payloads of 0 to 1,500 bytes in; bursts tagged tx_sob and tx_eob out.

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
