# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference bound and the accounts of ./run bench capacity, at a small DSBP."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.study.air import channel_block
from gnuradio.dcma.study.rooms import NamedRoom
from gnuradio.dcma.study.simulation import random_data
from gnuradio.dcma.study.sweep.settings import Method, Point
from gnuradio.dcma.study.sweep.trials import draw_scenario
from packets import bursts, payloads
from scipy.signal import resample
from scipy.special import ndtr
from support import run_chain, run_ports

sys.path.append(str(Path(__file__).parent))
import packet_crowd
from known_channel import arriving_pulses, reference_errors

LINK = dcma.Link(swing=2e-6, family="random")
ROOM = NamedRoom.open("tdl-a")


def scenario(users, snr_db, **more):
    point = Point(LINK, dcma.default_codes(users), snr_db, **more)
    return draw_scenario(point, Method("joint"), 0)


def error_rate(drawn, bits):
    data = random_data(len(drawn.codes), bits, 0)
    return reference_errors(drawn, data) / data.size


def test_the_reference_is_given_the_pulses_that_the_blocks_deliver():
    drawn = scenario(2, np.inf, room=ROOM, antennas=2)
    pulses, period = arriving_pulses(drawn, 1)
    sent = run_chain([0, 1, 0, 0, 0, 0], dcma.transmitter(LINK, drawn.codes[1], "ook"))
    heard = np.array(run_ports(channel_block(drawn), [[], sent], outputs=2)).T
    known = resample(pulses[1], round(len(pulses[1]) / period * LINK.samples_per_bit))
    assert np.linalg.norm(heard[: len(known)] - known) < 0.05 * np.linalg.norm(known)


@pytest.mark.parametrize("antennas", [1, 2])
def test_a_lone_user_errs_as_a_matched_filter_does(antennas):
    drawn = scenario(1, 8, room=ROOM, antennas=antennas, carrier_offset=5e4)
    expected = ndtr(-np.sqrt(antennas * 10**0.8) / 2)
    assert error_rate(drawn, 10_000) == pytest.approx(expected, rel=0.12)


def test_it_separates_more_users_than_the_band_has_real_dimensions():
    drawn = scenario(100, 20, room=ROOM, carrier_offset=5e4)
    assert error_rate(drawn, 200) < 1e-3
    assert error_rate(replace(drawn, snr_db=10), 200) > 0.05


def test_eb_counts_the_energy_of_the_whole_burst():
    sent = payloads(*[packet_crowd.PAYLOAD_BYTES] * 4)
    energy = np.sum(abs(bursts(LINK, 3, sent)) ** 2) / (8 * len(b"".join(sent)))
    measured = 10 * np.log10(energy / LINK.noise_power(14))
    assert packet_crowd.ebn0_db(LINK, 14) == pytest.approx(measured, abs=0.25)


def test_the_load_and_its_shannon_limit():
    assert packet_crowd.mean_on_air(np.array([[0, 5], [0.5, 5]])) == 1.75
    assert packet_crowd.shannon_db(1e-6, 1) == pytest.approx(-1.59, abs=0.01)
    assert packet_crowd.shannon_db(2, 1) == pytest.approx(1.76, abs=0.01)


def test_packets_are_counted_when_they_arrive_and_not_otherwise():
    point = Point(LINK, dcma.default_codes(2), 25)
    assert packet_crowd.deliver(point, 2, 0)[:2] == (1, 0)
    assert packet_crowd.deliver(replace(point, snr_db=-5), 1, 0)[:2] == (0, 0)
