# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts a receiver's errors. The receiver itself never sees what was sent."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]

_ALIGNMENT_BITS = 4096


@dataclass(frozen=True)
class Reception:
    """What one user's receiver recovered, lined up with what was sent."""

    code: int
    recovered: Bits
    errors: int
    pulse_errors: int

    @property
    def bits(self) -> int:
        return len(self.recovered)


def pulses_of(bits: Bits, modulation: str) -> Bits:
    """Where a modulation puts pulses for these bits."""
    return bits ^ np.insert(bits[:-1], 0, 0) if modulation == "dook" and len(bits) else bits


def best_lag(sent: Bits, received: Bits, max_lag: int) -> int:
    """By how many bits, up to max_lag, the received pulses best match the sent ones."""
    probe = sent[:_ALIGNMENT_BITS]
    heard = _window(received, 0, max_lag + len(probe))
    spectrum = np.fft.rfft(2.0 * heard - 1) * np.fft.rfft(2.0 * probe - 1, len(heard)).conj()
    return int(np.fft.irfft(spectrum, len(heard))[: max_lag + 1].round().argmax())


def score(
    code: int, sent: Bits, received: Bits, modulation: str, counted: int, max_lag: int
) -> Reception:
    """Count the errors in the first counted bits. Bits that never came count as zeros."""
    sent_pulses, pulses = pulses_of(sent, modulation), pulses_of(received, modulation)
    lag = best_lag(sent_pulses, pulses, max_lag)
    recovered = _window(received, lag, counted)
    return Reception(
        code,
        recovered,
        errors=np.count_nonzero(recovered != sent[:counted]),
        pulse_errors=np.count_nonzero(_window(pulses, lag, counted) != sent_pulses[:counted]),
    )


def summary(receptions: Sequence[Reception]) -> dict[str, Any]:
    """The error rates of a run, and the counts of each user."""
    return totals(
        [
            {"code": r.code, "bits": r.bits, "errors": r.errors, "pulse_errors": r.pulse_errors}
            for r in receptions
        ]
    )


def totals(users: list[dict[str, int]]) -> dict[str, Any]:
    """The summary of these users' counts."""
    bits = max(sum(user["bits"] for user in users), 1)
    return {
        "ber": sum(user["errors"] for user in users) / bits,
        "pulse_error_rate": sum(user["pulse_errors"] for user in users) / bits,
        "users": users,
    }


def _window(bits: Bits, start: int, count: int) -> Bits:
    part = bits[start : start + count]
    return np.pad(part, (0, count - len(part)))
