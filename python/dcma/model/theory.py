# SPDX-License-Identifier: GPL-3.0-or-later
"""Closed-form figures of merit. Variances are per real dimension, with the peak at 1."""

import math

from scipy import special

from .link import Link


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


def bep_coherent(sinr: float) -> float:
    """The paper's pulse error probability: a coherent detector with threshold 1/2."""
    return float(special.ndtr(-math.sqrt(sinr) / 2))


def bep_envelope(sinr: float, threshold: float = 0.5) -> float:
    """The pulse error probability of an envelope detector."""
    if math.isinf(sinr):
        return 0.0
    false_alarm = math.exp(-(threshold**2) * sinr / 2)
    miss = special.chndtr(threshold**2 * sinr, 2, sinr)
    return float(false_alarm + miss) / 2
