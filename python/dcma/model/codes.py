# SPDX-License-Identifier: GPL-3.0-or-later
"""Dispersion codes: signed numbers, and each family's group delay and phase for them."""

from collections import Counter
from collections.abc import Iterable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import chebyshev_codes, random_codes
from .checks import check_count

FAMILIES = {"chebyshev": chebyshev_codes, "random": random_codes}
DEFAULT_FAMILY = "chebyshev"
MAX_ORDER = 1001
MAX_USERS = 1000


def check_code(code: int) -> int:
    """Return code as an int if it is the number of a code."""
    # Companion's sliders give floats, even where they step by 1.
    if not isinstance(code, Real) or not 1 <= abs(code) <= MAX_ORDER or code % 1:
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


def group_delay(family: str, code: int, x: ArrayLike) -> NDArray[np.float64]:
    """A code's delay in half swings, at x = 2f/B from -1 to 1."""
    return np.sign(code) * FAMILIES[family].group_delay(abs(code), x)


def delay_integral(family: str, code: int, x: ArrayLike) -> NDArray[np.float64]:
    """The integral of group_delay from -1 to x."""
    return np.sign(code) * FAMILIES[family].delay_integral(abs(code), x)
