# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands that use pyuhd."""

import json

import numpy as np
import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.io.formats.touchstone import read_device, read_s21
from support import assert_refused, command, command_json

CHANNEL = "type=virtual,loss=20,delay=1.23e-6,noise=1e-4,dc=0.1"


def test_sound_finds_the_loss_and_the_delay_at_a_coerced_rate(tmp_path):
    path = tmp_path / "a.s2p"
    flags = ["--frequency", "915MHz", "--sample-rate", "19M", "-o", path]
    result = command_json("sound", "--usrp", CHANNEL, *flags)
    np.testing.assert_allclose(result["magnitude_db"], -20, atol=0.05)
    np.testing.assert_allclose(result["group_delay"], 1.23e-6, atol=10e-9)
    assert read_device(Link(), path, 915e6).delay == pytest.approx(1.23e-6, abs=1e-9)


def test_a_through_measurement_is_divided_out(tmp_path):
    through, path = tmp_path / "through.s2p", tmp_path / "a.s2p"
    result = command("sound", "--usrp", "type=virtual,loss=5,delay=0.23e-6", "-o", through)
    assert "-5.00 dB" in result.stdout and "group delay  230" in result.stdout
    command_json("sound", "--usrp", CHANNEL, "--through", through, "-o", path)
    frequencies, s21 = read_s21(path)
    expected = 10 ** (-15 / 20) * np.exp(-2j * np.pi * (frequencies - 2.45e9) * 1e-6)
    np.testing.assert_allclose(s21, expected, rtol=0.01)


@pytest.mark.parametrize(
    ("fault", "phrase"),
    [
        ("absent=1", "no radio answers"),
        ("loss=150,noise=0.01", "not heard"),
        ("loss=-20", "clips"),
        ("overflow=50000", "overflow"),
        ("underflow=50000", "not sent whole"),
    ],
)
def test_a_failed_sounding_writes_nothing(tmp_path, fault, phrase):
    result = command("sound", "--usrp", f"type=virtual,{fault}", "-o", tmp_path / "a.s2p")
    assert_refused(result, 1, phrase)
    assert not list(tmp_path.iterdir())


def test_doctor_reports_the_ranges_and_the_real_rate():
    result = command("doctor", "--usrp", "type=virtual", "--sample-rate", "19M", "--json")
    radio = json.loads(result.stdout)
    assert radio["fits"] and radio["rx"]["gain_range"] == [0, 90]
    assert radio["tx"]["sample_rate"] == pytest.approx(200e6 / 11)


def test_doctor_says_why_a_link_does_not_fit():
    result = command("doctor", "--usrp", "type=virtual", "--preset", "paper-2x2")
    assert result.returncode == 1
    assert "does not fit" in result.stdout and "lower --bandwidth" in result.stdout
