# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of the paper's chain, one at a time."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dcma, gr
from scipy import signal
from support import random_bits, random_samples, run_chain, run_ports, source, tag

LINK = dcma.Link()


def test_dook_sends_a_pulse_for_each_change():
    data, pulses = [1, 1, 0, 0, 0, 1, 0], [1, 0, 1, 0, 0, 1, 1]
    assert run_chain(data, dcma.dook_encoder()).tolist() == pulses
    assert run_chain(pulses, dcma.dook_decoder()).tolist() == data


def test_pulses_do_not_drift_at_fractional_samples_per_bit():
    link = dcma.Link(1e6, 2e-6, 2e6, bit_period=(10 + math.pi) / 2e6)
    bits = np.zeros(200_000, np.uint8)
    bits[199_990] = 1
    generator = dcma.pulse_generator(link, "gaussian")
    pulse = run_chain(bits, generator).real.astype(float)
    centre = np.average(np.arange(len(pulse)), weights=pulse)
    assert centre == pytest.approx(199_990 * (10 + math.pi) + generator.delay(), abs=0.01)


@pytest.mark.parametrize(("shape", "edge_db"), [("impulse", 0), ("gaussian", -2)])
def test_pulse_spectra_and_decoded_peak(shape, edge_db):
    pulse = run_chain([1], dcma.pulse_generator(LINK, shape, tail=30e-6))
    spectrum = np.abs(np.fft.fft(pulse))
    assert len(pulse) == 1000
    assert 20 * np.log10(spectrum[250] / spectrum[0]) == pytest.approx(edge_db, abs=0.05)
    phasers = [dcma.phaser(dcma.phaser_taps(LINK, code)) for code in (3, -3)]
    assert np.abs(run_chain(pulse, *phasers)).max() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("length", [1, 2, 63, 317, 20_001])
@pytest.mark.parametrize("count", [1, 5_003, 30_000])
def test_phaser_is_the_direct_convolution_with_no_stranded_tail(length, count):
    taps, samples = random_samples(length, 0) / math.sqrt(length), random_samples(count, 1)
    filtered = run_chain(samples, dcma.phaser(taps))
    np.testing.assert_allclose(filtered, signal.convolve(samples, taps)[:count], atol=2e-5)


@pytest.mark.parametrize(("delay", "moved"), [(None, 158), (7, 7)])
def test_phaser_moves_tags_by_its_delay(delay, moved):
    phaser = dcma.phaser(random_samples(317), delay)
    sink, top = blocks.vector_sink_c(), gr.top_block()
    tags = [tag(offset, "mark", pmt.PMT_T) for offset in (0, 9_999)]
    top.connect(source(np.zeros(20_000), phaser, tags=tags), phaser, sink)
    top.run(101)
    assert [found.offset for found in sink.tags()] == [moved, 9_999 + moved]


def test_taps_change_cleanly_while_running():
    choices = [
        np.full(length, gain / length) for length, gain in [(300, 1), (300, 2j), (299, -3)]
    ]
    phaser = dcma.phaser(choices[0])
    head, sink, top = blocks.head(8, 400_000), blocks.vector_sink_c(), gr.top_block()
    top.connect(blocks.vector_source_c([1], True), head, phaser, sink)
    top.start(500)
    changes = 0
    while sink.nitems_read(0) < 400_000:
        changes += 1
        phaser.set_taps(choices[changes % 3])
    top.wait()

    # A constant input shows each filter's gain, short of at most one sample of history.
    settled = np.array(sink.data())[300:, None]
    assert np.abs(settled - [1, 2j, -3]).min(axis=1).max() < 0.011
    assert phaser.taps() == pytest.approx(choices[changes % 3])


@pytest.mark.parametrize(("taps", "message"), [([], "number of taps 0"), ([math.nan], "nan")])
def test_bad_taps_leave_the_old_ones(taps, message):
    phaser = dcma.phaser([2])
    with pytest.raises(ValueError, match=message):
        phaser.set_taps(taps)
    assert run_chain([1, 2], phaser).tolist() == [2, 4]


def test_a_fixed_threshold_and_the_soft_output():
    heights = np.array([0.1, 0.9, 0.35, 0.25, 1.2])
    samples = np.zeros(5 * 400, complex)
    samples[200::400] = heights * 1j
    for detector, phase in ("envelope", None), ("coherent", np.pi / 2):
        block = dcma.threshold_detector(LINK, detector, 0.3, timing=200, phase=phase)
        bits, soft = run_ports(block, [samples], outputs=2)
        assert bits.tolist() == [0, 1, 1, 0, 1]
        assert soft == pytest.approx(heights)


@pytest.mark.parametrize("chunk", [97, 10**7])
@pytest.mark.parametrize("told", [("timing",), ("phase",), ("timing", "phase")])
def test_a_reference_learns_what_it_is_not_told(told, chunk):
    bits = np.concatenate([np.zeros(100), random_bits(200), np.zeros(150), random_bits(50, 1)])
    generator = dcma.pulse_generator(LINK, "gaussian")
    samples = 3j * run_chain(bits, generator) + 0.1 * random_samples(400 * len(bits))
    truth = {"timing": generator.delay(), "phase": np.pi / 2}
    block = dcma.threshold_detector(LINK, "coherent", **{name: truth[name] for name in told})
    assert run_chain(samples, block, chunk=chunk).tolist() == bits.tolist()
    assert block.locked()


def test_a_reference_believes_a_wrong_phase():
    pulses = run_chain(random_bits(100), dcma.pulse_generator(LINK, "gaussian"))
    block = dcma.threshold_detector(LINK, "coherent", 0.1, phase=np.pi)
    assert run_chain(pulses, block).tolist() == [0] * 100


@pytest.mark.parametrize("detector", ["envelope", "coherent"])
@pytest.mark.parametrize("gain", [1e-4, -300j])
def test_the_automatic_threshold_follows_the_level(detector, gain):
    bits = random_bits(500)
    pulses = run_chain(bits, dcma.pulse_generator(LINK, "gaussian"))
    block = dcma.threshold_detector(LINK, detector)
    assert run_chain(gain * pulses, block).tolist() == bits.tolist()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dcma.pulse_generator(LINK, "square"), "'square' is not one of impulse"),
        (lambda: dcma.pulse_generator(LINK, tail=-1), "tail -1 s is outside 0"),
        (lambda: dcma.phaser([1, 2], delay=5), "delay in samples 5 is outside 0 to 1"),
        (lambda: dcma.threshold_detector(LINK, "best"), "'best' is not one of envelope"),
        (lambda: dcma.threshold_detector(LINK, threshold=math.nan), "threshold nan"),
        (lambda: dcma.threshold_detector(LINK, timing=-3), "timing in samples -3"),
        (lambda: dcma.transmitter(LINK, 0), "code 0"),
        (lambda: dcma.transmitter(LINK, 3, amplitude=-1), "amplitude -1"),
        (lambda: dcma.receiver(LINK, 3, "qam"), "'qam' is not one of ook, dook"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()
