# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's numbers, through real flowgraphs."""

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.model.presets import PRESETS
from scipy import stats
from support import command_json, random_bits, run_chain, run_ports


def phaser(link, code):
    return dcma.phaser(dcma.phaser_taps(link, code))


def formula(detector, snr_db):
    peak = 10 ** (snr_db / 20)
    if detector == "coherent":
        return stats.norm.sf(peak / 2)
    return (stats.rayleigh.sf(peak / 2) + stats.rice.cdf(peak / 2, peak)) / 2


@pytest.mark.parametrize(("preset", "bits"), [("paper-2x2", 100_000), ("paper-4x4", 10_000)])
def test_the_papers_systems_make_no_errors(preset, bits):
    result = command_json("simulate", "--preset", preset, "--bits", bits)
    assert [(u["code"], u["bits"], u["errors"]) for u in result["users"]] == [
        (code, bits, 0) for code in PRESETS[preset].codes
    ]


def test_2x2_peak_power_over_the_peak_of_the_interference():
    preset = PRESETS["paper-2x2"]
    link, bits = preset.link, random_bits(200)

    def peak_power(user):
        path = dcma.Channel(preset.channel.gains[0, user], preset.channel.delays[0, user])
        sender = dcma.transmitter(link, preset.codes[user])
        decoded = run_chain(bits, sender, dcma.los_channel(link, path), phaser(link, -1))
        # An oscilloscope sees between our samples.
        spectrum = np.fft.fftshift(np.fft.fft(decoded))
        return np.abs(np.fft.ifft(spectrum, 8 * len(spectrum))).max() ** 2

    assert 5 < peak_power(0) / peak_power(1) < 6


@pytest.mark.parametrize(
    ("bandwidth", "codes", "variance"),
    [
        (10e9, (3, -3), 0.0025),
        (10e9, (19, -19), 0.0025),
        (5e9, (3, -3), 0.005),
        (5e9, (19, -19), 0.005),
        (10e9, (3, -3, 19, -19), 0.0075),
    ],
)
def test_mai_variance(bandwidth, codes, variance):
    link, users = dcma.Link(bandwidth, 10e-9), len(codes)
    ones = [run_chain(np.ones(30), dcma.transmitter(link, code, "ook")) for code in codes]
    steady = slice(round(10 * link.samples_per_bit), round(20 * link.samples_per_bit))
    powers = []
    for seed in range(10):
        drawn = dcma.Channel.random(link, users, seed=seed)
        others = dcma.Channel(drawn.gains * (1 - np.eye(users)), drawn.delays)
        heard = run_ports(dcma.los_channel(link, others), ones, users)
        for code, samples in zip(codes, heard, strict=True):
            powers.append(np.mean(np.abs(run_chain(samples, phaser(link, -code))[steady]) ** 2))
    assert np.mean(powers) / 2 == pytest.approx(variance, rel=0.05)


@pytest.mark.parametrize("detector", ["envelope", "coherent"])
@pytest.mark.parametrize("snr_db", [12, 15])
def test_error_rate_with_reference_timing_is_the_formulas(detector, snr_db):
    link, bits = dcma.Link(1e6, 20e-6), random_bits(100_000)
    generator, encoder, decoder = (
        dcma.pulse_generator(link, tail=1e-4),
        phaser(link, 1),
        phaser(link, -1),
    )
    air = dcma.los_channel(link, dcma.Channel(np.exp(1j), 0.15e-6), snr_db)
    timing = generator.delay() + encoder.delay() + 0.3 + decoder.delay()
    reference = dcma.threshold_detector(link, detector, 0.5, timing, phase=1)
    output = run_chain(bits, generator, encoder, air, decoder, reference)
    low, high = stats.binom.interval(0.999, len(bits), formula(detector, snr_db))
    assert low <= np.count_nonzero(output[: len(bits)] != bits) <= high


@pytest.mark.parametrize("detector", ["envelope", "coherent"])
@pytest.mark.parametrize("snr_db", [9, 12, 16])
def test_self_synchronised_error_rate_is_within_1_db(detector, snr_db):
    link, bits = dcma.Link(), random_bits(50_000)
    air = dcma.los_channel(link, dcma.Channel(0.01j, 3.33e-6), snr_db, 0, 50, 20)
    output = run_chain(
        bits, dcma.transmitter(link, 3, "ook"), air, dcma.receiver(link, 3, "ook", detector)
    )
    # The automatic threshold may beat the formula's 1/2, but not the optimal detector.
    assert formula("coherent", snr_db + 0.3) < np.mean(output != bits)
    assert np.mean(output != bits) < formula(detector, snr_db - 1)


@pytest.mark.parametrize("link", [dcma.Link(), dcma.Link(1e6, 20e-6, 1.25e6, 41.37e-6)])
def test_the_fast_path_equals_the_papers_chain(link):
    bits = random_bits(2000)
    generator = dcma.pulse_generator(link, tail=4 * link.bit_period)
    slow = run_chain(bits, dcma.dook_encoder(), generator, phaser(link, 5))[generator.delay() :]
    fast = run_chain(bits, dcma.transmitter(link, 5))
    np.testing.assert_allclose(fast, slow[: len(fast)], atol=1e-4)

    heard = run_chain(slow, dcma.los_channel(link, dcma.Channel(1j, 0.2 * link.swing), 24))
    fast_bits, fast_soft = run_ports(dcma.receiver(link, 5), [heard], outputs=2)
    decoded = run_chain(heard, phaser(link, -5))[len(dcma.phaser_taps(link, 5)) - 1 :]
    pulses, slow_soft = run_ports(dcma.threshold_detector(link), [decoded], outputs=2)
    assert np.array_equal(fast_bits[:2000], bits)
    assert np.array_equal(run_chain(pulses, dcma.dook_decoder())[:2000], bits)
    assert np.std(fast_soft[:2000] - slow_soft[:2000]) < 0.005
