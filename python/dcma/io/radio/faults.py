# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that a radio lost, in words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Faults:
    """How often the receiver overflowed and the transmitter underflowed. True if either did."""

    overflows: int = 0
    underflows: int = 0

    def __bool__(self) -> bool:
        return bool(self.overflows or self.underflows)

    def __str__(self) -> str:
        counts = {"overflow": self.overflows, "underflow": self.underflows}
        listed = (f"{n} {name}{'s' * (n > 1)}" for name, n in counts.items() if n)
        return f"this computer did not keep up with the radio ({', '.join(listed)})"
