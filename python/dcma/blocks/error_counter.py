# SPDX-License-Identifier: GPL-3.0-or-later
"""A bit error rate tester."""

from ..model.checks import check_count
from .native import native


class error_counter(native.error_counter):
    """Sent bits on input 0 and received bits on input 1; the recent error rate out.

    It finds the lag between its inputs itself, and follows a slip. The output is a float for
    each received bit; ``errors()`` and ``bits()`` are the totals. A received bit from before
    the first sent, or after the last, is not counted.

    Args:
        window: Bits over which the output is averaged.
        max_lag: Bits by which the received stream may be late or early.
    """

    def __init__(self, window: int = 10_000, max_lag: int = 500) -> None:
        super().__init__(
            check_count("window", window, 1, 10**9), check_count("max lag", max_lag, 0, 10_000)
        )
