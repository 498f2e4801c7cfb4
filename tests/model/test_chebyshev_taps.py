# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import dcma
from numpy.polynomial import Chebyshev


def link_of(dsbp, oversampling=2):
    return dcma.Link(1e6, dsbp / 1e6, oversampling * 1e6)


@pytest.mark.parametrize("oversampling", [1.25, 2, 3.7])
@pytest.mark.parametrize("dsbp", [1, 4, 100, 10_000])
@pytest.mark.parametrize("code", [1, -2, 3, -19, 101])
def test_response_is_the_ideal_one(code, dsbp, oversampling):
    taps = dcma.phaser_taps(link_of(dsbp, oversampling), code)
    size = 5 * 2 ** int(np.log2(len(taps)) + 2)  # not the designer's grid
    response = np.fft.fft(np.roll(np.pad(taps, (0, size - len(taps))), -(len(taps) // 2)))
    x = 2 * oversampling * np.fft.fftfreq(size)
    inner = np.abs(x) <= 0.9
    integral = np.sign(code) * Chebyshev.basis(abs(code)).integ(lbnd=-1)(x[inner])

    assert len(taps) % 2 == 1
    assert np.abs(response[inner] - np.exp(-0.5j * np.pi * dsbp * integral)).max() < 0.01
    assert np.abs(response[np.abs(x) >= 1.2]).max() < 10 ** (-50 / 20)


@pytest.mark.parametrize(("code", "peak"), [(1, 0.084), (3, 0.150), (19, 0.200)])
def test_peaks_of_the_signal_and_of_the_interference(code, peak):
    link = link_of(100, 8)
    taps = dcma.phaser_taps(link, code)
    decoded = np.abs(np.convolve(taps, dcma.phaser_taps(link, -code))) * 8
    assert decoded.max() == pytest.approx(1, abs=0.01)
    assert decoded.argmax() == len(taps) - 1
    assert np.abs(np.convolve(taps, taps)).max() * 8 == pytest.approx(peak, rel=0.03)


def test_changing_the_result_does_not_change_the_next():
    dcma.phaser_taps(dcma.Link(), 3)[:] = 0
    assert dcma.phaser_taps(dcma.Link(), 3).any()
