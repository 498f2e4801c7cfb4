# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_receiver on several antennas."""

import numpy as np
import numpy_air
import pytest
from equal_antennas import sent, snr_of
from gnuradio import dcma
from packets import SMALL, contents
from room_trials import diversity_trial, heard_packets


@pytest.mark.parametrize("antennas", [2, 3, 8])
def test_antennas_that_are_each_too_weak_add_up(antennas):
    each = 12 - 10 * np.log10(antennas)
    found = [snr_of(*sent(antennas, each, seed)) for seed in range(6)]
    assert np.mean(found) == pytest.approx(12, abs=0.7)  # one packet's deviates by 0.5


def test_each_antenna_may_have_its_own_gain_and_noise():
    payload, samples = sent(3, 15)
    plain = snr_of(payload, samples)
    assert snr_of(payload, samples * [[1e-6], [1j], [-1e6]]) == pytest.approx(plain, abs=0.1)
    samples[0] += numpy_air.noise(np.random.default_rng(1), len(samples[0]), 10)
    assert snr_of(payload, samples) == pytest.approx(snr_of(payload, samples[1:]), abs=0.3)


@pytest.mark.parametrize("fault", [0, np.nan, "noise"])
@pytest.mark.parametrize("dead", [0, 2])
def test_a_dead_antenna_costs_only_its_share(fault, dead):
    payload, samples = sent(3, 9)
    rest = snr_of(payload, np.delete(samples, dead, axis=0))
    loud = numpy_air.noise(np.random.default_rng(1), samples.shape[1], 1e6)
    samples[dead] = loud if fault == "noise" else fault
    assert snr_of(payload, samples) == pytest.approx(rest, abs=0.2)


def test_a_packet_survives_an_antenna_that_fails_inside_it():
    payload, samples = sent(4, 15)
    samples[1, -500 * 40 :] = 0
    assert contents(heard_packets(SMALL, samples)[0]) == [payload]


def test_inputs_of_different_lengths_end_with_the_shortest():
    payload, (first, second) = sent(2, 15)
    for samples in (first, np.pad(second, (0, 99_999))), (np.pad(first, (0, 1)), second):
        assert contents(heard_packets(SMALL, samples)[0]) == [payload]


def test_fading_costs_under_1_db_more_than_with_maximal_ratio_combining():
    ours = sum(diversity_trial(SMALL, 7, seed)[0] for seed in range(24))
    bound = sum(diversity_trial(SMALL, 6, seed)[1] for seed in range(24))
    assert 6 < bound <= ours < 24


@pytest.mark.parametrize("antennas", [0, 9, 1.5])
def test_a_bad_count_is_refused(antennas):
    with pytest.raises(ValueError, match="antennas"):
        dcma.packet_receiver(SMALL, 3, antennas=antennas)
