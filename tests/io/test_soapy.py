# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-soapy, through SoapyUHD and the virtual radio."""

import os

import numpy as np
import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.io.radio.ends import open_sink
from gnuradio.dcma.io.radio.soapy import lag_counter
from radio_support import listen, loop_back, radio, random_phases, send, trimmed

ROOMY = Link(5e6, sample_rate=20e6)  # with room for the host to undo an LO offset


def test_the_stream_is_moved_against_the_lo_and_followed_by_silence(tmp_path):
    sender = radio(f"air={tmp_path}/air", soapy=True)
    sink = open_sink(sender, ROOMY)
    assert sink.device.get_frequency(0) == pytest.approx(2.453e9)
    send(sink, [0.5] * 1000)
    air = np.fromfile(tmp_path / "air", "<i2").astype("f4").view("c8") / 32767
    assert len(air) == 1000 + sender.driver.queued and not air[1000:].any()
    expected = 0.5 * np.exp(-2j * np.pi * 3 / 20 * np.arange(1000))
    np.testing.assert_allclose(air[:1000], expected, atol=1e-3)


def test_the_dc_spike_lands_outside_the_band():
    spectrum = np.abs(np.fft.fft(listen(radio("dc=0.2", soapy=True), 2000, ROOMY)))
    assert np.fft.fftfreq(2000, 1 / 20e6)[spectrum.argmax()] == 3e6


def test_overflows_are_counted_and_stderr_is_given_back(capfd):
    before = os.fstat(2)
    heard, faults = loop_back(
        radio("overflow=300000,gap=500", soapy=True), random_phases(400_000)
    )
    # The silence that follows the stream may bring a second.
    assert len(trimmed(heard)) == 400_000 - 500 and faults.overflows in (1, 2, 3)
    assert os.path.samestat(before, os.fstat(2)) and "sO" not in capfd.readouterr().err


def test_a_sink_that_falls_behind_the_clock_has_underflowed():
    lag = lag_counter(1000, device=None)
    for now, taken in (0, 0), (5, 100), (6, 1100), (6.09, 1100), (100, 95_100):
        lag.look(now, taken)
    assert lag.count == 0
    for now, taken in (100.2, 95_100), (100.21, 95_200), (101, 96_000):
        lag.look(now, taken)
    assert lag.count == 1
