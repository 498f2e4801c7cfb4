# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs contenders turn about, so that each ratio compares like moments of the machine."""

import statistics
from collections.abc import Callable, Mapping

Contender = Callable[[], float]


def race(contenders: Mapping[str, Contender], rounds: int) -> dict[str, list[float]]:
    """Each contender checks its own output and returns samples per second."""
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            rates[name].append(run())
    return rates


def spread(values: list[float]) -> dict[str, float]:
    return {"median": statistics.median(values), "low": min(values), "high": max(values)}


def ratio(rates: Mapping[str, list[float]], ours: str, peer: str) -> dict[str, object]:
    """One contender over another, round by round."""
    return {
        **spread([a / b for a, b in zip(rates[ours], rates[peer], strict=True)]),
        "rate": statistics.median(rates[ours]),
        "peer": peer,
        "peer_rate": statistics.median(rates[peer]),
    }


def check(condition: object, what: str) -> None:
    """A fast wrong answer is no result."""
    if not condition:
        raise SystemExit(f"bench: wrong output from {what}")
