# SPDX-License-Identifier: GPL-3.0-or-later
"""The fast path: bits to samples and back, touching each pulse only once."""

import numpy as np
from numpy.typing import NDArray

from ..model.custom_codes import Code
from ..model.link import Link
from ..model.taps import Taps, pulse_template
from .native import detection, keying, native
from .sender import Sender, scaled_pulse


class transmitter(native.transmitter, Sender):
    """One bit a byte in; encoded pulses out.

    ``set_code`` and ``set_amplitude`` apply from the next pulse that has not begun.

    Args:
        link: The link.
        code: A code of the link's family, or any group delay that phaser_taps takes.
        modulation: "dook" or "ook".
        amplitude: The peak to which a pulse decodes.
    """

    def __init__(
        self, link: Link, code: Code, modulation: str = "dook", amplitude: float = 1.0
    ) -> None:
        pulse = scaled_pulse(link, code, amplitude)
        native.transmitter.__init__(
            self, pulse, link.samples_per_bit, link.oversampling, keying(modulation)
        )
        Sender.__init__(self, link, code, amplitude)

    def _apply(self, pulse: Taps, code: Code) -> None:
        self._set_pulse(pulse)


class receiver(native.receiver):
    """Samples in; one bit a byte out, every bit period.

    It finds timing, level, phase and the channel's impulse response from the samples,
    combines the paths, follows clock drift, and regains lock after a gap. ``locked()``, the
    tag "lock" and the message port "lock" report that. The optional second output is the
    float that was compared with the threshold.

    Args:
        link: The link.
        code: The code that the transmitter uses, not its negative.
        modulation: "dook" or "ook".
        detector: "envelope" or "coherent".
    """

    def __init__(
        self, link: Link, code: Code, modulation: str = "dook", detector: str = "envelope"
    ) -> None:
        super().__init__(
            pulse_template(link, code),
            link.samples_per_bit,
            link.oversampling,
            keying(modulation),
            detection(detector),
        )
        self._link = link

    def set_code(self, code: Code) -> None:
        """Listen for another code from the next sample on. A bad one changes nothing."""
        self._set_pulse(pulse_template(self._link, code))

    def response(self) -> NDArray[np.complex64]:
        """The latest estimate of the impulse response, as [antenna, tap] for one antenna.

        Taps are one sample apart, and a lone path of gain g peaks at |g|. There are none
        before the first lock.
        """
        return np.array(self._response(), np.complex64)
