# SPDX-License-Identifier: GPL-3.0-or-later
"""What is checked and set on a radio, against stand-ins. Nothing here opens one."""

from unittest.mock import Mock, call

import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.diagnosis import usb
from gnuradio.dcma.diagnosis.usb import check_usb_radios
from gnuradio.dcma.errors import JobError
from gnuradio.dcma.io.radio import control
from gnuradio.dcma.io.radio.settings import Port, Radio, opening
from gnuradio.dcma.io.radio.soapy_control import SoapyControl


def ranges(*intervals):
    return [Mock(minimum=lambda a=a: a, maximum=lambda b=b: b) for a, b in intervals]


def hackrf():
    """Answers as gr-soapy does for SoapyHackRF's receiver."""
    device, stages = Mock(), {"LNA": 40, "VGA": 62, "AMP": 14}
    device.get_sample_rate_range.return_value = ranges(*[[n * 1e6] * 2 for n in range(1, 21)])
    device.get_bandwidth_range.return_value = ranges(
        *[[n * 1e6] * 2 for n in (1.75, 7, 14, 20)]
    )
    device.get_frequency_range.return_value = ranges((0, 7.25e9))
    device.get_gain_range = lambda _, stage=None: ranges((0, stages.get(stage, 116)))[0]
    device.get_sample_rate = lambda _: device.set_sample_rate.call_args[0][1]
    device.get_frequency = lambda _: device.set_frequency.call_args[0][1]
    device.list_gains.return_value = list(stages)
    device.list_sensors.return_value = []
    return device


def configure(device, link, direction="rx", **settings):
    radio = Radio("driver=hackrf", 915e6, soapy=True, **settings)
    return SoapyControl(device, radio, direction).configure(link)


@pytest.mark.parametrize("args", ["", "virtual", "type=", "noise=0.1"])
def test_arguments_must_name_a_radio(args):
    with pytest.raises(ValueError, match="name no radio"):
        Radio(args)
    with pytest.raises(ValueError, match="name no radio"):
        Radio(f"driver=uhd,{args}", soapy=True)


def test_soapy_arguments_must_name_a_driver():
    with pytest.raises(ValueError, match="name no driver"):
        Radio("type=virtual", soapy=True)


def test_only_the_virtual_radio_has_a_default_frequency():
    assert Radio(" type = virtual ,noise=1").carrier() == 2.45e9
    for real in Radio("type=b200"), Radio("driver=hackrf,type=virtual", soapy=True):
        with pytest.raises(ValueError, match="--frequency.*attenuator.*licensed"):
            real.carrier()


def test_only_a_usrp_on_usb_gets_deeper_buffers():
    assert Radio("serial=A").device_args() == "serial=A,num_recv_frames=256,num_send_frames=256"
    own = "type=b200,num_recv_frames=8,num_send_frames=8"
    for radio in (
        Radio(own),
        Radio("addr=a"),
        Radio("type=x300"),
        Radio("driver=lime", soapy=True),
    ):
        assert radio.device_args() == radio.args


def test_half_duplex_and_receiving_only():
    Radio("driver=hackrf", soapy=True).check_transmits()
    Radio("driver=lime", soapy=True).check_transmits(while_receiving=True)
    with pytest.raises(ValueError, match="hackrf is half duplex"):
        Radio("driver=hackrf", soapy=True).check_transmits(while_receiving=True)
    with pytest.raises(ValueError, match="rtlsdr only receives"):
        Radio("driver=rtlsdr", soapy=True).check_transmits()


def test_a_hackrf_gets_a_listed_rate_then_a_filter_and_no_amplifier():
    device = hackrf()
    plan = configure(device, Link(2e6, 50e-6, 6.3e6))
    assert (plan.link.sample_rate, plan.lo_offset) == (6e6, 1.2e6)
    assert [each for each in device.mock_calls if each[0].startswith("set_")] == [
        call.set_sample_rate(0, 6e6),
        call.set_bandwidth(0, 7e6),
        call.set_frequency(0, 916.2e6),
        call.set_dc_offset_mode(0, True),
        *(
            step
            for stage in [("AMP", 0), ("LNA", 24), ("VGA", 20)]
            for step in (call.set_gain_mode(0, False), call.set_gain(0, *stage))
        ),
    ]


def test_a_transmitter_leaves_unnamed_stages_at_their_least():
    device = hackrf()
    configure(device, Link(), "tx", tx=Port({"VGA": 10}))
    assert device.set_gain.mock_calls == [call(0, 0), call(0, "VGA", 10)]


@pytest.mark.parametrize(
    ("gain", "message"),
    [
        ({"IF": 3}, "'IF' is not one of LNA, VGA, AMP"),
        ({"LNA": 41}, "LNA gain 41 dB is outside"),
    ],
)
def test_a_bad_stage_is_refused(gain, message):
    with pytest.raises(ValueError, match=message):
        configure(hackrf(), Link(), rx=Port(gain))


def test_tuning_waits_for_lock_but_not_for_ever(monkeypatch):
    device = hackrf()
    device.list_sensors.return_value = ["lo_locked"]
    device.read_sensor.side_effect = [False, "false", "true", False]
    configure(device, Link())
    assert device.read_sensor.call_count == 3
    monkeypatch.setattr(control, "_LOCK_TIMEOUT", -1)
    with pytest.raises(JobError, match="local oscillator did not lock"):
        configure(device, Link())


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """One with a B200 plugged in, whose node cannot be opened, and with no images."""
    entry = tmp_path / "sys/2-1"
    entry.mkdir(parents=True)
    (tmp_path / "sys/2-1:1.0").mkdir()
    for name, value in {
        "idVendor": 2500,
        "idProduct": "0020",
        "busnum": 2,
        "devnum": 7,
    }.items():
        (entry / name).write_text(f"{value}\n")
    monkeypatch.setattr(usb, "_SYSFS", tmp_path / "sys")
    monkeypatch.setattr(usb, "_NODES", tmp_path / "dev")
    monkeypatch.setattr(usb, "_IMAGE_FOLDERS", ())
    monkeypatch.setenv("UHD_IMAGES_DIR", str(tmp_path))
    return tmp_path


def why_absent(radio, error):
    with pytest.raises(JobError) as raised, opening(radio):
        raise error
    return str(raised.value)


def test_missing_images_and_permissions_are_named_and_not_the_cable(computer):
    absent = LookupError("KeyError: No devices found for ----->")
    message, finding = why_absent(Radio("type=b200"), absent), check_usb_radios()
    assert finding.status == "warning" and "cable" not in message
    for text in message, finding.detail + finding.cure:
        assert "uhd_images_downloader" in text and "dev/002/007" in text and "udev" in text

    (computer / "dev/002").mkdir(parents=True)
    for name in "usrp_b200_fw.hex", "usrp_b200_fpga.bin", "dev/002/007":
        (computer / name).touch()
    assert (check_usb_radios().status, check_usb_radios().detail) == ("ok", "USRP B2xx")
    assert "cable" in why_absent(Radio("type=b200"), absent)


def test_an_absent_soapy_radio_names_its_package(monkeypatch, tmp_path):
    monkeypatch.setattr(usb, "_SYSFS", tmp_path)
    error = RuntimeError("SoapySDR::Device::make() no match")
    assert "soapysdr-module-lms7" in why_absent(Radio("driver=lime", soapy=True), error)
