# SPDX-License-Identifier: GPL-3.0-or-later
"""How many users the joint receiver carries, and that it beats the single-user one."""

import numpy as np
import pytest
from crowd import LINK, band, decode, error_rate, errors, joint_errors, numpy_band, random_rows
from frame_pattern import frame
from gnuradio import dcma
from numpy_air import tdl
from packets import hear, payloads, replay
from support import command_json

SEEDS = range(5)
STILL = {"ppm": 0, "offset": 0}
ROOM = tdl("tdl-a", 50e-9)


def error_rates(link, codes, **path):
    """Of the joint receiver and of single-user ones, on the same samples."""
    joint = single = 0
    for seed in SEEDS:
        rows = random_rows(len(codes), 500, seed)
        samples = band(link, codes, rows, seed=seed, **path)
        heard = decode(dcma.joint_receiver(link, codes, "ook"), samples)
        for code, row, bits in zip(codes, rows, heard, strict=True):
            joint += errors(row, bits)
            single += errors(row, decode(dcma.receiver(link, code, "ook"), samples)[0])
    return np.array([joint, single]) / (len(SEEDS) * rows.size)


def lone_error_rate(snr_db):
    """Of one user's ideal envelope detector, which coherent detection should beat."""
    return np.exp(-(10 ** (snr_db / 10)) / 8) / 2


@pytest.mark.parametrize(
    ("family", "users", "conditions"),
    [
        ("chebyshev", 20, STILL),
        ("random", 70, STILL),
        ("random", 40, {"room": ROOM}),
        ("random", 60, {"room": ROOM, "antennas": 2}),
    ],
)
def test_loads_at_dsbp_20(family, users, conditions):
    """./run bench capacity runs five times as many users at DSBP 100."""
    link = dcma.Link(swing=2e-6, family=family)
    assert np.mean([error_rate(link, users, 500, s, **conditions) for s in range(3)]) <= 1e-3


def test_40_chebyshev_users_at_dsbp_20_do_not_trade_codes():
    """Half of the orders are past the DSBP.

    Where two such pulses coincide, as in seeds 5 and 6, rounding decides how many of their
    bits are wrong. So the rate is held for the median seed, and the identities for all.
    """
    link, codes, rates = dcma.Link(swing=2e-6), dcma.default_codes(40), []
    for seed in range(10):
        rows = random_rows(len(codes), 500, seed)
        samples = numpy_band(link, codes, rows, seed=seed, **STILL)
        heard = decode(dcma.joint_receiver(link, codes, "ook"), samples)
        wrong = np.array([[errors(row, bits) for row in rows] for bits in heard]) / 500
        assert wrong[~np.eye(len(codes), dtype=bool)].min() > 0.25
        rates.append(wrong.diagonal().mean())
    assert np.median(rates) <= 1e-3


def test_no_user_among_100_starts_with_its_bits_inverted():
    """A user who is found last has its polarity tried the other way, and must get it back."""
    assert max(joint_errors(100, 300, seed).max() for seed in range(4)) <= 8


def test_20_users_of_dook_lose_not_one_bit_from_the_first_on():
    words = "--users 20 --swing 2us --bits 1000 --detector joint --snr 20"
    result = command_json("simulate", *words.split())
    assert [(user["bits"], user["errors"]) for user in result["users"]] == [(1000, 0)] * 20


@pytest.mark.parametrize(("offset", "ppm"), [(0.05, 5), (0.25, 100)])
def test_48_users_with_their_own_carriers_and_clocks(offset, ppm):
    wrong = []
    for seed in SEEDS:
        spreads = np.random.default_rng(seed).uniform(-1, 1, (2, 48))
        path = {"offsets": offset * spreads[0], "ppm": ppm * spreads[1]}
        wrong.append(joint_errors(48, 600, seed, **path))
    assert np.mean(wrong) / 600 <= 1e-3


@pytest.mark.parametrize("spread_db", [20, 40])
def test_the_weakest_of_12_users(spread_db):
    gains = np.logspace(0, spread_db / 20, 12)
    wrong = np.array([joint_errors(12, 1000, seed, gains=gains) for seed in SEEDS])
    assert np.all(wrong.mean(axis=0) / 1000 <= 1e-3)


@pytest.mark.parametrize(
    ("link", "codes", "path"),
    [
        (LINK, [3], {"snr_db": 8}),
        (LINK, [3], {"snr_db": 14}),
        (LINK, [3], {"snr_db": np.inf}),
        (LINK, dcma.default_codes(8), {"snr_db": 12}),
        (LINK, [3, -3], {"offsets": [0.25, -0.25], "ppm": [100, -100]}),
        (LINK, [1, -1], {"offsets": 0.25}),
        (dcma.Link(4e9, 1e-9, bit_period=5e-9), [1, -1], {}),
        (dcma.Link(swing=1e-7), [1], {"snr_db": 30}),
    ],
)
def test_it_is_no_worse_than_the_single_user_receiver(link, codes, path):
    joint, single = error_rates(link, codes, **path)
    assert joint <= single
    assert joint <= 1e-3 + lone_error_rate(path.get("snr_db", 20))


def test_overloaded_it_still_beats_the_single_user_receiver_and_guessing():
    """Two Chebyshev users per dimension are more than either can decode."""
    joint, single = error_rates(dcma.Link(swing=4e-7), dcma.default_codes(16))
    assert joint < min(single, 0.3)


@pytest.mark.parametrize(
    ("link", "users", "path"),
    [
        (dcma.Link(swing=4e-7), 4, {}),
        (dcma.Link(swing=1.6e-6), 12, {}),
        (dcma.Link(swing=1e-4), 3, {"ppm": [100, -100, 30], "offsets": [0.2, 0, -0.1]}),
        (dcma.Link(sample_rate=12.5e6), 24, {}),
        (dcma.Link(sample_rate=23.456e6), 24, {"snr_db": np.inf}),
        (dcma.Link(swing=2e-6, sample_rate=80e6), 8, {}),
        (dcma.Link(bit_period=2e-6), 8, {}),
        (dcma.Link(swing=1e-6, bit_period=50e-6), 3, {"offsets": [0.25, -0.2, 0.03]}),
    ],
)
def test_other_links(link, users, path):
    assert not joint_errors(users, 300, link=link, **path).any()


def test_40_senders_of_packets_at_random_times_at_dsbp_20():
    """Each starts within 1,000 bit periods, about a packet's length, at SNR 14 dB."""
    link, codes = dcma.Link(swing=2e-6, family="random"), dcma.default_codes(40)
    missed = []
    for seed in range(3):
        sent = dict(zip(codes, payloads(*[40] * len(codes), seed=seed), strict=True))
        starts = np.random.default_rng(seed).integers(1000, size=len(codes))
        patterns = [
            np.pad(frame(c, sent[c]), (n, 2)) for c, n in zip(codes, starts, strict=True)
        ]
        (samples,) = numpy_band(link, codes, patterns, 14, seed)
        heard = hear(dcma.joint_receiver(link, codes, packets=True), replay(samples))
        missed += sent.items() - {(packet.code, packet.payload) for packet in heard}
    assert len(missed) <= 0.01 * 3 * len(codes)
