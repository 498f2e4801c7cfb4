# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release stored opens whole, and what it sent is still what is sent."""

import json

import numpy as np
import pytest
from release import pins
from support import command_json

pytestmark = pytest.mark.parametrize("release", pins.RELEASES, ids=lambda path: path.name)
ROUNDING = 1e-5  # of a sample near 1, summed in single precision in any order


@pytest.mark.parametrize("words", [(), ("--detector", "joint")], ids=["single", "joint"])
def test_its_recording_is_received(release, tmp_path, words):
    command_json("rx", release / "stored/recording.sigmf-meta", "-o", tmp_path, *words)
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert files == {"code3.bin": pins.NOTE, "code-5.bin": pins.NOTE}


def test_the_same_file_makes_the_same_recording(release, tmp_path):
    (tmp_path / "note.txt").write_bytes(pins.NOTE)
    command_json(*pins.SEND.split(), cwd=tmp_path)
    then, now = (
        np.fromfile(folder / "recording.sigmf-data", np.complex64)
        for folder in (release / "stored", tmp_path)
    )
    np.testing.assert_allclose(now, then, rtol=0, atol=ROUNDING)


def test_the_blocks_send_the_same_samples(release):
    now = pins.transmitted()
    with np.load(release / "transmitted.npz") as then:
        for name in then:
            np.testing.assert_allclose(now[name], then[name], 0, ROUNDING, err_msg=name)


def test_its_sweep_is_carried_on(release, tmp_path):
    stored = pins.copy_stored(release, tmp_path) / "sweep.json"
    before = json.loads(stored.read_text())["points"]
    words = (*pins.SWEEP.split(), "--checkpoint", stored)
    for then, now in zip(before, command_json(*words)["points"], strict=True):
        assert {key: now[key] for key in then} == pytest.approx(then)
    longer = command_json(*words, "--max-geometries", 60, "--errors", "1e6")["points"]
    assert [point["geometries"] for point in longer] == [60] * len(before)
