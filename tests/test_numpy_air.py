# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveforms that other tests rely on are what they claim to be."""

import impairments
import numpy as np
import numpy_air as air
import pytest
from gnuradio import dcma
from support import random_bits, run_chain

LINK = dcma.Link(swing=2e-6)


def power(samples):
    return np.mean(np.abs(samples) ** 2)


def test_a_user_agrees_with_the_transmitter_and_channel_blocks():
    bits, gain, delay, offset, ppm = random_bits(300), 0.5j, 70.3, 9e3, 80
    user = air.User(3, bits, delay=delay, ppm=ppm, offset=offset, gain=gain)
    ours = air.receive(LINK, [user])[0]
    path = dcma.Channel(gain, delay / LINK.sample_rate)
    theirs = run_chain(
        bits,
        dcma.transmitter(LINK, 3, "ook"),
        dcma.los_channel(LINK, path, np.inf, 0, offset, ppm),
    )
    assert power(ours[:20_000] - theirs[:20_000]) < 1e-4 * power(ours)


def test_every_room_gives_unit_power_on_each_antenna_count(tmp_path):
    tones = np.linspace(-9e6, 9e6, 57)
    h = 7 * air.paths([1, 0.5j], [0, 90e-9])(tones) * np.ones((4, 2, 1))
    np.savez(tmp_path / "room.npz", h=h, f=tones)
    rng = np.random.default_rng(0)
    for room in air.line_of_sight, air.two_paths(3), air.measured(tmp_path / "room.npz"):
        user = air.random_user(rng, LINK, 3, [1, 0] * 50, room, antennas=2)
        samples = air.receive(LINK, [user])
        assert len(samples) == 2
        assert power(samples) == pytest.approx(impairments.mean_power(LINK), rel=0.1)


def test_interferers_have_their_power_and_duty():
    rng, unit = np.random.default_rng(0), impairments.mean_power(LINK)
    tone = impairments.tones(rng, LINK, 400_000, 40, count=1, dwell=1e-4)
    assert power(tone[tone != 0]) == pytest.approx(1e4 * unit, rel=1e-3)
    assert np.mean(tone != 0) == pytest.approx(0.5, abs=0.05)
    wifi = impairments.bursts(rng, LINK, 400_000, 30)
    assert power(wifi[wifi != 0]) == pytest.approx(1e3 * unit, rel=1e-2)
    assert np.mean(wifi != 0) == pytest.approx(0.1, abs=0.005)


def test_phase_noise_decorrelates_as_its_linewidth_says():
    walk = impairments.with_phase_noise(np.random.default_rng(0), LINK, np.ones(400_000), 1e5)
    expected = np.exp(-np.pi * 1e5 * 50 / LINK.sample_rate)
    assert np.mean(walk[50:] * np.conj(walk[:-50])).real == pytest.approx(expected, abs=0.02)


def test_a_digitised_tone_has_its_image():
    tone = np.exp(2j * np.pi * 1037 * np.arange(4096) / 4096) * np.linspace(0.5, 1, 4096)
    spectrum = np.abs(np.fft.fft(impairments.digitised(tone)))
    assert 20 * np.log10(spectrum[-1037] / spectrum[1037]) == pytest.approx(-30, abs=0.2)
