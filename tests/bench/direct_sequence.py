# SPDX-License-Identifier: GPL-3.0-or-later
"""The baseline: direct-sequence codes with a link's bandwidth, bit period and pulse energy."""

from functools import cache
from unittest import mock

import numpy as np
from gnuradio.dcma.model import taps


def direct_sequence(chips):
    """A context in which every block's codes are that many random QPSK chips, 1/B apart."""

    def designer(_family, _dsbp, oversampling, number):
        return _chip_taps(chips, oversampling, number)

    return mock.patch.object(taps, "_family_taps", designer)


def unrelated_codes(users):
    """Code -m would be the chips of m reversed, which nobody would choose."""
    return tuple(range(1, users + 1))


@cache
def _chip_taps(count, oversampling, number):
    """Sinc chips, cut off by the same rule as a phaser's response."""
    chips = 1j ** np.random.default_rng(number).integers(0, 4, count) / np.sqrt(count)

    def spectrum(x):
        centred = np.polyval(chips, np.exp(1j * np.pi * x)) * np.exp(-0.5j * np.pi * x * count)
        return centred * np.clip((1 - np.abs(x)) / x[1] + 0.5, 0, 1)

    return taps.design(spectrum, count / 2, oversampling)
