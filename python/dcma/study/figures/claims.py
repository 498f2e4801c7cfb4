# SPDX-License-Identifier: GPL-3.0-or-later
"""Each number in the paper, beside ours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...model import theory
from ...model.budget import Budget
from ...model.channel import SPEED_OF_LIGHT
from ...model.code_search import worst_peak
from ...model.link import Link
from ...model.pulses import pulse_shape
from ..sweep.settings import Point
from . import signals
from .error_rates import BEAM_FORMING, Sweeps, snr_point
from .experiment import channel


@dataclass(frozen=True)
class Claim:
    """ours has one value for each that the quantity names; None stands for never."""

    quantity: str
    paper: str
    ours: tuple[float | None, ...]
    form: str = ".3g"

    def shown(self) -> str:
        return ", ".join("never" if v is None else format(v, self.form) for v in self.ours)


def claims(counted: Sweeps) -> list[Claim]:
    """In the paper's order."""
    return [*_code_sets(), *_experiment(), *_variances(), *_budgets(), *_error_rates(counted)]


def _code_sets() -> Iterator[Claim]:
    link, sets = signals.CODE_SET_LINK, [signals.CODE_SETS[n] for n in ("odd", "mixed", "even")]
    others = 1 - np.eye(4)[..., None]
    sums = ((signals.single_pulses(link, codes)[1] * others).sum(axis=1) for codes in sets)
    together = tuple(float(np.abs(mai).max()) for mai in sums)
    worst = tuple(worst_peak(link, codes) for codes in sets)
    yield Claim("MAI peak of the odd, mixed, even set: synchronous", "rising", together, ".2f")
    yield Claim("MAI peak of the odd, mixed, even set: worst case", "rising", worst, ".2f")


def _experiment() -> Iterator[Claim]:
    link, gains, delays = signals.EXPERIMENT.link, channel().gains[0], channel().delays[0]
    fastest = Link(link.bandwidth, link.swing)
    pulse = pulse_shape(link, "gaussian")
    edge = abs(pulse @ np.exp(-1j * np.pi * np.arange(len(pulse)) / link.oversampling))
    peaks = np.abs(signals.single_pulses(link, signals.EXPERIMENT.codes)[1][0]).max(axis=1)
    ratio, extra = float(peaks[0] / peaks[1]) ** 2, delays[1] - delays[0]
    angle = math.degrees(math.acos(delays[0] / delays[1]))
    droop = 20 * math.log10(abs(pulse.sum()) / edge)
    yield Claim("2×2: pulse spectrum's droop in the band (dB)", "under 2", (droop,), ".1f")
    yield Claim("2×2: path gain (dB)", "about -35", (20 * math.log10(abs(gains[0])),), ".1f")
    yield Claim("2×2: path delay (ns)", "about 3.2", (delays[0] * 1e9,))
    cross = (extra * SPEED_OF_LIGHT * 1e3, extra * 1e12, angle)
    yield Claim("2×2: cross path's excess (mm, ps, degrees)", "1, 3, 2.3", cross, ".1f")
    yield Claim("2×2: highest bit rate (Mb/s)", "500", (fastest.bit_rate / 1e6,))
    yield Claim("2×2: SIR by the formula", "16", (theory.sir(fastest, 2),))
    yield Claim("2×2: peak power over the MAI's peak power", "5 to 6", (ratio,))
    yield Claim("2×2: SIR inferred from that", "10 to 12", (2 * ratio,))


def _variances() -> Iterator[Claim]:
    names = "[1, -1], [3, -3], [19, -19]"
    for link, paper in zip(signals.PAIR_LINKS, ("0.0025", "0.005"), strict=True):
        variances = tuple(signals.pair(link, order).variance for order in (1, 3, 19))
        title = f"MAI variance of {names} at {link.bandwidth / 1e9:g} GHz"
        yield Claim(title, paper, variances, ".4f")
    pairs = [signals.pair(signals.PAIR_LINKS[0], order) for order in (1, 3, 19)]
    kurtosis = tuple(float(np.mean(p.passband(p.mai) ** 4)) / p.variance**2 for p in pairs)
    yield Claim("Their kurtosis at 10 GHz (Gaussian: 3)", "last two Gaussian", kurtosis, ".1f")
    four = tuple(decoded.variance for decoded in signals.four_pairs())
    mean = signals.mai_variance(Point(signals.FOUR_PAIRS.link, signals.FOUR_PAIRS.codes))
    yield Claim("4×4: MAI variances in one geometry", "0.0073 to 0.0078", four, ".4f")
    yield Claim("4×4: MAI variance over many", "0.0075", (mean,), ".4f")
    formed = BEAM_FORMING.points(BEAM_FORMING.link)[-1]
    gain = signals.mai_variance(replace(formed, alpha2=(1, 1))) / signals.mai_variance(formed)
    yield Claim("SIR gain from α² of 0.06 to 0.14 (dB)", "10", (10 * math.log10(gain),), ".1f")


def _budgets() -> Iterator[Claim]:
    tight = Budget(Link(6e9, 1e-9), 12)
    needs, efficiency = (
        tight.needs(0.01, "coherent"),
        theory.spectral_efficiency(tight.link, 12),
    )
    yield Claim("N = 12, DSBP 6: bit/s/Hz, SIR", "1, 2.2", (efficiency, tight.sir))
    ours = (needs.sinr, needs.beam_forming_db)
    yield Claim("SIR and beam forming (dB) for BEP 0.01 there", "22, 10", ours, ".1f")
    for detector, paper in ("coherent", "over 16, over 20, never"), ("envelope", "not given"):
        budgets = (snr_point(users, math.inf).budget() for users in (4, 8, 12))
        snrs = tuple(budget.needs(1e-3, detector).snr_db for budget in budgets)
        yield Claim(f"SNR (dB) for BEP 1e-3, N = 4, 8, 12: {detector}", paper, snrs, ".1f")
    four, twelve = (snr_point(users, 15).budget().bep("coherent") for users in (4, 12))
    yield Claim("BEP at SNR 15 dB, N = 4 and 12", "the same", (four, twelve), ".1e")


def _error_rates(counted: Sweeps) -> Iterator[Claim]:
    point = snr_point(12, math.inf)
    for detector, paper in ("coherent", "over 1e-3"), ("envelope", "not given"):
        ours = (point.budget().bep(detector), counted[detector].tallies[point].ber)
        yield Claim(f"BEP floor of N = 12, formula and counted: {detector}", paper, ours, ".1e")
