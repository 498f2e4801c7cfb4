# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from support import random_samples, run_chain, run_ports

LINK = dcma.Link()


def tones(link, time, seed):
    """A signal that fills the band and is known at every instant."""
    rng = np.random.default_rng(seed)
    frequencies = np.linspace(-0.5, 0.5, 9) * link.bandwidth
    phases = np.outer(time, frequencies) + rng.random(9)
    return np.exp(2j * np.pi * phases).sum(axis=1) / 3


@pytest.mark.parametrize("link", [LINK, dcma.Link(sample_rate=12.5e6)])
def test_every_path_and_offset_against_the_formula(link):
    gains = np.array([[1, 0.5j, 0], [-0.3, 1, 0.2]])
    delays = np.array([[0, 3.37, 10], [7, 0.5, 9_000.25]]) / link.sample_rate
    carriers, clocks = np.array([0, 1e3, -25e3]), np.array([0, 40, -700])
    time = np.arange(30_000) / link.sample_rate
    channel = dcma.Channel(gains, delays, carrier=2.4e9)
    block = dcma.los_channel(link, channel, carrier_offsets=carriers, clock_offsets_ppm=clocks)
    outputs = run_ports(block, [tones(link, time, k) for k in range(3)], outputs=2)

    steady = slice(9_100, 29_900)
    for i, output in enumerate(outputs):
        expected = 0
        for k in range(3):
            own_time = (time - delays[i, k]) * (1 + clocks[k] * 1e-6)
            turns = carriers[k] * own_time - 2.4e9 * delays[i, k]
            expected += gains[i, k] * np.exp(2j * np.pi * turns) * tones(link, own_time, k)
        assert np.std(output[steady] - expected[steady]) < 10 ** (-48 / 20)


def test_a_short_input_falls_silent_and_the_last_sample_arrives():
    channel = dcma.Channel([[1, 2, 1]], np.array([0, 20_000, 5]) / LINK.sample_rate)
    (output,) = run_ports(dcma.los_channel(LINK, channel), [np.ones(10), np.ones(5), []])
    assert output.tolist() == [1] * 10 + [0] * 19_990 + [2] * 5


def test_noise_is_the_papers_snr_on_each_wanted_path():
    block = dcma.los_channel(LINK, dcma.Channel([[1, 1], [1, 0.01]]), snr_db=20)
    noises = run_ports(block, [np.zeros(200_000)] * 2, outputs=2)
    for noise, gain in zip(noises, [1, 0.01], strict=True):
        decoded = run_chain(noise / gain, dcma.phaser(dcma.phaser_taps(LINK, -3)))
        assert (decoded.real.var(), decoded.imag.var()) == pytest.approx((0.01, 0.01), rel=0.02)
    assert abs(np.corrcoef(*noises)[0, 1]) < 0.01


def test_noise_depends_on_the_seed_alone():
    def noise(seed):
        return run_chain(np.zeros(100), dcma.los_channel(LINK, dcma.Channel(1), 10, seed))

    assert np.array_equal(noise(0), noise(0))
    assert not np.array_equal(noise(0), noise(1))


def test_setters_take_effect_and_refuse_bad_values():
    samples = random_samples(1000)
    block = dcma.los_channel(LINK, dcma.Channel(1), snr_db=0)
    block.set_gains([[2j]])
    block.set_snr_db(math.inf)
    with pytest.raises(ValueError, match="number of transmitters 2 is outside 1 to 1"):
        block.set_gains([[1, 1]])
    with pytest.raises(ValueError, match="SNR nan"):
        block.set_snr_db(math.nan)
    np.testing.assert_allclose(run_chain(samples, block), 2j * samples)


@pytest.mark.parametrize(
    ("delay", "settings", "message"),
    [
        (100, {}, "delay in samples 2000000000 is outside"),
        (0, {"clock_offsets_ppm": 1e4}, "clock offset 10000 ppm is outside -1000 to 1000"),
        (0, {"carrier_offsets": [1, 2]}, "carrier offsets have shape"),
        (0, {"seed": -1}, "seed -1"),
    ],
)
def test_bad_arguments(delay, settings, message):
    with pytest.raises(ValueError, match=message):
        dcma.los_channel(LINK, dcma.Channel(1, delay), **settings)


def test_noise_is_white_circular_and_gaussian_into_its_tail():
    block = dcma.los_channel(LINK, dcma.Channel(1), snr_db=10 * np.log10(4))
    noise = run_chain(np.zeros(2**19), block)
    chance = 4 / np.sqrt(len(noise))
    for level in 0.01, 0.1, 0.5, 1, 2, 4:
        below = np.mean(abs(noise) ** 2 < level)
        assert below == pytest.approx(1 - np.exp(-level), abs=chance / 2)
    assert all(abs(np.mean((noise / abs(noise)) ** n)) < chance for n in (1, 2, 4, 8))
    assert np.mean(abs(noise) ** 2 > 8) == pytest.approx(np.exp(-8), rel=0.25)
    correlation = np.fft.ifft(abs(np.fft.fft(noise)) ** 2) / len(noise)
    assert abs(correlation[1:]).max() < 1.25 * chance


def test_one_source_may_feed_inputs_whose_delays_differ():
    channel = dcma.Channel([[1, 2]], [0, 16_000 / LINK.sample_rate])
    top, block, sink = gr.top_block(), dcma.los_channel(LINK, channel), blocks.vector_sink_c()
    ones = blocks.vector_source_c([1] * 50_000)
    top.connect(ones, block, sink)
    top.connect(ones, (block, 1))
    top.run()
    assert sink.data() == [1] * 16_000 + [3] * 34_000 + [2] * 16_000
