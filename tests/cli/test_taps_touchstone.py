# SPDX-License-Identifier: GPL-3.0-or-later
import re

import numpy as np
import pytest
from gnuradio import dcma
from support import assert_refused, command, command_json


@pytest.fixture(scope="module")
def phaser(tmp_path_factory):
    path = tmp_path_factory.mktemp("taps") / "phaser.s2p"
    result = command_json("taps", "--preset", "paper-2x2", "--code", -1, "-o", path)
    assert result["center"] == 10e9
    return path


def test_our_phaser_is_recognised_and_gives_taps(phaser, tmp_path):
    words = ("--touchstone", phaser, "--center", "10GHz", "--bandwidth", "4GHz")
    result = command_json("taps", *words, "-o", tmp_path / "taps.npy")
    assert (result["code"], result["swing"]) == (-1, pytest.approx(1e-9, rel=0.01))
    assert result["loss_db"] < 0.05
    expected = dcma.touchstone_taps(dcma.Link(4e9, 1e-9), phaser, 10e9)
    np.testing.assert_array_equal(np.load(tmp_path / "taps.npy"), expected)


def test_the_report_names_the_decoder_that_was_asked_for(phaser):
    words = ("--touchstone", phaser, "--center", "10G", "--preset", "paper-2x2", "--code", 1)
    report = command("taps", *words).stdout
    assert "nearest code  -1" in report
    loss = re.search(r"([\d.]+) dB in the ideal decoder for code 1 and 1 ns", report)
    assert 5 < 10 ** (float(loss[1]) / 10) < 6  # the paper's ratio of peak to MAI


def test_mistakes_get_one_line(phaser):
    before = phaser.read_bytes()
    reading = ("taps", "--touchstone", phaser)
    assert_refused(command(*reading), 2, "--center")
    assert_refused(command(*reading, "--center", "1GHz"), 2, "not covered")
    assert_refused(command(*reading, "--center", "10GHz", "-o", phaser), 2, "would replace")
    assert_refused(command("taps", "--center", "1MHz", "-o", phaser), 2, "centre frequency")
    assert_refused(command("taps", "--touchstone", "absent.s2p", "--center", 1), 1, "absent")
    assert phaser.read_bytes() == before
