# SPDX-License-Identifier: GPL-3.0-or-later
"""The joint receiver in rooms and under interference, on waveforms that NumPy makes."""

import impairments
import numpy as np
import pytest
from crowd import LINK, decode, error_rate, numpy_band, random_rows, total_errors
from frame_pattern import frame
from gnuradio import dcma
from numpy_air import line_of_sight, noise, tdl, two_paths
from packets import hear, payloads, replay
from room_trials import bit_trial, packet_trial

WIDE = dcma.Link(50e6, 1e-6, bit_period=2e-6)  # DSBP 50, with the whole reach for paths
ROOMS = {
    "line of sight": line_of_sight,
    "two near paths": two_paths(1.5),
    "two far paths": two_paths(20),
    **{f"tdl-{letter}": tdl(f"tdl-{letter}", 50e-9) for letter in "abcde"},
}
IMPAIRMENTS = {
    "tones": lambda rng, link, x: x + impairments.tones(rng, link, len(x)),
    "bursts": lambda rng, link, x: x + impairments.bursts(rng, link, len(x)),
    "phase noise": impairments.with_phase_noise,
    "8 bits": lambda rng, link, x: impairments.digitised(x),
}


@pytest.mark.parametrize("name", ROOMS)
def test_a_lone_users_bits_and_packets_cross(name):
    for seed in range(3):
        assert bit_trial(WIDE, ROOMS[name], 20, seed, "joint", bits=600) <= 0.005
        assert packet_trial(WIDE, ROOMS[name], 12, seed, "joint")


@pytest.mark.parametrize("name", ["two far paths", "tdl-a", "tdl-d"])
def test_a_crowd_in_a_room(name):
    assert np.mean([error_rate(WIDE, 24, 400, s, room=ROOMS[name]) for s in range(2)]) <= 1e-3


@pytest.mark.parametrize("name", IMPAIRMENTS)
def test_packets_cross_a_room_under(name):
    for seed in range(2):
        assert packet_trial(LINK, ROOMS["tdl-a"], 20, seed, "joint", IMPAIRMENTS[name])


@pytest.mark.parametrize("seed", range(16))
def test_it_is_never_worse_than_the_single_user_receiver(seed):
    rng = np.random.default_rng(seed)
    room, fault = rng.choice(list(ROOMS)), rng.choice(list(IMPAIRMENTS))
    codes = dcma.default_codes(int(rng.integers(1, 7)))
    rows = random_rows(len(codes), 1000, seed)
    (samples,) = numpy_band(WIDE, codes, rows, seed=seed, room=ROOMS[room])
    samples = IMPAIRMENTS[fault](rng, WIDE, samples)

    joint = total_errors(rows, decode(dcma.joint_receiver(WIDE, codes, "ook"), samples))
    alone = [decode(dcma.receiver(WIDE, code, "ook"), samples)[0] for code in codes]
    # Bursts hide a tenth of the bits, and half of those are guessed wrongly.
    hidden = 0.05 if fault == "bursts" else 0
    assert joint <= total_errors(rows, alone), (room, fault, codes)
    assert joint / rows.size <= hidden + 0.005, (room, fault, codes)


@pytest.mark.parametrize("name", ["line of sight", "tdl-a"])
def test_no_packet_reaches_the_wrong_code(name):
    """Half the codes are silent, and two senders are not listed."""
    listed, unlisted = dcma.default_codes(12), (4, -17)
    senders = [*listed[::2], *unlisted]
    sent = dict(zip(senders, payloads(*[10] * len(senders)), strict=True))
    patterns = [frame(code, payload) for code, payload in sent.items()]
    for seed in range(3):
        (samples,) = numpy_band(WIDE, senders, patterns, 25, seed, room=ROOMS[name])
        heard = hear(dcma.joint_receiver(WIDE, listed, packets=True), replay(samples))
        assert sorted((p.code, p.payload) for p in heard) == [(c, sent[c]) for c in listed[::2]]


@pytest.mark.parametrize("users", [2, 8])
def test_users_may_send_the_same_data(users):
    codes = dcma.default_codes(users)
    for seed in range(3):
        rows = random_rows(1, 500, seed).repeat(users, axis=0)
        samples = numpy_band(WIDE, codes, rows, seed=seed)
        assert total_errors(rows, decode(dcma.joint_receiver(WIDE, codes, "ook"), samples)) == 0


def test_noise_and_interference_give_no_packet():
    rng = np.random.default_rng(0)
    samples = noise(rng, 1_000_000, WIDE.noise_power(20))
    for impair in IMPAIRMENTS.values():
        samples = impair(rng, WIDE, samples)
    receiver = dcma.joint_receiver(WIDE, dcma.default_codes(8), packets=True)
    assert hear(receiver, replay(samples)) == []
