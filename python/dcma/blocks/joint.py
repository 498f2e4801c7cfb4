# SPDX-License-Identifier: GPL-3.0-or-later
"""The base station's receiver, which knows every code and cancels the MAI."""

from collections.abc import Iterable

from ..model.checks import check_count
from ..model.codes import check_codes
from ..model.link import Link
from ..model.taps import pulse_template
from .native import keying, native

MAX_CODES = 256
_MAX_SWING_SAMPLES = 2_000_000  # over all codes: surely beyond the native limit on memory


class joint_receiver(native.joint_receiver):
    """Samples in; every user's bits or packets out.

    Each user's timing, level, phase and carrier offset are learnt from the samples, and
    users may start and stop at any time. ``locked()`` gives one bool a code.

    Args:
        link: The link.
        codes: The codes that the transmitters may use; 1 to 256 of them.
        modulation: "dook" or "ook". Packets are the same under both.
        packets: False for one output a code, with one bit a byte every bit period, as from
            ``receiver``. True for the message output "pdus", as from ``packet_receiver``.

    Raises:
        ValueError: The codes are invalid, or would need more than 1,024 MB.
    """

    def __init__(
        self, link: Link, codes: Iterable[int], modulation: str = "dook", packets: bool = False
    ) -> None:
        codes = check_codes(codes)
        most = min(MAX_CODES, int(_MAX_SWING_SAMPLES / (link.swing * link.sample_rate)))
        check_count("number of codes for a joint receiver on this link", len(codes), 1, most)
        bits_mode = (keying(modulation),)
        super().__init__(
            [pulse_template(link, code) for code in codes],
            link.samples_per_bit,
            link.oversampling,
            *((codes, link.sample_rate) if packets else bits_mode),
        )
