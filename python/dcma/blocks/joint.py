# SPDX-License-Identifier: GPL-3.0-or-later
"""The base station's receiver, which knows every code and cancels the MAI."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..model.checks import check_count
from ..model.codes import check_codes
from ..model.link import Link
from ..model.receiver import MAX_ANTENNAS, MAX_THREADS
from ..model.taps import Taps, pulse_template
from .native import keying, native

_MAX_SWING_SAMPLES = 2_000_000  # over all codes; more are refused before their design


class joint_receiver(native.joint_receiver):
    """Samples in, one input per antenna; every user's bits or packets out.

    Each user's timing, carrier and impulse response are learnt from the samples, and users
    may start and stop at any time. ``locked()`` gives one bool per code.

    Args:
        link: The link.
        codes: The codes that the transmitters may use; 1 to 1,000 of them.
        modulation: "dook" or "ook". Packets are the same under both.
        packets: False for one output per code, with one bit per byte every bit period, as
            from ``receiver``. True for the message output "pdus", as from
            ``packet_receiver``.
        antennas: How many inputs, from 1 to 8. They must share a sample clock and a local
            oscillator; their spacing, phases, gains and noise may be anything.
        threads: How many share the work. The results do not depend on it.

    Raises:
        ValueError: The codes are invalid, or would need more than 4,096 MB.
    """

    def __init__(
        self,
        link: Link,
        codes: Iterable[int],
        modulation: str = "dook",
        packets: bool = False,
        antennas: int = 1,
        threads: int = 1,
    ) -> None:
        codes = check_codes(codes)
        keyed = keying(modulation)
        # These choose between the two native constructors.
        mode = (codes, link.sample_rate) if packets else (keyed,)
        antennas = check_count("antennas", antennas, 1, MAX_ANTENNAS)
        threads = check_count("threads", threads, 1, MAX_THREADS)
        super().__init__(
            _pulses(link, codes),
            link.samples_per_bit,
            link.oversampling,
            *mode,
            antennas,
            threads,
        )
        self._link = link
        self._codes = codes

    def set_codes(self, codes: Iterable[int]) -> None:
        """Listen for other codes. Safe while running; bad ones change nothing.

        Users whose codes stay in the list are not disturbed. For bits, the list must be as
        long as before.
        """
        codes = check_codes(codes)
        self._set_codes(_pulses(self._link, codes), codes)
        self._codes = codes

    def response(self, code: int) -> NDArray[np.complex64]:
        """A user's latest impulse response, as [antenna, tap].

        Taps are one sample apart, and a lone path of gain g peaks at |g|. There are none
        before the user has been heard.
        """
        if code not in self._codes:
            raise ValueError(f"code {code} is not among this receiver's codes")
        return np.array(self._response(self._codes.index(code)), np.complex64)


def _pulses(link: Link, codes: tuple[int, ...]) -> list[Taps]:
    most = int(_MAX_SWING_SAMPLES / (link.swing * link.sample_rate))
    check_count("number of codes for a joint receiver on this link", len(codes), 1, most)
    return [pulse_template(link, code) for code in codes]
