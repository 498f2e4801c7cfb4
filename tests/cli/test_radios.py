# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on each model of the virtual radio, through UHD and through SoapySDR."""

import json
import re
import signal
from pathlib import Path

import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.study.host_speed import carried_link
from support import command, command_json
from transfer_support import await_line, started

MANUAL = (Path(__file__).parents[2] / "docs/radio.md").read_text()
TEXT = b"a short note\n"
SOAPY = "driver=uhd,type=virtual"


def documented(heading):
    """The commands of the first example under a heading, as lists of words."""
    example = re.search(rf"# {heading}\n.*?```sh\n(.*?)```", MANUAL, re.S)[1]
    return [line.split("#")[0].split()[1:] for line in example.replace("\\\n", "").splitlines()]


def on(args, words):
    """The command with its radio replaced by a virtual one."""
    (place,) = [n + 1 for n, word in enumerate(words) if word in ("--usrp", "--sdr")]
    assert "type=virtual" in args
    return [*words[:place], args, *words[place + 1 :]]


@pytest.fixture(autouse=True)
def note(tmp_path):
    (tmp_path / "note.txt").write_bytes(TEXT)


@pytest.mark.parametrize("model", ["b200", "n210", "x310"])
def test_the_documented_commands_work_on_each_model(model, tmp_path):
    lines = {words[0]: words for words in documented("Radios")}
    lines["selftest"] += ["--duration", "1ms"]
    for name in "doctor", "selftest", "demo", "sound", "tx", "rx":
        air = ",air=air" * (name in ("tx", "rx"))
        words = on(f"type=virtual,model={model}{air}", lines.pop(name))
        result = command(*words, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        assert name != "demo" or result.stdout.count(" 0 errors") == 4
    assert not lines and (tmp_path / "received.txt").read_bytes() == TEXT


@pytest.mark.parametrize("ppm", [50, -50])
def test_the_documented_link_suits_a_dongle_with_a_poor_crystal(ppm, tmp_path):
    sending, receiving = documented("A link for a dongle")
    radio = f"{SOAPY},master_clock_rate=24e6,air=air"
    command_json(*on(radio, sending), cwd=tmp_path)
    poor = f"{radio},ppm={ppm},cfo={915 * ppm},loss=20,noise=0.1,dc=0.02"
    result = command_json(*on(poor, receiving), cwd=tmp_path)
    assert (tmp_path / "received.txt").read_bytes() == TEXT and result["sample_rate"] == 2.4e6
    assert result["files"][0]["carrier_offset"] == pytest.approx(915 * ppm, abs=100)


def test_the_doctor_shows_the_plan_and_what_a_connection_carries():
    found = command_json("doctor", "--usrp", "type=virtual,model=b200")
    assert found["master_clock_rate"] == 40e6 and found["tx"]["gain_range"] == [0, 89.75]
    assert found["rx"]["plan"]["lo_offset"] == 6e6
    result = command("doctor", "--usrp", "type=virtual,model=b200,connection=usb2")
    assert result.returncode == 1 and "--sample-rate 1.33e+07" in result.stdout


def test_the_doctor_and_the_demo_work_through_soapy():
    found = command_json("doctor", "--sdr", f"{SOAPY},model=x310", "--rx-gain", "PGA=20")
    assert found["fits"] and found["rx"]["gain_stages"] == {"PGA": [0, 31.5]}
    result = command_json("demo", "--sdr", SOAPY, "--sample-rate", "40M", "--users", "2")
    assert [user["errors"] for user in result["users"]] == [0, 0]
    assert result["overflows"] == result["underflows"] == 0


@pytest.mark.parametrize("fault", ["overflow", "underflow"])
def test_the_demo_blames_the_radio_and_not_the_modulation(fault):
    result = command("demo", "--usrp", f"type=virtual,{fault}=450000,gap=3000")
    assert result.returncode == 1
    assert f"(1 {fault})" in result.stderr and "DOOK" not in result.stderr


@pytest.mark.parametrize("radio", [("--usrp", "type=virtual"), ("--sdr", SOAPY)])
def test_rx_says_that_it_cannot_keep_up(radio, tmp_path):
    (tmp_path / "air").write_bytes(bytes(40_000))
    faulty = f"{radio[1]},air=air,loop=1,overflow=2000,gap=100"
    with started("rx", radio[0], faulty, "-o", "out", "--json", cwd=tmp_path) as rx:
        await_line(rx, "losing samples")
        rx.send_signal(signal.SIGINT)
        result, notes = rx.communicate()
    assert rx.returncode == 1 and json.loads(result)["overflows"] > 0
    assert "did not keep up" in notes and "--code" not in notes


@pytest.mark.parametrize(
    ("speed", "bandwidth"), [(1e9, 10e6), (79e6, 5e6), (20e6, 2e6), (9e6, 1e6), (1e3, 200e3)]
)
def test_the_live_demo_narrows_the_link_to_the_hosts_speed(speed, bandwidth):
    link = carried_link(Link(), speed)
    assert (link.bandwidth, link.dsbp, link.samples_per_bit) == (bandwidth, 100, 400)


@pytest.mark.parametrize("radio", [("--usrp", "type=virtual"), ("--sdr", SOAPY)])
def test_a_second_antenna_adds_three_decibels(radio, tmp_path):
    link = ["--bandwidth", "4M", "--swing", "5us"]
    command_json("tx", "note.txt", "--usrp", "type=virtual,air=air", *link, cwd=tmp_path)
    words = ["rx", radio[0], f"{radio[1]},model=b210,air=air,noise=0.15,cfo=3e3", "-o", "out"]
    one, two = (
        command_json(*words, *link, "--antennas", count, cwd=tmp_path)["files"][0]["snr_db"]
        for count in (1, 2)
    )
    assert (tmp_path / "out").read_bytes() == TEXT and two - one == pytest.approx(3, abs=0.7)
