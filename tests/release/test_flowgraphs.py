# SPDX-License-Identifier: GPL-3.0-or-later
"""A release's flowgraphs compile unedited, and pass the checks that it made of them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from release import pins

TESTS = Path(__file__).parents[1]


def run(screen, *words):
    path = os.pathsep.join([str(TESTS), screen.get("PYTHONPATH", "")])
    result = subprocess.run(
        [sys.executable, *words],
        env=screen | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("release", pins.RELEASES, ids=lambda path: path.name)
def test_the_right_data_comes_out(release, screen, tmp_path):
    folder = release / "flowgraphs"
    flowgraphs = sorted(folder.glob("*.grc"))
    run(screen, "/usr/bin/grcc", "-o", tmp_path, *flowgraphs)
    # The receiver's flowgraph runs together with the transmitter's.
    for name in {path.stem for path in flowgraphs} - {"usrp_receiver"}:
        assert "checked" in run(screen, folder / "drive.py", tmp_path, name)
