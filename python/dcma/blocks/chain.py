# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's chain: one block a stage, so that every waveform can be probed."""

from numpy.typing import ArrayLike

from ..model.checks import check_range
from ..model.link import Link
from ..model.pulses import pulse_shape
from .native import detection, native


class dook_encoder(native.dook_encoder):
    """Data bits in; a 1 out wherever the data changes. The data starts from 0."""


class dook_decoder(native.dook_decoder):
    """Pulses in; data out, toggling on each. One wrong pulse inverts all later bits."""


class pulse_generator(native.pulse_generator):
    """One bit a byte in; for each 1, a pulse that decodes to a peak of 1 out.

    Args:
        link: The link. Its samples per bit need not be whole.
        shape: "impulse", or the paper's "gaussian" pulse.
        tail: Seconds of silence after the last bit, to flush the phasers downstream.
    """

    def __init__(self, link: Link, shape: str = "impulse", tail: float = 0.0) -> None:
        pulse = pulse_shape(link, shape)
        check_range("tail", tail, 0, 1e9 / link.sample_rate, "s")
        zeros = round(tail * link.sample_rate)
        super().__init__(pulse, link.samples_per_bit, link.oversampling, zeros)
        self._delay = len(pulse) // 2

    def delay(self) -> int:
        """Samples from the start of a bit to the peak of its pulse."""
        return self._delay


class phaser(native.phaser):
    """An FIR filter with exactly one output for each input.

    ``set_taps(taps, delay=None)`` is safe while running.

    Args:
        taps: The impulse response, such as ``phaser_taps(link, code)``.
        delay: Samples by which tags move. The default is the middle tap.
    """

    def __init__(self, taps: ArrayLike, delay: int | None = None) -> None:
        super().__init__(taps, delay)


class threshold_detector(native.threshold_detector):
    """A decoding phaser's output in; one decision per bit out.

    The optional second output is the float that was compared with the threshold. The
    detector finds timing and phase itself; giving them makes it a reference bound.

    Args:
        link: The link.
        detector: "envelope" or "coherent".
        threshold: In the units of the input, or None to follow the signal's level.
        timing: Reference: the sample, whole or not, at which the first bit peaks.
        phase: Reference: the carrier phase in radians, for the coherent detector.
    """

    def __init__(
        self,
        link: Link,
        detector: str = "envelope",
        threshold: float | None = None,
        timing: float | None = None,
        phase: float | None = None,
    ) -> None:
        super().__init__(
            link.samples_per_bit,
            link.oversampling,
            detection(detector),
            threshold,
            timing,
            phase,
        )
