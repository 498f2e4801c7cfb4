# SPDX-License-Identifier: GPL-3.0-or-later
"""The random family's curves, version 1. They go over the air, so they must never change.

For code m > 0, at the points x_i = i/256 - 1 with i from 0 to 512:

    θ_k = 2π · w_k / 65536, where w_1 … w_16 are SHA-256("dcma-random-1:m") in 16-bit words
    g_i = Σ_k cos(kπ · i/512 + θ_k)
    r_i = Σ_j tanh(g_i - g_j)

The delay is r, scaled to run from -1 to 1, with the points joined by straight lines.
r is a smooth rank of g. A rank spreads the pulse's energy evenly over the swing, and a
smooth one keeps the taps short. docs/codes.md compares the constructions that were measured.
"""

import hashlib
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

_STEPS = 512
_POINTS = np.linspace(-1, 1, _STEPS + 1)


def group_delay(number: int, x: ArrayLike) -> NDArray[np.float64]:
    """A positive code's delay in half swings, at x = 2f/B from -1 to 1."""
    return np.interp(np.asarray(x), _POINTS, _delays(number))


def delay_integral(number: int, x: ArrayLike) -> NDArray[np.float64]:
    """The integral of group_delay from -1 to x. Trapezoids are exact on straight lines."""
    delays = _delays(number)
    whole = np.append(0, np.cumsum(delays[:-1] + delays[1:])) / _STEPS
    last = (np.add(x, 1) * _STEPS / 2).astype(int)
    return whole[last] + (x - _POINTS[last]) * (delays[last] + group_delay(number, x)) / 2


@cache
def _delays(number: int) -> NDArray[np.float64]:
    words = np.frombuffer(hashlib.sha256(b"dcma-random-1:%d" % number).digest(), ">u2")
    angles = np.outer((_POINTS + 1) * np.pi / 2, np.arange(1, len(words) + 1))
    wave = np.cos(angles + words * (2 * np.pi / 2**16)).sum(axis=1)
    # tanh(a - b) = 2A / (A + B) - 1 for A = exp(2a) and B = exp(2b), which is much quicker.
    growth = np.exp(2 * wave)
    sums = np.add.outer(growth, growth)
    ranks = 2 * growth * np.reciprocal(sums, out=sums).sum(axis=1) - len(wave)
    return 2 * (ranks - ranks.min()) / np.ptp(ranks) - 1
