# SPDX-License-Identifier: GPL-3.0-or-later
"""Error counts, with statistics that treat each geometry as one observation."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...model.checks import check_count

_TAIL = 0.025  # either side of a 95 % interval
_LEAST_GEOMETRIES = 5


@dataclass(frozen=True)
class Tally:
    """Whole numbers only, so that sums are exact. error_squares sums over geometries."""

    geometries: int = 0
    bits: int = 0
    errors: int = 0
    error_squares: int = 0

    @classmethod
    def of(cls, errors: NDArray[np.int64], bits_each: int) -> "Tally":
        """From the errors that were counted in each geometry."""
        return cls(
            len(errors), len(errors) * bits_each, int(errors.sum()), int(errors @ errors)
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    @property
    def ber(self) -> float:
        return self.errors / max(self.bits, 1)

    @property
    def independent_bits(self) -> float:
        """How many independent bits would give an estimate as good as this one.

        Errors cluster in bad geometries, so this comes from the scatter between geometries
        (Korn and Graubard's effective sample size). With no errors there is no scatter to
        go by, and any geometry still undrawn could be all wrong: each then counts once.
        """
        count = self.geometries
        if count < 2 or not 0 < self.errors < self.bits:
            return count
        scatter = (count * self.error_squares - self.errors**2) / (count - 1)
        binomial = self.errors * (1 - self.ber)
        few = special.ndtri(_TAIL) / special.stdtrit(count - 1, _TAIL)
        return float(self.bits * binomial / max(scatter, binomial) * few**2)

    @property
    def independent_errors(self) -> float:
        return self.ber * self.independent_bits

    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's 95 % interval for the error rate, on the independent bits."""
        wrong = self.independent_errors
        right = self.independent_bits - wrong
        low = special.betaincinv(wrong, right + 1, _TAIL) if wrong else 0
        high = special.betaincinv(wrong + 1, right, 1 - _TAIL) if right else 1
        return float(low), float(high)


@dataclass(frozen=True)
class Limits:
    """A point ends at this many independent errors, or else at the cap on geometries."""

    errors: int = 500
    geometries: int = 100_000

    def __post_init__(self) -> None:
        check_count("errors", self.errors, 1, 10**12)
        check_count("geometries", self.geometries, 1, 10**12)

    def stopped_by(self, tally: Tally) -> str | None:
        """The limit that was reached, or None while the point needs more trials."""
        if tally.geometries >= _LEAST_GEOMETRIES and tally.independent_errors >= self.errors:
            return "errors"
        return "cap" if tally.geometries >= self.geometries else None

    def share_done(self, tally: Tally) -> float:
        """From 0 to 1."""
        counted = min(
            tally.independent_errors / self.errors, tally.geometries / _LEAST_GEOMETRIES
        )
        return min(max(counted, tally.geometries / self.geometries), 1)
