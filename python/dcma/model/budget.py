# SPDX-License-Identifier: GPL-3.0-or-later
"""A link budget in closed form, and what it would take to meet an error rate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from . import theory
from .checks import check_count, check_range
from .codes import MAX_USERS
from .link import DSBP_RANGE, SNR_RANGE_DB, Link

MAX_ALPHA2 = 1e6

LOG_BEP: dict[str, Callable[[float], float]] = {
    "coherent": theory.log_bep_coherent,
    "envelope": theory.log_bep_envelope,
    "envelope_best": lambda sinr: theory.log_bep_envelope(sinr, theory.best_threshold(sinr)),
}


@dataclass
class Needs:
    """Ways to meet a target, each changing one thing and holding the rest.

    A way that cannot work is None, and unreachable gives the reason under its name.
    """

    sinr: float
    users: float | None = None  # the most; infinite if they do not interfere
    dsbp: float | None = None  # the least, with the bit period in step with the swing
    snr_db: float | None = None  # the least
    beam_forming_db: float | None = None  # the least further cut in every interferer
    unreachable: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Budget:
    """Users on a link, with interferers of mean power alpha2 that send only ones."""

    link: Link
    users: int
    snr_db: float = math.inf
    alpha2: float = 1.0

    def __post_init__(self) -> None:
        check_count("users", self.users, 1, MAX_USERS)
        check_range("SNR", self.snr_db, *SNR_RANGE_DB, "dB")
        check_range("interferer power", self.alpha2, 0, MAX_ALPHA2)

    @property
    def sir(self) -> float:
        return theory.sir(self.link, self.users, self.alpha2)

    @property
    def sinr(self) -> float:
        return theory.sinr(self.sir, self.snr_db)

    def bep(self, detector: str) -> float:
        """The pulse error probability of one of the detectors in LOG_BEP."""
        return math.exp(LOG_BEP[detector](self.sinr))

    def needs(self, target: float, detector: str) -> Needs:
        """What would bring a detector's error probability down to the target."""
        log_bep = LOG_BEP[detector]
        log_target = math.log(check_range("target error rate", target, 1e-300, 0.49))
        needs = Needs(theory.least(lambda sinr: log_bep(sinr) <= log_target, 1e-6, 1e5))
        allowed, noise, interference = 1 / needs.sinr, 10 ** (-self.snr_db / 10), 1 / self.sir

        def too_much(source: str, variance: float) -> str:
            return (
                f"{source} alone gives an error rate of {math.exp(log_bep(1 / variance)):.3g}"
            )

        if interference < allowed:
            needs.snr_db = -10 * math.log10(allowed - interference)
        else:
            needs.unreachable["snr_db"] = too_much("interference", interference)
        if noise < allowed:
            excess = interference / (allowed - noise)
            others = (allowed - noise) * theory.sir(self.link, 2, self.alpha2)
            needs.users = 1 + math.floor(others) if math.isfinite(others) else math.inf
            needs.dsbp = max(self.link.dsbp * excess, DSBP_RANGE[0])
            needs.beam_forming_db = 10 * math.log10(max(excess, 1))
        else:
            ways = ("users", "dsbp", "beam_forming_db")
            needs.unreachable |= dict.fromkeys(ways, too_much("noise", noise))
        return needs
