# SPDX-License-Identifier: GPL-3.0-or-later
"""What gr-soapy does not tell of a radio. The facts are those of each driver's source."""

import math
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Driver:
    """One SoapySDR driver.

    Args:
        package: Debian's, if it has one.
        queued: The most samples that it holds for sending. Closing the stream drops them.
        link_rate: The most samples per second that arrive whole.
        rx_gain: The default, where half of the overall range is a poor one.
    """

    package: str | None = None
    transmits: bool = True
    full_duplex: bool = True
    queued: int = 2**19
    link_rate: float = math.inf
    rx_gain: Mapping[str, float] | None = None


DRIVERS = {
    # 15 buffers in the driver and 4 in libhackrf, of 2**17 samples, and the one being
    # filled. Half of the overall gain would switch on the amplifier, which is easily burnt.
    "hackrf": Driver(
        "soapysdr-module-hackrf",
        full_duplex=False,
        queued=20 * 2**17,
        rx_gain={"AMP": 0, "LNA": 24, "VGA": 20},
    ),
    # A FIFO of 2**22 samples, and the USB transfers.
    "lime": Driver("soapysdr-module-lms7", queued=2**22 + 2**19),
    # 32 buffers of 4096 samples.
    "bladerf": Driver("soapysdr-module-bladerf"),
    # Buffers of up to 2**18 samples at what USB 2 carries: 4 in libiio, and 1 being filled.
    "plutosdr": Driver(queued=5 * 2**18),
    # It accepts 3.2 MS/s, but librtlsdr expects losses above 2.4.
    "rtlsdr": Driver("soapysdr-module-rtlsdr", transmits=False, link_rate=2.4e6),
    "uhd": Driver("soapysdr-module-uhd"),
}
