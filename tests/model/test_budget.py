# SPDX-License-Identifier: GPL-3.0-or-later
import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.model import theory
from gnuradio.dcma.model.budget import LOG_BEP, Budget
from scipy import integrate, special


@pytest.mark.parametrize(
    ("users", "coherent", "envelope"), [(8, 7.9e-5, 4.2e-4), (12, 1.28e-3, 5.7e-3)]
)
def test_error_rates_at_dsbp_100(users, coherent, envelope):
    budget = Budget(Link(), users)
    assert budget.sir == pytest.approx(400 / (users - 1))
    assert budget.bep("coherent") == pytest.approx(coherent, rel=0.01)
    assert budget.bep("envelope") == pytest.approx(envelope, rel=0.01)


@pytest.mark.parametrize("sinr", [0.5, 3, 40, 400, 4000, 4e4, 1e9])
@pytest.mark.parametrize("threshold", [0.5, 0.6, 0.85])
def test_the_envelope_tail_is_the_integral_of_the_densities(sinr, threshold):
    a, b = math.sqrt(sinr), threshold * math.sqrt(sinr)

    def rice_over_its_factor_at_b(u):
        return (b - u) * special.i0e(a * (b - u)) * math.exp(-u * (a - b) - u * u / 2)

    area = integrate.quad(rice_over_its_factor_at_b, 0, min(b, 60 / (a - b)), epsabs=0)[0]
    miss = math.log(area) - (a - b) ** 2 / 2
    expected = np.logaddexp(miss, -b * b / 2) - math.log(2)
    assert theory.log_bep_envelope(sinr, threshold) == pytest.approx(expected, abs=1e-6)


def test_the_coherent_tail_goes_on_below_the_least_float():
    assert theory.bep_coherent(4000) == pytest.approx(math.erfc(500**0.5) / 2, 1e-9, abs=0)
    asymptote = -5000 - math.log(100 * math.sqrt(2 * math.pi))
    assert theory.log_bep_coherent(40_000) == pytest.approx(asymptote, abs=1e-3)


@pytest.mark.parametrize("sinr", [0.1, 2, 36, 1000, 1e5])
def test_no_threshold_beats_the_best(sinr):
    best = theory.best_threshold(sinr)
    around = [theory.log_bep_envelope(sinr, best * step) for step in (0.999, 1, 1.001)]
    assert best > 0.5
    assert np.argmin(around) == 1


@pytest.mark.parametrize("detector", LOG_BEP)
@pytest.mark.parametrize("target", [1e-3, 1e-12, 1e-100])
def test_each_inverse_lands_on_the_target(detector, target):
    def link(dsbp):
        return Link(1e6, dsbp * 1e-6, bit_period=3 * dsbp * 1e-6)

    budget = Budget(link(1000), 4, 40, 0.9)
    needs = budget.needs(target, detector)
    exact = pytest.approx(target, rel=1e-6, abs=0)
    assert replace(budget, snr_db=needs.snr_db).bep(detector) == exact
    assert replace(budget, link=link(needs.dsbp)).bep(detector) == exact
    assert replace(budget, users=needs.users).bep(detector) <= target
    crowded = replace(budget, users=needs.users + 1)
    assert crowded.bep(detector) > target
    cut = 10 ** (-crowded.needs(target, detector).beam_forming_db / 10)
    assert replace(crowded, alpha2=0.9 * cut).bep(detector) == exact


def test_the_papers_inverses():
    four, eight, twelve = (Budget(Link(), n).needs(1e-3, "coherent") for n in (4, 8, 12))
    assert (four.snr_db, eight.snr_db) == pytest.approx((17.3, 20.6), abs=0.05)
    assert (twelve.users, twelve.snr_db) == (11, None)
    assert "interference alone" in twelve.unreachable["snr_db"]
    tight = Budget(Link(6e6, 1e-6), 12).needs(0.01, "coherent")
    assert (tight.sinr, tight.beam_forming_db) == pytest.approx((21.6, 10), abs=0.05)


def test_too_much_noise_leaves_only_the_snr_to_change():
    needs = Budget(Link(), 2, snr_db=10).needs(1e-3, "envelope")
    assert (needs.users, needs.dsbp, needs.beam_forming_db) == (None, None, None)
    assert "noise alone" in needs.unreachable["users"]
    assert needs.snr_db > 10
