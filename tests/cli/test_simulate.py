# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys

import numpy as np
import pytest
from gnuradio.dcma.io.formats.touchstone import write_s21
from matplotlib.image import imread
from support import assert_refused, command, command_json


def test_the_demo_prints_four_messages_without_errors():
    result = command("demo")
    assert result.returncode == 0
    lines = result.stdout.splitlines()[1:]
    assert len(lines) == 4
    for user, line in enumerate(lines, 1):
        assert ": 0 errors in" in line and f"User {user}: " in line


def test_the_demo_sends_any_files(tmp_path):
    contents = ["héllo \n".encode(), np.random.default_rng(0).bytes(900), bytes(500), b""]
    for index, content in enumerate(contents):
        (tmp_path / f"{index} a").write_bytes(content)
    names = sorted(path.name for path in tmp_path.iterdir())
    users = command_json("demo", *names, cwd=tmp_path)["users"]
    assert [(u["bits"], u["errors"]) for u in users] == [(8 * len(c), 0) for c in contents]
    shown = command("demo", "--users", 2, *names[:2], cwd=tmp_path).stdout
    assert "héllo" in shown and "900 bytes, identical" in shown


def test_one_pulse_error_inverts_dook_but_not_ook():
    words = ("simulate", "--codes", "-3,3", "--snr", "15dB", "--bits", "5k")
    dook, ook = command_json(*words), command_json(*words, "--modulation", "ook")
    assert dook["ber"] > 10 * dook["pulse_error_rate"] > 0
    assert ook["ber"] == ook["pulse_error_rate"] > 0
    assert command_json(*words) == dook
    assert command_json(*words, "--seed", 1) != dook


def test_a_single_bit_is_counted():
    assert [u["bits"] for u in command_json("simulate", "--bits", 1)["users"]] == [1] * 4


@pytest.mark.parametrize(
    ("words", "phrases"),
    [
        ("simulate --codes 3,3", ["code 3", "duplicate"]),
        ("simulate --codes 0,3", ["code 0", "-1001 to 1001"]),
        ("simulate --codes 3,5 --users 3", ["--users 3", "2 codes"]),
        ("simulate --sample-rate 11M", ["11000000", "1.25e+07"]),
        ("simulate --snr nan", ["--snr", "'nan'"]),
        ("simulate --bandwidth -1e6", ["-1000000", "outside 1 to"]),
        ("simulate --bandwidth 1,5MHz", ["--bandwidth", "'1,5MHz'"]),
        ("simulate --bits -5", ["-5", "from 1 to"]),
        ("simulate --bits 1e15", ["1000000000000000", "from 1 to"]),
        ("simulate --users 900", ["900", "from 1 to 256", "--detector joint"]),
        ("simulate --seed -1", ["seed -1"]),
        ("simulate --plot x.txt", ["'.txt'", ".png"]),
        ("demo --users 1 a b", ["2 files", "not 1"]),
        ("demo /dev/zero", ["/dev/zero", "dcma tx"]),
        ("nonsense", ["'nonsense'", "simulate"]),
        ("", ["COMMAND"]),
    ],
)
def test_bad_usage_gets_one_line(words, phrases):
    assert_refused(command(*words.split()), 2, *phrases)


def test_a_missing_file_is_named(tmp_path):
    assert_refused(command("demo", tmp_path / "absent"), 1, "absent", "No such file")


@pytest.mark.parametrize(
    "words", [["--preset", "paper-2x2"], ["--users", 6, "--detector", "joint"]]
)
def test_the_plot_is_written(tmp_path, words):
    path = tmp_path / "stages.png"
    assert command_json("simulate", *words, "--bits", 300, "--plot", path)["ber"] == 0
    picture = imread(path)
    assert picture.shape[0] > 1000 and picture[..., :3].std() > 0.05


def test_a_measured_phaser_encodes_and_cannot_pass_for_a_channel(tmp_path):
    path = tmp_path / "phaser.s2p"
    assert command("taps", "--code", -5, "-o", path).returncode == 0
    words = ("simulate", "--bits", 500, "--touchstone", path, "--center", "10GHz")
    result = command_json(*words)
    assert [user["code"] for user in result["users"]] == [-5, -3, 5, 3]
    assert result["ber"] == 0
    assert command_json(*words, "--as", "channel", "--snr", 20)["pulse_error_rate"] > 0.1


def test_a_measured_cable_is_a_channel(tmp_path):
    frequencies = np.linspace(0.99e9, 1.01e9, 4001)
    write_s21(
        tmp_path / "cable.s2p", frequencies, 0.1 * np.exp(-2j * np.pi * frequencies * 7e-5)
    )
    words = ("--touchstone", tmp_path / "cable.s2p", "--center", "1G", "--snr", 26)
    assert command_json("simulate", "--bits", 500, *words)["ber"] == 0


@pytest.mark.parametrize("detector", ["envelope", "joint"])
def test_the_demo_runs_through_a_radio(detector):
    radio = "type=virtual,master_clock_rate=61.44e6,ppm=4,cfo=3000,noise=0.01,dc=0.05"
    result = command_json("demo", "--usrp", radio, "--detector", detector)
    assert [(user["bits"] > 300, user["errors"]) for user in result["users"]] == [(True, 0)] * 4


def test_ctrl_c_ends_a_long_run_with_a_message():
    interrupter = "import signal; from gnuradio.dcma.study import simulation as s; "
    interrupter += "run = s.run_to_end; "
    interrupter += "s.run_to_end = lambda top, _: run(top, lambda: signal.raise_signal(2)); "
    interrupter += (
        "from gnuradio.dcma.cli.main import main; exit(main(['simulate', '--bits=1e6']))"
    )
    result = subprocess.run([sys.executable, "-c", interrupter], capture_output=True, text=True)
    assert_refused(result, 1, "interrupted")
    assert result.stdout == ""
