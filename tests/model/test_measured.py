# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.model import code_fit
from gnuradio.dcma.model.codes import delay_integral
from gnuradio.dcma.model.measured import Device, measure
from scipy.signal import resample

LINK = dcma.Link()
CENTER = 2.4e9
SWEEP = np.linspace(-6e6, 6e6, 401)  # 30 kHz steps show delays up to 33 µs
INNER = np.linspace(-4.5e6, 4.5e6, 333)


def device_of(s21, offsets=SWEEP):
    return Device(LINK, CENTER + offsets, s21(offsets), CENTER)


def cable(delay, gain=1.0):
    return lambda f: gain * np.exp(-2j * np.pi * (CENTER + f) * delay)


def phaser(code, swing, delay, gain=1.0):
    def s21(f):
        integral = delay_integral("chebyshev", code, np.clip(f / 5e6, -1, 1))
        return cable(delay, gain)(f) * np.exp(-0.5j * np.pi * 10e6 * swing * integral)

    return s21


def fir_error(device, s21):
    """The worst difference between the taps and the truth, the added delay aside."""
    taps = device.taps()
    times = np.arange(len(taps)) / LINK.sample_rate - device.added_delay(taps)
    return np.abs(np.exp(-2j * np.pi * np.outer(INNER, times)) @ taps - s21(INNER)).max()


@pytest.mark.parametrize("delay", [0, 1.234e-8, 8e-6, 16.67e-6, 25.013e-6, 31e-6])
def test_a_bulk_delay_survives_up_to_almost_a_turn_between_points(delay):
    device = device_of(cable(delay, 0.1))
    assert device.delay == pytest.approx(delay, abs=1e-12)
    assert device.added_delay(device.taps()) == pytest.approx(4e-6)
    assert fir_error(device, cable(delay, 0.1)) < 1e-4


def test_uneven_steps_serve():
    offsets = np.geomspace(1e6, 13e6, 900) - 7e6
    s21 = phaser(3, 10e-6, 30e-6)
    assert fir_error(device_of(s21, offsets), s21) < 0.01


def test_the_nulls_of_an_echo_are_followed():
    def s21(f):
        return cable(20e-6, 0.5)(f) + cable(22e-6, 0.5)(f)

    assert fir_error(device_of(s21), s21) < 0.01


@pytest.mark.parametrize(("code", "swing"), [(1, 4e-6), (-2, 10e-6), (3, 10e-6), (-9, 7e-6)])
def test_a_noisy_phaser_behind_a_cable_is_recognised(code, swing):
    s21 = phaser(code, swing, 20e-6, 0.5)
    noise = np.random.default_rng(0).normal(0, 5e-4, (len(SWEEP), 2)) @ (1, 1j)
    device = device_of(lambda f: s21(f) + noise)
    fit = code_fit.nearest_code(device)
    assert (fit.code, fit.swing) == (code, pytest.approx(swing, rel=0.01))
    assert code_fit.decoding_loss_db(device, fit) == pytest.approx(0, abs=0.02)
    assert code_fit.gain_db(device) == pytest.approx(-6.02, abs=0.02)
    least, greatest = code_fit.delay_range(device)
    assert greatest - least == pytest.approx(swing, rel=0.1)
    assert fir_error(device, s21) < 0.01


def test_the_loss_is_what_the_decoder_s_taps_see():
    device = device_of(phaser(3, 9.5e-6, 10e-6))
    decoded = np.convolve(device.taps(), dcma.phaser_taps(LINK, -3))
    peak = LINK.oversampling * np.abs(resample(decoded, 16 * len(decoded)))
    loss = code_fit.decoding_loss_db(device, code_fit.Fit(3, 10e-6))
    assert loss > 3
    assert loss == pytest.approx(-20 * np.log10(peak.max()), abs=0.2)


@pytest.mark.parametrize("code", [1, -3, 19, 101])
def test_a_round_trip_keeps_the_taps(code):
    taps = dcma.phaser_taps(LINK, code)
    device = Device(LINK, *measure(LINK, taps, CENTER), CENTER)
    again = device.taps()
    lead = round(device.added_delay(again) * LINK.sample_rate)
    assert np.linalg.norm(again[lead : lead + len(taps)] - taps) < 0.01 * np.linalg.norm(taps)
    assert code_fit.nearest_code(device).code == code


@pytest.mark.parametrize(
    ("s21", "offsets", "phrase"),
    [
        (cable(0), SWEEP + 2e6, "not covered"),
        (cable(0), SWEEP[:3], "too few points: 3 in all"),
        (cable(0), SWEEP * 300, "too few points: 1 from"),
        (phaser(1, 10e-6, 5e-6), SWEEP[::5], "too few points: the phase"),
        (cable(0, 0), SWEEP, "zero"),
        (cable(0, np.nan), SWEEP, "not a number"),
    ],
)
def test_a_measurement_that_cannot_serve_names_the_cause(s21, offsets, phrase):
    with pytest.raises(ValueError, match=phrase):
        device_of(s21, offsets)
