# SPDX-License-Identifier: GPL-3.0-or-later
"""Our kernels against GNU Radio's and liquid-dsp's, in CPU time on one core."""

from collections.abc import Callable
from functools import partial

import impairments
import numpy as np
import timed_kernels as timed
from contest import check, race, ratio
from gnuradio import dcma
from scipy.signal import fftconvolve
from signals import (
    BITS,
    CODE,
    DECODER,
    LINK,
    PERIOD,
    TAPS,
    Samples,
    clean_train,
    repeats_bits,
    train,
)

TARGETS = {"phaser": 1.3, "phaser_long": 1.3, "transmitter": 10, "receiver_locked": 10}
PULSE = TAPS * LINK.oversampling


def filtering(
    kernel: Callable, taps: Samples, heard: Samples, passes: int, *block: int
) -> float:
    rate, output = kernel(taps, heard, passes, *block)
    settled = slice(len(taps), len(output))
    expected = fftconvolve(heard, taps)[settled]
    check(np.allclose(output[settled], expected, atol=1e-4), kernel.__name__)
    return rate


def transmitter() -> float:
    rate, output = timed.transmitter(PULSE, PERIOD, LINK.oversampling, BITS, 8000)
    check(np.allclose(output, clean_train(), atol=1e-6), "the transmitter")
    return rate


def receiver(heard: Samples) -> float:
    rate, bits, first = timed.receiver(PULSE, PERIOD, LINK.oversampling, heard, 4000)
    check(repeats_bits(np.array(bits), first), "the receiver")
    return rate


def decimating_fir() -> float:
    """It is given the timing: each pulse starts its bit period."""
    rate, peaks = timed.decimating_fir(DECODER, PERIOD, train(delay=0), 8000)
    check(repeats_bits(np.abs(peaks) > 0.5), "the decimating FIR")
    return rate


def front_end(heard: Samples, interference: Samples | float, passes: int) -> float:
    air = heard + interference
    rate, power = timed.front_end(len(PULSE), PERIOD, LINK.oversampling, air, passes)
    check(abs(power / np.mean(np.abs(heard) ** 2) - 1) < 0.2, "the front end")
    return rate


def measure(rounds: int) -> dict[str, dict]:
    heard, rng = train(), np.random.default_rng(0)
    longer = np.tile(heard, 8)
    tones = impairments.tones(rng, LINK, len(longer), dwell=np.inf)
    bursts = impairments.bursts(rng, LINK, len(longer))
    long_taps = dcma.phaser_taps(dcma.Link(swing=10 * LINK.swing), -CODE)

    fft, long_fft, fir = "fft_filter kernel", "fft_filter, DSBP 1,000", "decimating FIR kernel"
    rates = race(
        {
            fft: partial(filtering, timed.fft_filter, DECODER, heard, 500),
            "phaser": partial(filtering, timed.phaser, DECODER, heard, 500),
            "liquid_fftfilt": partial(filtering, timed.liquid, DECODER, heard, 150, 512),
            "transmitter": transmitter,
            "receiver_locked": partial(receiver, heard),
            fir: decimating_fir,
            "front_end": partial(front_end, heard, 0, 4000),
            "front_end_tones": partial(front_end, longer, tones, 30),
            "front_end_bursts": partial(front_end, longer, bursts, 100),
            long_fft: partial(filtering, timed.fft_filter, long_taps, heard, 300),
            "phaser_long": partial(filtering, timed.phaser, long_taps, heard, 300),
        },
        rounds,
    )
    return {
        name: ratio(rates, name, fft) for name in rates if name not in (fft, long_fft, fir)
    } | {
        "phaser_long": ratio(rates, "phaser_long", long_fft),
        "receiver_against_fir": ratio(rates, "receiver_locked", fir),
    }
