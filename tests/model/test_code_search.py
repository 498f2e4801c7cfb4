# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import combinations

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.model.code_search import best_codes, pair_peaks, worst_peak


def link_of(dsbp):
    return dcma.Link(1e6, dsbp / 1e6)


@pytest.mark.parametrize(("order", "peak"), [(1, 0.084), (3, 0.150), (19, 0.200)])
def test_the_peak_of_a_code_in_its_opposite(order, peak):
    assert worst_peak(link_of(100), (order, -order)) == pytest.approx(peak, abs=0.001)


def test_odd_codes_beat_mixed_ones_which_beat_even_ones():
    sets = (1, -1, 3, -3), (1, 2, 3, 4), (2, -2, 4, -4)
    assert [worst_peak(link_of(16), codes) for codes in sets] == pytest.approx(
        [1.07, 1.27, 1.30], abs=0.01
    )


@pytest.mark.parametrize("family", ["chebyshev", "random"])
def test_ideal_peaks_are_those_of_the_real_taps(family):
    link, codes = dcma.Link(1e6, 40e-6, 16e6, family=family), (2, -2, 5, -7, 7)
    taps = [dcma.phaser_taps(link, code) for code in codes]
    real = [[16 * np.abs(np.correlate(a, b, "full")).max() for a in taps] for b in taps]
    np.testing.assert_allclose(pair_peaks(link, codes) + np.eye(5), real, atol=0.01)


def test_the_search_finds_what_trying_every_set_finds():
    pool = [code for code in range(-12, 13) if code]
    peaks = pair_peaks(link_of(30), pool)
    sets = np.array(list(combinations(range(len(pool)), 4)))
    least = peaks[sets[:, :, None], sets[:, None]].sum(axis=2).max(axis=1).min()
    assert worst_peak(link_of(30), best_codes(link_of(30), 4, 12)) == pytest.approx(
        least, rel=0.002
    )
    assert least < 0.95 * worst_peak(link_of(30), dcma.default_codes(4))
