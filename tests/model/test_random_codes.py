# SPDX-License-Identifier: GPL-3.0-or-later
"""The random family, whose curves are a stored format."""

import hashlib
import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.model.code_search import pair_peaks
from gnuradio.dcma.model.codes import delay_integral, group_delay
from scipy.integrate import cumulative_trapezoid

LINK = dcma.Link(family="random")

# As in docs/codes.md: the delay at x = -1, -0.5, 0, 0.5 and 1, and its whole integral.
VECTOR = {
    1: (-0.607690, 0.671104, -0.928573, -0.462665, -1.000000, 0.017230),
    3: (0.299409, 0.797390, -0.803710, -0.192534, -0.379465, -0.027938),
    1001: (0.815163, 0.402291, 0.819170, 0.236228, 0.767870, -0.007036),
}


def documented_delays(number):
    """The definition in docs/codes.md, without NumPy."""
    digest = hashlib.sha256(f"dcma-random-1:{number}".encode("ascii")).digest()
    phases = [math.tau * (256 * digest[n] + digest[n + 1]) / 65536 for n in range(0, 32, 2)]
    g = [
        sum(math.cos(k * math.pi * i / 512 + phase) for k, phase in enumerate(phases, 1))
        for i in range(513)
    ]
    r = [sum(math.tanh(own - other) for other in g) for own in g]
    low, high = min(r), max(r)
    return [2 * (each - low) / (high - low) - 1 for each in r]


@pytest.mark.parametrize("code", VECTOR)
def test_the_test_vector(code):
    delays = group_delay("random", code, np.linspace(-1, 1, 5))
    found = (*delays, delay_integral("random", code, 1.0))
    assert found == pytest.approx(VECTOR[code], abs=1e-6)


@pytest.mark.parametrize("oversampling", [1.25, 2, 3.7])
@pytest.mark.parametrize(("code", "dsbp"), [(1, 1), (-2, 4), (3, 100), (-1001, 10_000)])
def test_the_taps_follow_the_documented_curve(code, dsbp, oversampling):
    link = dcma.Link(1e6, dsbp / 1e6, oversampling * 1e6, family="random")
    taps = dcma.phaser_taps(link, code)
    size = 5 * 2 ** int(np.log2(len(taps)) + 2)  # not the designer's grid
    response = np.fft.fft(np.roll(np.pad(taps, (0, size - len(taps))), -(len(taps) // 2)))
    x = 2 * oversampling * np.fft.fftfreq(size)
    fine = np.linspace(-1, 1, 2**18 + 1)
    delay = np.sign(code) * np.interp(fine, fine[::512], documented_delays(abs(code)))
    integral = np.interp(x, fine, cumulative_trapezoid(delay, fine, initial=0))
    error = np.abs(response - np.exp(-0.5j * np.pi * dsbp * integral))

    assert error[np.abs(x) <= 0.9].max() < 10 ** (-40 / 20)
    assert np.abs(response[np.abs(x) >= 1.2]).max() < 10 ** (-50 / 20)


def test_a_code_is_decoded_by_its_negative_and_by_no_other_family():
    def peak(decoder):
        return 2 * np.abs(np.convolve(dcma.phaser_taps(LINK, 7), decoder)).max()

    assert peak(dcma.phaser_taps(LINK, -7)) == pytest.approx(1, abs=0.01)
    assert peak(dcma.phaser_taps(dcma.Link(), -7)) < 0.4


def test_high_numbers_stay_short_and_unlike_where_chebyshev_orders_do_not():
    codes = dcma.default_codes(1000)[-12:]
    assert pair_peaks(LINK, codes, 4).max() < 0.4
    assert pair_peaks(dcma.Link(), codes, 4).max() > 0.9
    assert max(len(dcma.phaser_taps(LINK, code)) for code in codes) <= 405


def test_the_family_is_part_of_the_link():
    assert replace(LINK, sample_rate=25e6).family == "random"
    assert dcma.Link() == dcma.Link(family="chebyshev") != LINK
    with pytest.raises(ValueError, match="family 'gold' is not one of chebyshev, random"):
        dcma.Link(family="gold")
