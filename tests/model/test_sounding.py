# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.dcma import Link, phaser_taps
from gnuradio.dcma.model.codes import group_delay
from gnuradio.dcma.model.sounding import Probe


def test_a_phaser_shows_its_chebyshev_delay_despite_dc():
    link = Link()
    probe, taps = Probe(link, 801), phaser_taps(link, 3)
    length = len(probe.period)
    heard = np.convolve(np.tile(probe.period, 4), 0.1 * taps)[length : 3 * length] + 0.3

    response = probe.measure(heard, carrier=1e9)

    x = 2 * (response.frequencies - 1e9) / link.bandwidth
    assert x[0] <= -1 and x[-1] >= 1
    inner = np.abs(x) < 0.85
    expected = len(taps) // 2 / link.sample_rate + link.swing / 2 * group_delay(
        link.family, 3, x[inner]
    )
    np.testing.assert_allclose(response.group_delay[inner], expected, atol=0.02 * link.swing)
    np.testing.assert_allclose(response.magnitude_db[inner], -20, atol=0.1)


def test_the_snr_predicts_the_error_of_each_point():
    probe = Probe(Link(), 2001)
    noise = np.random.default_rng(0).normal(0, 0.05, (4 * len(probe.period), 2)) @ [1, 1j]
    response = probe.measure(np.tile(probe.period, 4) + noise, carrier=0)
    error = np.mean(np.abs(response.s21 - 1) ** 2)
    assert response.snr_db == pytest.approx(-10 * np.log10(error), abs=0.5)
