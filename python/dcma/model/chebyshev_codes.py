# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's family: the delay of code m is the Chebyshev polynomial of order m."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def group_delay(order: int, x: ArrayLike) -> NDArray[np.float64]:
    """A positive code's delay in half swings, at x = 2f/B from -1 to 1."""
    return np.cos(order * np.arccos(x))


def delay_integral(order: int, x: ArrayLike) -> NDArray[np.float64]:
    """The integral of group_delay from -1 to x, in closed form."""

    def primitive(angle: ArrayLike) -> NDArray[np.float64]:
        above = np.cos(np.multiply(order + 1, angle)) / (order + 1)
        below = np.cos(np.multiply(order - 1, angle)) / (order - 1) if order > 1 else 0
        return (above - below) / 2

    return primitive(np.arccos(x)) - primitive(np.pi)
