# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from curves.verdict import is_worse


def bursty(seed, mean):
    """32 seeds' counts, with five times the variance of independent errors."""
    return np.random.default_rng(seed).negative_binomial(mean / 4, 0.2, 32)


def test_sampling_error_is_no_loss():
    assert not any(is_worse(bursty(2 * k, 40), bursty(2 * k + 1, 40)) for k in range(100))


def test_twice_the_errors_are_a_loss_and_half_are_not():
    for k in range(10):
        assert is_worse(bursty(2 * k, 80), bursty(2 * k + 1, 40))
        assert not is_worse(bursty(2 * k, 20), bursty(2 * k + 1, 40))


def test_one_burst_is_no_loss_and_hides_none():
    reference, burst = bursty(0, 40), 1000 * (np.arange(32) == 0)
    assert not is_worse(reference + burst, reference)
    assert is_worse(reference + burst + 10, reference)


def test_errors_where_there_were_none():
    none = np.zeros(32, int)
    assert not is_worse(none, none)
    assert is_worse(np.arange(32) % 2, none)
