# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's synchronisation."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dcma, gr
from numpy.polynomial import Chebyshev
from support import command_json, random_bits, random_samples, run_chain, source

LINK = dcma.Link()
DETECTORS = ["envelope", "coherent"]


def sent(bits, code=3, delay=0.0, gain=1.0, link=LINK):
    air = dcma.los_channel(link, dcma.Channel(gain, delay * link.bit_period))
    return run_chain(bits, dcma.transmitter(link, code, "ook"), air)


def noisy(samples, snr_db=25):
    return samples + random_samples(len(samples), 9) * np.sqrt(LINK.noise_power(snr_db))


def receive(samples, detector="envelope"):
    """The bits, and the changes of lock as (bit, locked) from the tags and the messages."""
    receiver = dcma.receiver(LINK, 3, "ook", detector)
    sink, inbox, top = blocks.vector_sink_b(), blocks.message_debug(), gr.top_block()
    top.connect(source(samples, receiver), receiver, sink)
    top.msg_connect(receiver, "lock", inbox, "store")
    top.run()
    locks = [(tag.offset, pmt.to_bool(tag.value)) for tag in sink.tags()]
    messages = [pmt.to_python(inbox.get_message(i)) for i in range(inbox.num_messages())]
    assert messages == [("lock", locked) for _, locked in locks]
    assert receiver.locked() == (bool(locks) and locks[-1][1])
    return np.array(sink.data(), np.uint8), locks


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(("ppm", "offset"), [(100, 0.2), (-100, -0.2), (3, 0.01)])
def test_follows_clock_and_carrier_offsets(detector, ppm, offset):
    bits = random_bits(30_000)  # 100 ppm slips three whole bits
    air = dcma.los_channel(LINK, dcma.Channel(1, 3e-6), 26, 0, offset / LINK.swing, ppm)
    output = run_chain(
        bits, dcma.transmitter(LINK, 3), air, dcma.receiver(LINK, 3, "dook", detector)
    )
    assert np.array_equal(output, bits)


@pytest.mark.parametrize("detector", DETECTORS)
def test_regains_lock_after_a_gap_with_new_timing_level_and_phase(detector):
    first, second = random_bits(400, 0), random_bits(400, 1)
    samples = np.concatenate([sent(first), np.zeros(100 * 400), sent(second, 3, 0.4, 0.2j)])
    bits, locks = receive(noisy(samples, 40), detector)
    assert bits.tolist() == [*first, *[0] * 100, *second]
    assert [locked for _, locked in locks] == [True, False, True]
    assert 400 < locks[1][0] < 440 < locks[2][0] <= 500


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e12, 1e30])
@pytest.mark.parametrize("place", [10, 500])
def test_one_wild_sample_costs_little(bad, place):
    data = random_bits(1000)
    samples = noisy(sent(data))
    samples[place * 400 + 150] = bad
    bits, locks = receive(samples)
    assert np.array_equal(bits[place + 100 :], data[place + 100 :])
    assert locks[-1][1]


@pytest.mark.parametrize("kind", ["silence", "noise", "others"])
def test_does_not_lock_without_its_transmitter(kind):
    samples = np.zeros(3000 * 400, complex)
    if kind == "others":
        for user, code in enumerate([-3, 5, -5]):
            samples += sent(random_bits(3000, user), code, 0.3 * user)[: len(samples)]
    bits, locks = receive(samples if kind == "silence" else noisy(samples))
    assert (locks, bits.any()) == ([], False)
    assert len(bits) == 3000


@pytest.mark.parametrize("detector", DETECTORS)
def test_long_runs_of_zeros_and_ones_under_interference(detector):
    sparse = np.arange(1000) % 150 == 0
    data = np.concatenate([random_bits(200), np.zeros(2000), sparse, np.ones(1000)])
    samples = sent(data, gain=1j)
    for user, code in enumerate([-3, 5]):
        samples += sent(random_bits(len(data), 5 + user), code, 0.2 + user / 2)[: len(samples)]
    bits, _ = receive(noisy(samples, 30), detector)
    assert np.array_equal(bits, data)


@pytest.mark.parametrize("detector", DETECTORS)
def test_receives_the_ideal_waveform_of_the_model(detector):
    """Untruncated phasers, built from the formula alone, at another bit period."""
    link = dcma.Link(sample_rate=13e6, bit_period=21.7e-6)
    data = random_bits(300)
    frequency = np.fft.fftfreq(round(301 * link.samples_per_bit), 1 / link.sample_rate)
    in_band = np.abs(frequency) <= link.bandwidth / 2
    f, spectrum = frequency[in_band], np.zeros(len(frequency), complex)
    for code, bits, start in (7, data, 0.6), (-7, random_bits(300, 1), 0.9):
        integral = np.sign(code) * Chebyshev.basis(7).integ(lbnd=-1)(2 * f / link.bandwidth)
        for time in (np.flatnonzero(bits) + start) * link.bit_period:
            spectrum[in_band] += np.exp(-2j * np.pi * f * time - 0.5j * np.pi * 100 * integral)
    output = run_chain(np.fft.ifft(spectrum), dcma.receiver(link, 7, "ook", detector))
    assert np.array_equal(output[:300], data)


def test_dsbp_10000():
    link, bits = dcma.Link(swing=1e-3), random_bits(150)
    air = dcma.los_channel(link, dcma.Channel(1, 1e-4), 25, clock_offsets_ppm=5)
    fast = run_chain(bits, dcma.transmitter(link, 3), air, dcma.receiver(link, 3))
    phasers = [dcma.phaser(dcma.phaser_taps(link, code)) for code in (3, -3)]
    chain = run_chain(
        bits, dcma.pulse_generator(link, tail=1e-4), *phasers, dcma.threshold_detector(link)
    )
    assert np.array_equal(fast, bits)
    assert np.array_equal(chain[-150:], bits)


@pytest.mark.parametrize("seed", range(5))
def test_every_user_is_acquired_where_codes_resemble_each_other(seed):
    words = ("--swing", "1us", "--modulation", "ook", "--bits", 1000, "--seed", seed)
    users = command_json("simulate", *words)["users"]
    assert max(user["errors"] for user in users) < 350  # one who is not gets half wrong


@pytest.mark.parametrize("echo", [0.6, 0.85])
def test_a_strong_echo_does_not_prevent_lock(echo):
    data = random_bits(500)
    samples = sent(data)
    bits, _ = receive(noisy(samples + echo * np.roll(samples, 30)))
    assert np.array_equal(bits, data)
