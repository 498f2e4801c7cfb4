# SPDX-License-Identifier: GPL-3.0-or-later
"""What the joint receiver learns of a user: SNR, paths and clock."""

import numpy as np
import pytest
from crowd import LINK, decode, errors
from frame_pattern import frame
from gnuradio import dcma
from numpy_air import User, line_of_sight, paths, receive
from packets import SMALL
from room_trials import CODE, heard_packets, lone_packet
from support import random_bits


def packet(*responses, snr_db):
    """The one packet that crosses these responses, one per antenna, and its receiver."""
    user = User(CODE, frame(CODE, b"one"), responses, delay=100.3, offset=7e3)
    (heard,), station = heard_packets(LINK, receive(LINK, [user], snr_db), "joint")
    assert heard.payload == b"one"
    return heard, station.blocks[0]


@pytest.mark.parametrize("snr_db", [12, 25, 40, 50, 60])
def test_the_snr_agrees_with_packet_receivers(snr_db):
    """Over four packets, since one packet's estimate deviates by 0.5 dB."""
    link, found = dcma.Link(swing=5e-6), {"joint": [], "envelope": []}
    for seed in range(4):
        _, _, samples = lone_packet(link, line_of_sight, snr_db, np.random.default_rng(seed))
        for detector, estimates in found.items():
            (heard,), _ = heard_packets(link, samples, detector)
            estimates.append(heard.snr_db)
    assert np.mean(found["joint"]) == pytest.approx(np.mean(found["envelope"]), abs=1)


@pytest.mark.parametrize("apart", [0, 0.3e-6, 1.25e-6])
def test_a_pdu_reports_the_delay_spread_and_the_snr_of_all_paths(apart):
    heard, _ = packet(paths([0.8, 0.6j], [0, apart]), snr_db=20)
    assert heard.delay_spread == pytest.approx(0.8 * 0.6 * apart, rel=0.1)
    assert heard.snr_db == pytest.approx(20, abs=1)


def test_the_response_has_each_paths_gain_and_delay():
    _, block = packet(paths([0.02j, -0.04], [0, 0.7e-6]), paths([0.03], [1e-6]), snr_db=60)
    first, second = np.abs(block.response(CODE))
    peak = first.argmax()
    assert first[[peak - 14, peak]] == pytest.approx([0.02, 0.04], rel=0.05)
    assert first[peak + 6 :].max() < 0.005
    assert second[peak + 6] == pytest.approx(0.03, rel=0.05)


def test_only_a_user_who_was_heard_has_a_response():
    receiver = dcma.joint_receiver(SMALL, [3, 5], antennas=2)
    assert receiver.response(5).shape == (2, 0)
    with pytest.raises(ValueError, match="code 7"):
        receiver.response(7)


@pytest.mark.parametrize("ppm", [100, -100])
def test_it_follows_the_whole_clock_range_at_dsbp_5000(ppm):
    link, bits = dcma.Link(swing=500e-6, sample_rate=12.5e6), random_bits(300)
    samples = receive(link, [User(CODE, bits, delay=100.3, ppm=ppm)], 20)
    assert errors(bits, decode(dcma.joint_receiver(link, [CODE], "ook"), samples)[0]) == 0
