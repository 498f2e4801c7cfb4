# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.model.presets import PRESETS


def test_friis_gain_delay_and_carrier_phase():
    channel = dcma.Channel.from_positions([(0, 0), (0, 6)], [(8, 0)], 2.4e9, [3, 0], 7)
    wavelength = 299_792_458 / 2.4e9
    distances = np.array([8, 10])
    amplitudes = 10 ** (np.array([10, 7]) / 20) * wavelength / (4 * np.pi * distances)
    assert channel.delays[0] == pytest.approx(distances / 299_792_458)
    assert channel.gains[0] == pytest.approx(
        amplitudes * np.exp(-2j * np.pi * distances / wavelength)
    )


def test_the_papers_bench():
    channel = PRESETS["paper-2x2"].channel
    assert 20 * np.log10(np.abs(channel.gains)) == pytest.approx(np.full((2, 2), -35), abs=0.1)
    assert channel.delays == pytest.approx(np.full((2, 2), 3.34e-9), abs=1e-11)


def test_the_random_ensemble():
    link = dcma.Link()
    channel = dcma.Channel.random(link, 200, alpha2=(0.06, 0.14), seed=0)
    powers = np.abs(channel.gains) ** 2
    others = powers[~np.eye(200, dtype=bool)]
    assert powers.diagonal() == pytest.approx(1)
    assert (others.min(), others.mean(), others.max()) == pytest.approx(
        (0.06, 0.1, 0.14), abs=1e-3
    )
    assert np.ptp(channel.delays, axis=0).max() == pytest.approx(4 / 299_792_458, rel=0.01)
    assert channel.delays.mean() == pytest.approx(link.bit_period / 2, rel=0.15)
    assert abs(channel.gains.mean()) < 0.01
    assert np.array_equal(channel.gains, dcma.Channel.random(link, 200, (0.06, 0.14), 0).gains)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dcma.Channel([[1, math.nan]]), "path gain nan"),
        (lambda: dcma.Channel([[1, 1]], -1), "path delay -1 s"),
        (lambda: dcma.Channel([[1, 1]], [1, 2, 3]), r"delays have shape \(3,\)"),
        (lambda: dcma.Channel([]), "transmitters 0"),
        (lambda: dcma.Channel.from_positions([(0, 0)], [(0, 0)], 1e9), "distance 0 m"),
        (lambda: dcma.Channel.from_positions([(0, 0)], [(1, 0, 0)], 1e9), "do not agree"),
        (lambda: dcma.Channel.random(dcma.Link(), 10**9), "users 1000000000"),
        (lambda: dcma.Channel.random(dcma.Link(), 2, (0.5, 0.1)), "power 0.1 is outside"),
    ],
)
def test_bad_channels(make, message):
    with pytest.raises(ValueError, match=message):
        make()
