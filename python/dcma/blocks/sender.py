# SPDX-License-Identifier: GPL-3.0-or-later
"""What both transmitters can change while they run."""

import threading

from ..model.checks import check_range
from ..model.custom_codes import Code
from ..model.link import Link
from ..model.taps import Taps, pulse_template


def scaled_pulse(link: Link, code: Code, amplitude: float) -> Taps:
    """One encoded pulse, which decodes to a peak of amplitude."""
    return pulse_template(link, code) * check_range("amplitude", amplitude, 1e-9, 1e9)


class Sender:
    """Keeps the code and the amplitude, since the native blocks know only the pulse."""

    def __init__(self, link: Link, code: Code, amplitude: float) -> None:
        self._link, self._code, self._amplitude = link, code, amplitude
        self._changing = threading.Lock()

    def set_code(self, code: Code) -> None:
        """Send with another code. Safe while running; a bad one changes nothing."""
        with self._changing:
            self._apply(scaled_pulse(self._link, code, self._amplitude), code)
            self._code = code

    def set_amplitude(self, amplitude: float) -> None:
        """Change the peak to which a pulse decodes. Safe while running."""
        with self._changing:
            self._apply(scaled_pulse(self._link, self._code, amplitude), self._code)
            self._amplitude = amplitude

    def _apply(self, pulse: Taps, code: Code) -> None:
        raise NotImplementedError
