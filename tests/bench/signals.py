# SPDX-License-Identifier: GPL-3.0-or-later
"""The real signals that every benchmark runs on."""

import numpy as np
from gnuradio import dcma
from numpy.typing import NDArray
from packets import bursts, payloads
from support import random_bits, random_samples, run_chain

LINK, CODE = dcma.Link(), 3
PERIOD = round(LINK.samples_per_bit)
TAPS = dcma.phaser_taps(LINK, CODE)
DECODER = dcma.phaser_taps(LINK, -CODE)
BITS = random_bits(128)
PAYLOADS = payloads(200)

Samples = NDArray[np.complex64]


def noise(count: int, snr_db: float = 26) -> Samples:
    return random_samples(count) * np.float32(np.sqrt(LINK.noise_power(snr_db)))


def clean_train() -> Samples:
    """BITS in OOK. It repeats without a seam."""
    return run_chain(BITS, dcma.transmitter(LINK, CODE, "ook"))


def train(delay: int = 50) -> Samples:
    """The same as a receiver hears it: late, turned and noisy."""
    samples = np.roll(clean_train(), delay) * np.complex64(1j)
    return samples + noise(len(samples))


def packet_train() -> Samples:
    """A packet with FEC, which repeats back to back."""
    samples = bursts(LINK, CODE, PAYLOADS)
    return samples + noise(len(samples), 20)


def repeats_bits(received: NDArray, first: int = 0) -> bool:
    """Whether received is BITS over and over, from bit number first."""
    expected = BITS[(first + np.arange(len(received))) % len(BITS)]
    return len(received) > 0 and np.array_equal(received, expected)
