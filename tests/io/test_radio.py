# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks that come before any radio is opened. Nothing here loads UHD."""

from unittest.mock import Mock

import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.errors import JobError
from gnuradio.dcma.io.radio import settings as radio
from gnuradio.dcma.io.radio.settings import Radio


def fake_side(*locked):
    side = Mock()
    side.get_samp_rate.return_value = 20e6
    side.get_center_freq.return_value = 1e9
    side.get_freq_range.return_value = Mock(start=lambda: 70e6, stop=lambda: 6e9)
    side.get_gain_range.return_value = Mock(start=lambda: 10, stop=lambda: 70)
    side.get_sensor_names.return_value = ["lo_locked"]
    side.get_sensor.return_value.to_bool.side_effect = locked
    return side


@pytest.mark.parametrize("args", ["", "virtual", "type=", "noise=0.1"])
def test_arguments_must_name_a_radio(args):
    with pytest.raises(ValueError, match="name no radio"):
        Radio(args)


def test_only_the_virtual_radio_has_a_default_frequency():
    assert Radio(" type = virtual ,noise=1").carrier() == 2.45e9
    with pytest.raises(ValueError, match="--frequency.*attenuator.*licensed"):
        Radio("type=b200").carrier()


def test_tuning_moves_dc_out_of_band_and_waits_for_lock():
    side = fake_side(False, False, True)
    radio.configure(side, "tx", Radio("type=virtual", 1e9), Link())
    side.tune.assert_called_once_with(1e9, 6e6)
    assert side.get_sensor.call_count == 3
    side.set_gain.assert_called_once_with(10, 0)


def test_an_oscillator_that_never_locks_fails(monkeypatch):
    monkeypatch.setattr(radio, "_LOCK_TIMEOUT", -1)
    with pytest.raises(JobError, match="local oscillator did not lock"):
        radio.configure(fake_side(False), "rx", Radio("type=virtual", 1e9), Link())
