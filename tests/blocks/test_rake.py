# SPDX-License-Identifier: GPL-3.0-or-later
"""receiver and packet_receiver through rooms, on waveforms that NumPy makes.

./run bench rooms does the same at length.
"""

import impairments
import numpy as np
import numpy_air
import pytest
import room_trials
from frame_pattern import frame
from gnuradio import dcma
from numpy_air import User, line_of_sight, paths, receive, tdl, two_paths
from room_trials import CODE, bit_trial, heard_bits, heard_packets, lone_packet, packet_trial
from scipy import stats
from support import random_bits

LINK = dcma.Link()
WIDE = dcma.Link(50e6, 1e-6, bit_period=2e-6)  # DSBP 50, with the whole reach of the RAKE
ROOMS = {"two paths": two_paths(20), "tdl-a": tdl("tdl-a", 50e-9), "tdl-c": tdl("tdl-c", 50e-9)}


def packet(link, *responses, snr_db=30, offset=0):
    """The one packet that crosses these responses, one per antenna, and its receiver."""
    user = User(CODE, frame(CODE, b"one"), responses, delay=100.3, offset=offset)
    (heard,), station = heard_packets(link, receive(link, [user], snr_db))
    assert heard.payload == b"one"
    return heard, station.blocks[0]


@pytest.mark.parametrize("name", ROOMS)
def test_bits_and_packets_cross_rooms(name):
    for seed in range(4):
        detector = ("envelope", "coherent")[seed % 2]
        assert bit_trial(WIDE, ROOMS[name], 20, seed, detector, bits=600) <= 0.005
        assert packet_trial(WIDE, ROOMS[name], 12, seed)


@pytest.mark.parametrize("room, loss_db", [(line_of_sight, 0.3), (two_paths(7.5), 1)])
def test_the_error_rate_is_that_of_all_the_energy(room, loss_db):
    link = dcma.Link(swing=2e-6)
    wrong = np.mean([bit_trial(link, room, 13, s, "coherent", bits=12_000) for s in range(3)])
    assert wrong < stats.norm.sf(10 ** ((13 - loss_db) / 20) / 2)


def test_a_response_that_changes_is_tracked():
    """One path hands over to another, and comes back with the opposite sign."""
    bits = random_bits(3000)
    direct, echo = (
        receive(WIDE, [User(CODE, bits, [paths([1], [delay])])])[0] for delay in (0, 0.17e-6)
    )
    angle = np.linspace(0, np.pi, len(direct))
    samples = np.cos(angle) * direct + np.sin(angle) * echo
    samples += numpy_air.noise(np.random.default_rng(0), len(samples), WIDE.noise_power(23))
    assert room_trials.wrong_share(bits, heard_bits(WIDE, [samples])[0]) == 0


def test_the_response_has_each_paths_gain_and_delay():
    assert dcma.receiver(LINK, CODE).response().shape == (1, 0)
    assert dcma.packet_receiver(LINK, CODE, antennas=3).response().shape == (3, 0)

    room = paths([0.02j, -0.04], [0, 0.7e-6])
    _, station = heard_bits(LINK, receive(LINK, [User(CODE, random_bits(300), [room])], 60))
    _, block = packet(LINK, room, paths([0.03], [1e-6]), snr_db=60)
    for response in station.response(CODE), block.response():
        taps, middle = np.abs(response[0]), response.shape[1] // 2
        assert taps[[middle - 14, middle]] == pytest.approx([0.02, 0.04], rel=0.05)
        assert taps[middle + 6 :].max() < 0.005
    assert np.abs(block.response()[1, middle + 6]) == pytest.approx(0.03, rel=0.05)


def test_steady_interference_is_not_taken_for_paths():
    others = [User(code, np.ones(600), delay=37 * abs(code)) for code in (-3, 5, -5, 7)]
    samples = receive(LINK, [User(CODE, frame(CODE, b"one")), *others], 30)
    (heard,), _ = heard_packets(LINK, samples)
    assert heard.delay_spread == 0
    assert heard.snr_db == pytest.approx(30, abs=1)


@pytest.mark.parametrize("apart", [0, 0.3e-6, 1.25e-6])
def test_a_pdu_reports_the_delay_spread_and_the_snr_of_all_paths(apart):
    room = paths([0.8, 0.6j], [0, apart])
    heard, _ = packet(LINK, room, snr_db=20, offset=7e3)
    assert heard.delay_spread == pytest.approx(0.8 * 0.6 * apart, rel=0.1)
    assert heard.snr_db == pytest.approx(20, abs=1)


@pytest.mark.parametrize("offset", [30e3, 80e3, -133e3, 260e3])
def test_a_carrier_beyond_the_search_is_reported_rightly(offset):
    heard, _ = packet(LINK, paths([1], [0]), offset=offset)
    assert heard.carrier_offset == pytest.approx(offset, abs=100)
    assert (heard.sample, heard.delay_spread) == (100, 0)


def test_a_rich_room_does_not_move_the_carrier_to_an_alias():
    for seed in range(8):
        rng = np.random.default_rng(seed)
        _, user, samples = lone_packet(WIDE, ROOMS["tdl-c"], 15, rng)
        (heard,), _ = heard_packets(WIDE, samples)
        assert heard.carrier_offset == pytest.approx(user.offset, abs=1e3)


@pytest.mark.parametrize(
    "impair",
    [
        lambda rng, link, x: x + impairments.tones(rng, link, len(x)),
        lambda rng, link, x: x + impairments.bursts(rng, link, len(x)),
        impairments.with_phase_noise,
        lambda rng, link, x: impairments.digitised(x),
    ],
    ids=["tones", "bursts", "phase noise", "8 bits"],
)
def test_packets_cross_a_room_under(impair):
    assert all(packet_trial(LINK, ROOMS["tdl-a"], 20, s, impair=impair) for s in range(2))


def test_paths_are_combined_under_phase_noise():
    rng = np.random.default_rng(0)
    user = numpy_air.random_user(rng, LINK, CODE, 2000, two_paths(6))
    samples = impairments.with_phase_noise(rng, LINK, receive(LINK, [user], 18, rng))
    # One of the two paths alone would make 0.6 % of them wrong.
    assert room_trials.wrong_share(user.pattern, heard_bits(LINK, samples)[0]) <= 0.001
