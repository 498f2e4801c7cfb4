# SPDX-License-Identifier: GPL-3.0-or-later
"""Our kernels against GNU Radio's and liquid-dsp's, in CPU time on one core."""

from collections.abc import Callable
from functools import partial

import numpy as np
import timed_kernels as timed
from contest import check, race, ratio
from signals import BITS, DECODER, LINK, PERIOD, TAPS, clean_train, repeats_bits, train

TARGETS = {"phaser": 1.3, "transmitter": 10, "receiver_locked": 10}


def measure(rounds: int) -> dict[str, dict]:
    heard, sent = train(), clean_train()
    pulse = TAPS * LINK.oversampling
    decoded = np.convolve(heard, DECODER)

    def filtering(kernel: Callable, passes: int, *block: int) -> float:
        rate, output = kernel(DECODER, heard, passes, *block)
        settled = slice(len(DECODER), len(output))
        check(np.allclose(output[settled], decoded[settled], atol=1e-4), kernel.__name__)
        return rate

    def transmitter() -> float:
        rate, output = timed.transmitter(pulse, PERIOD, LINK.oversampling, BITS, 8000)
        check(np.allclose(output, sent, atol=1e-6), "the transmitter")
        return rate

    def receiver() -> float:
        rate, bits, first = timed.receiver(pulse, PERIOD, LINK.oversampling, heard, 8000)
        check(repeats_bits(np.array(bits), first), "the receiver")
        return rate

    peer = "fft_filter kernel"
    rates = race(
        {
            peer: partial(filtering, timed.fft_filter, 500),
            "phaser": partial(filtering, timed.phaser, 500),
            "liquid_fftfilt": partial(filtering, timed.liquid, 150, 512),
            "transmitter": transmitter,
            "receiver_locked": receiver,
        },
        rounds,
    )
    return {name: ratio(rates, name, peer) for name in rates if name != peer}
