# SPDX-License-Identifier: GPL-3.0-or-later
"""Closed-form figures of merit. Variances are per real dimension, with the peak at 1."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from .link import Link

_BESSEL_LIMIT = 1e8  # SciPy's I_k gives up soon after; its Gaussian limit is exact by then
_HALVINGS = 80


def sir(link: Link, users: int, alpha2: float = 1.0) -> float:
    """Signal-to-interference ratio when every interferer sends a pulse in every bit.

    alpha2 is the interferers' mean power. At a bit period of two swings this is the
    paper's 4·DSBP / (alpha2·(users - 1)).
    """
    interference = alpha2 * (users - 1)
    return 2 * link.bandwidth * link.bit_period / interference if interference else math.inf


def sinr(sir: float, snr_db: float) -> float:
    """Combine a linear SIR with an SNR in dB."""
    variance = 1 / sir + 10 ** (-snr_db / 10)
    return 1 / variance if variance else math.inf


def spectral_efficiency(link: Link, users: int) -> float:
    """Bits a second and hertz, for all users together."""
    return users * link.bit_rate / link.bandwidth


def bep_coherent(sinr: float) -> float:
    """The paper's pulse error probability: a coherent detector with threshold 1/2."""
    return math.exp(log_bep_coherent(sinr))


def bep_envelope(sinr: float, threshold: float = 0.5) -> float:
    """The pulse error probability of an envelope detector."""
    return math.exp(log_bep_envelope(sinr, threshold))


def log_bep_coherent(sinr: float) -> float:
    """The natural logarithm of bep_coherent, which holds where that underflows."""
    return float(special.log_ndtr(-math.sqrt(sinr) / 2))


def log_bep_envelope(sinr: float, threshold: float = 0.5) -> float:
    """The natural logarithm of bep_envelope, which holds where that underflows."""
    if math.isinf(sinr):
        return -math.inf
    false_alarm = -(threshold**2) * sinr / 2
    return float(np.logaddexp(false_alarm, _log_miss(sinr, threshold))) - math.log(2)


def best_threshold(sinr: float) -> float:
    """The envelope detector's best threshold: where Rayleigh's and Rice's densities cross."""
    if math.isinf(sinr):
        return 0.5

    def pulse_is_likelier(threshold: float) -> bool:
        return bool(math.log(special.i0e(threshold * sinr)) + (threshold - 0.5) * sinr > 0)

    return least(pulse_is_likelier, 0.5, 1 + 2 / math.sqrt(sinr))


def least(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The least value from low to high, both positive, from which a condition holds.

    Importing scipy.optimize would take longer than all the rest of a link budget.
    """
    for _ in range(_HALVINGS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _log_miss(sinr: float, threshold: float) -> float:
    """log(1 - Q1(a, b)) for a = √sinr and b = threshold·a.

    In the tail, where library routines lose their digits, this sums the series
    exp(-(a² + b²)/2) · Σ (b/a)^k · I_k(ab) over k ≥ 1, whose terms are all positive.
    """
    if not (0 < threshold < 0.9 and sinr > 1):
        with np.errstate(divide="ignore"):
            return float(np.log(special.chndtr(threshold**2 * sinr, 2, sinr)))
    k, ab = np.arange(1, 2 + 40 // -math.log(threshold)), threshold * sinr
    if ab < _BESSEL_LIMIT:
        scaled_bessel = special.ive(k, ab)
    else:
        scaled_bessel = special.i0e(ab) * np.exp(-(k**2) / (2 * ab))
    return math.log(threshold**k @ scaled_bessel) - (1 - threshold) ** 2 * sinr / 2
