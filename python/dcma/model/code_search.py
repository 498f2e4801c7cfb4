# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for the set of a family's codes with the lowest worst-case MAI peak.

The worst case is the paper's: at some receiver, the peaks of all the interferers arrive
at once and in phase. Phasers are ideal here, and the matched peak is 1.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .checks import check_count
from .codes import default_codes, delay_integral
from .link import Link
from .taps import all_pass

MAX_USERS = 64
MAX_ORDER = 128

_SEARCH_STEPS, _REPORT_STEPS = 8, 32  # instants to one 1/bandwidth at which a peak is sought
_KICKS = 200
_TIE_BREAK = 0.1  # weight of the mean receiver, which guides the search across plateaus

Matrix = NDArray[np.float64]
Members = NDArray[np.intp]


def pair_peaks(link: Link, codes: Sequence[int], steps: int = _REPORT_STEPS) -> Matrix:
    """The peak envelope of each code's pulse in each other code's decoder."""
    points = round(2.5 * link.dsbp) + 4 * max(map(abs, codes)) + 64  # time for every echo
    x = (2 * np.arange(points) + 1) / points - 1
    size = fft.next_fast_len(steps * points)
    phasers = {
        m: all_pass(link.dsbp, delay_integral(link.family, m, x)).astype(np.complex64)
        for m in codes
    }
    known: dict[frozenset[int], float] = {}

    def peak(a: int, b: int) -> float:
        # Swapping the codes, or negating both, only mirrors the response.
        pair = frozenset((a, b) if (a + b, max(a, b)) > (0, 0) else (-a, -b))
        if pair not in known:
            cascade = fft.fft(phasers[a] * phasers[b].conj(), size)
            known[pair] = float(np.abs(cascade).max()) / points
        return known[pair]

    return np.array([[peak(a, b) if a != b else 0.0 for b in codes] for a in codes])


def worst_peak(link: Link, codes: Sequence[int]) -> float:
    """The sum of the interferers' peaks at the receiver where it is greatest."""
    return float(pair_peaks(link, codes).sum(axis=1).max())


def default_max_order(users: int) -> int:
    """Room to choose: twice as many orders as the paper's set spans, and at least 32."""
    return min(max(32, 2 * users), MAX_ORDER)


def best_codes(link: Link, users: int, max_order: int, seed: int = 0) -> tuple[int, ...]:
    """The best set found by swapping one code at a time, with random kicks between.

    The search starts from the paper's set, and never returns a worse one.
    """
    check_count("users in a code search", users, 2, MAX_USERS)
    paper = default_codes(users)
    check_count("greatest order", max_order, max(paper), MAX_ORDER)
    pool = [sign * order for order in range(1, max_order + 1) for sign in (1, -1)]
    peaks = pair_peaks(link, pool, _SEARCH_STEPS)
    rng = np.random.default_rng(seed)

    def cost(members: Members) -> float:
        return float(peaks[np.ix_(members, members)].sum(axis=1).max())

    best = _descend(peaks, np.array([pool.index(code) for code in paper]))
    for _ in range(_KICKS):
        kept = rng.permutation(best)[rng.integers(2, min(users, 8) + 1) :]
        fresh = rng.permutation(np.setdiff1d(np.arange(len(pool)), kept))[: users - len(kept)]
        best = min(best, _descend(peaks, np.append(kept, fresh)), key=cost)
    found = tuple(pool[member] for member in sorted(best))
    return min(paper, found, key=lambda codes: worst_peak(link, codes))


def _descend(peaks: Matrix, members: Members) -> Members:
    """Give each user in turn the best free code, until none wants to move."""
    members, settled, user = members.copy(), 0, 0
    while settled < len(members):
        others = np.delete(members, user)
        rows = peaks[others]
        sums = np.vstack([rows[:, others].sum(axis=1)[:, None] + rows, rows.sum(axis=0)])
        costs = sums.max(axis=0) + _TIE_BREAK * sums.mean(axis=0)
        costs[others] = np.inf
        if costs.min() < costs[members[user]] - 1e-9:
            members[user], settled = costs.argmin(), 0
        settled, user = settled + 1, (user + 1) % len(members)
    return members
