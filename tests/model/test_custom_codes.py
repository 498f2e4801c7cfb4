# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio import dcma
from support import random_bits, run_chain

LINK = dcma.Link()
X = np.linspace(-1, 1, 8001)


def cubic(x):
    return 4 * x**3 - 3 * x


@pytest.mark.parametrize(
    ("code", "order"),
    [
        (cubic, 3),
        (lambda x: -math.cos(5 * math.acos(x)), -5),
        (cubic(X), 3),
        ([-1, 1], 1),
        (np.column_stack([X, -cubic(X)]), -3),
        ([(-2, 2), (0.3, -0.3), (1, -1)], -1),
    ],
)
def test_a_chebyshev_delay_in_any_form_gives_the_chebyshev_taps(code, order):
    expected = dcma.phaser_taps(LINK, order)
    np.testing.assert_allclose(dcma.phaser_taps(LINK, code), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("delay", "integral"),
    [
        (lambda x: 3 * np.sin(np.pi * x), lambda x: -3 * (np.cos(np.pi * x) + 1) / np.pi),
        (lambda x: 1 if x > 0 else -1, lambda x: np.abs(x) - 1),
        (lambda x: 0, np.zeros_like),
    ],
)
def test_other_shapes_meet_the_accuracy(delay, integral):
    taps = dcma.phaser_taps(LINK, delay)
    x = np.linspace(-0.9, 0.9, 181)
    lags = np.arange(len(taps)) - len(taps) // 2
    response = np.exp(-1j * np.pi * np.outer(x, lags) / LINK.oversampling) @ taps
    assert np.abs(response - np.exp(-50j * np.pi * integral(x))).max() < 0.01


def test_bits_cross_a_link_on_a_custom_code():
    def code(x):
        return np.sin(2 * np.pi * x)

    bits = random_bits(500)
    heard = run_chain(bits, dcma.transmitter(LINK, code), dcma.receiver(LINK, code))
    assert bits.tobytes() in heard.tobytes()


@pytest.mark.parametrize(
    ("code", "phrase"),
    [
        (lambda x: 5e-6 * x, "half swings"),
        (lambda x: np.where(x > 0.5, np.nan, x), "not finite at x = 0.5"),
        (lambda x: 1j * x, "real"),
        (lambda x: None, "real"),
        ([3], "two or more"),
        (np.ones((3, 3)), "shape"),
        ([(0, 0), (1, 1)], "from 0 to 1"),
        ([(-1, 0), (0.5, 1), (0, 1), (1, 0)], "must rise"),
        ("3", "whole number"),
        (2.5, "whole number"),
    ],
)
def test_a_bad_code_is_refused(code, phrase):
    with pytest.raises(ValueError, match=phrase):
        dcma.phaser_taps(LINK, code)
