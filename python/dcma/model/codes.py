# SPDX-License-Identifier: GPL-3.0-or-later
"""Chebyshev dispersion codes: signed orders, their group delay and their phase."""

from collections import Counter
from collections.abc import Iterable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import check_count

MAX_ORDER = 1001
MAX_USERS = 1000


def check_code(code: int) -> int:
    """Return code as an int if it is a valid signed Chebyshev order."""
    if not isinstance(code, Integral) or not 1 <= abs(code) <= MAX_ORDER:
        raise ValueError(
            f"code {code} is not a non-zero whole number from -{MAX_ORDER} to {MAX_ORDER}"
        )
    return int(code)


def check_codes(codes: Iterable[int]) -> tuple[int, ...]:
    """Return the codes as a tuple if they can share a band."""
    checked = tuple(check_code(code) for code in codes)
    check_count("number of codes", len(checked), 1, MAX_USERS)
    code, uses = Counter(checked).most_common(1)[0]
    if uses > 1:
        raise ValueError(
            f"code {code} is a duplicate; give each user a distinct non-zero code "
            f"from -{MAX_ORDER} to {MAX_ORDER}"
        )
    return checked


def default_codes(users: int) -> tuple[int, ...]:
    """The paper's all-odd set for that many users: 3, -3, 5, -5, and so on."""
    check_count("users", users, 1, MAX_USERS)
    return tuple((3 + user // 2 * 2) * (-1) ** user for user in range(users))


def group_delay(code: int, x: ArrayLike) -> NDArray[np.float64]:
    """A code's delay about its mean, in half swings, at x = 2f/B from -1 to 1."""
    return np.sign(code) * np.cos(abs(code) * np.arccos(x))


def delay_integral(code: int, x: ArrayLike) -> NDArray[np.float64]:
    """The integral of group_delay from -1 to x, in closed form."""
    order = abs(code)

    def primitive(angle: ArrayLike) -> NDArray[np.float64]:
        above = np.cos(np.multiply(order + 1, angle)) / (order + 1)
        below = np.cos(np.multiply(order - 1, angle)) / (order - 1) if order > 1 else 0
        return (above - below) / 2

    return np.sign(code) * (primitive(np.arccos(x)) - primitive(np.pi))
