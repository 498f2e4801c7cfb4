# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
FLOWGRAPHS = sorted((TESTS.parent / "apps/flowgraphs").glob("*.grc"))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory, screen):
    folder = tmp_path_factory.mktemp("flowgraphs")
    result = subprocess.run(
        [sys.executable, "/usr/bin/grcc", "-o", folder, *FLOWGRAPHS],
        env=screen,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return folder


# The receiver's flowgraph runs together with the transmitter's.
@pytest.mark.parametrize("name", [p.stem for p in FLOWGRAPHS if p.stem != "usrp_receiver"])
def test_the_right_data_comes_out(compiled, screen, name):
    path = os.pathsep.join([str(TESTS), screen.get("PYTHONPATH", "")])
    result = subprocess.run(
        [sys.executable, TESTS / "grc/drive.py", compiled, name],
        env=screen | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == 0 and "checked" in result.stdout, result.stderr
