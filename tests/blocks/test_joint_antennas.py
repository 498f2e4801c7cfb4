# SPDX-License-Identifier: GPL-3.0-or-later
"""The joint receiver on several antennas, and on several threads."""

import numpy as np
import pytest
from crowd import decode, numpy_band, random_rows, total_errors
from equal_antennas import sent, snr_of
from gnuradio import dcma
from numpy_air import noise, tdl
from packets import SMALL
from room_trials import diversity_trial


@pytest.mark.parametrize("antennas", [2, 3, 8])
def test_antennas_that_are_each_too_weak_add_up(antennas):
    each = 12 - 10 * np.log10(antennas)
    found = [snr_of(*sent(antennas, each, seed), "joint") for seed in range(6)]
    assert np.mean(found) == pytest.approx(12, abs=0.7)  # one packet's deviates by 0.5


@pytest.mark.parametrize("fault", [0, np.nan, "noise"])
@pytest.mark.parametrize("dead", [0, 2])
def test_a_dead_antenna_costs_only_its_share(fault, dead):
    payload, samples = sent(3, 12)
    rest = snr_of(payload, np.delete(samples, dead, axis=0), "joint")
    loud = noise(np.random.default_rng(1), samples.shape[1], 1e6)
    samples[dead] = loud if fault == "noise" else fault
    assert snr_of(payload, samples, "joint") == pytest.approx(rest, abs=0.3)


def test_fading_costs_under_1_db_more_than_with_maximal_ratio_combining():
    ours = sum(diversity_trial(SMALL, 7, seed, "joint")[0] for seed in range(24))
    bound = sum(diversity_trial(SMALL, 6, seed, "joint")[1] for seed in range(24))
    assert 6 < bound <= ours < 24


@pytest.mark.parametrize("antennas", [1, 2])
def test_threads_change_no_bit_and_no_estimate(antennas):
    """At this SNR some bits are wrong, so that close decisions are compared too."""
    link, codes = dcma.Link(swing=4e-6), dcma.default_codes(24)
    rows, room = random_rows(len(codes), 400), tdl("tdl-a", 50e-9)
    snr_db = 15 - 10 * np.log10(antennas)
    samples = numpy_band(link, codes, rows, snr_db, room=room, antennas=antennas)

    def results(threads):
        receiver = dcma.joint_receiver(link, codes, "ook", antennas=antennas, threads=threads)
        return decode(receiver, samples) + [receiver.response(code) for code in codes]

    alone = results(1)
    assert 0 < total_errors(rows, alone[: len(codes)]) < 0.02 * rows.size
    for threads in 2, 3:
        assert all(map(np.array_equal, results(threads), alone))
