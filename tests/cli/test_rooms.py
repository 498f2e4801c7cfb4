# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms, families, antennas and offsets in demo, simulate and sweep."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.cli.main import main
from gnuradio.dcma.study.sweep.settings import Method, Point
from gnuradio.dcma.study.sweep.trials import draw_scenario
from support import command_json

SWEEP = "sweep --swing 2us --users 2 --snr 12 --bits 300 --workers 1 --max-geometries"


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Runs a command in this process. Gives its JSON, or the complaint of a bad usage."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def command(words, status=0):
        returned = main([*words.split(), "--json"])
        out, err = capfd.readouterr()
        assert returned == status, err
        return err if status else json.loads(out)

    return command


def save_room(delay, echo=0.4):
    tones = np.linspace(-10e6, 10e6, 2001)
    np.savez("room.npz", f=tones, h=1 + echo * np.exp(-2j * np.pi * tones * delay))


@pytest.mark.parametrize("command", ["demo", "simulate --bits 300"])
@pytest.mark.parametrize("room", ["tdl-a --delay-spread 20ns", "room.npz"])
def test_users_are_heard_in_a_room(run, command, room):
    save_room(300e-9)
    assert run(f"{command} --users 2 --family random --snr 26 --multipath {room}")["ber"] == 0


def test_the_room_lies_in_the_path(run):
    save_room(20e-6, 1)  # an echo a whole bit late, which no receiver combines
    words = "simulate --users 1 --bits 300 --modulation ook"
    assert run(words)["ber"] == 0
    assert run(f"{words} --multipath room.npz")["ber"] > 0.1


def test_a_second_antenna_helps_and_a_second_thread_changes_nothing(run):
    words = "simulate --swing 2us --detector joint --modulation ook --snr 13 --bits 1000"
    one, two = (run(f"{words} --antennas {count}") for count in (1, 2))
    assert 0 < two["ber"] < one["ber"] / 4  # Q(√SNR / 2) is 1.3e-2, and 7.9e-4 with 3 dB more
    assert run(f"{words} --antennas 2 --threads 2") == two


def test_a_sweep_has_a_point_for_each_number_of_antennas(run):
    one, two = run(f"{SWEEP} 4 --detector joint --antennas 1,2")["points"]
    assert (one["antennas"], two["antennas"]) == (1, 2)
    assert two["ber"] < one["ber"] / 2


def test_a_crowd_that_sends_in_groups_is_received():
    words = "simulate --users 70 --family random --detector joint --snr 24 --bits 300"
    assert command_json(*words.split())["ber"] == 0


def test_a_trial_gives_each_user_its_own_offsets():
    point = Point(dcma.Link(), dcma.default_codes(200), clock_ppm=20, carrier_offset=1e4)
    first, second = (draw_scenario(point, Method("joint", "random"), n) for n in range(2))
    for offsets, most in (first.clock_offsets_ppm, 20), (first.carrier_offsets, 1e4):
        assert -most < offsets.min() < -0.9 * most and 0.9 * most < offsets.max() < most
    assert first.channel.gains.shape == (1, 200)
    assert first.seed != second.seed


def test_a_sweep_in_a_room_is_stored_as_version_2_and_resumed(run):
    room = "--family random --multipath tdl-c --delay-spread 0ns,100ns --clock-ppm 20"
    result = run(f"{SWEEP} 1 {room} -o a.json -o a.csv --plot a.png")
    assert (result["version"], result["interferers"]) == (2, "random")
    stored = [(p["family"], p["multipath"], p["delay_spread"]) for p in result["points"]]
    assert stored == [("random", "tdl-c", 0), ("random", "tdl-c", 1e-7)]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [(row["clock_ppm"], row["version"]) for row in rows] == [("20.0", "2")] * 2
    assert run(f"{SWEEP} 2 {room} --checkpoint a.json") == run(f"{SWEEP} 2 {room}")
    other = room.replace("random", "chebyshev")
    assert "a point that this sweep lacks" in run(f"{SWEEP} 2 {other} --checkpoint a.json", 2)


def test_a_sweep_is_not_resumed_in_a_room_that_has_changed(run):
    words = f"{SWEEP} 1 --multipath room.npz --checkpoint a.json"
    save_room(100e-9)
    assert run(words) == run(words)
    save_room(200e-9)
    assert "a point that this sweep lacks" in run(words, 2)


def test_version_1_is_read_as_the_papers_setting_and_written_for_it(run):
    stored = Path(shutil.copy(Path(__file__).with_name("sweep_version_1.json"), "a.json"))
    before = json.loads(stored.read_text())
    words = "sweep --users 2,3 --snr 14,inf --swing 1us --seed 5 --checkpoint a.json"
    assert "lacks" in run(f"{words} --family random", 2)
    after = run(f"{words} --max-geometries 100")
    assert after["version"] == 1
    assert after["points"] == [pytest.approx(point) for point in before["points"]]


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        ("demo --delay-spread 50ns", "--multipath tdl-a"),
        ("demo --multipath tdl-z", "tdl-e"),
        ("simulate --multipath tdl-a --delay-spread -1ns", "delay spread"),
        ("simulate --antennas 2", "--detector joint"),
        ("simulate --antennas 9 --detector joint", "from 1 to 8"),
        ("simulate --threads 2", "--detector joint"),
        ("sweep --antennas 1,2", "--detector joint"),
        ("sweep --multipath tdl-a --interferers ones", "--interferers random"),
        ("sweep --clock-ppm 5000", "outside 0 to 1000"),
    ],
)
def test_mistakes_get_one_line(run, words, phrase):
    (line,) = run(words, 2).splitlines()
    assert phrase in line
