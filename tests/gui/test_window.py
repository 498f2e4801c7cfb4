# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import assert_refused, command


@pytest.mark.parametrize(
    ("words", "users"),
    [
        (["controls"], 5),
        (["rescue"], 24),
        (["room"], 4),
        (["radio", "--usrp", "type=virtual,ppm=20"], 4),
        (["losses", "--usrp", "type=virtual,realtime=1,overflow=100000"], 4),
    ],
)
def test_the_controls_have_their_effects(screen, words, users):
    result = subprocess.run(
        [sys.executable, Path(__file__).with_name("drive.py"), *words],
        env=screen | {"GR_CONF_LOG_LOG_FILE": "stderr"},  # drive.py loads GNU Radio first
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert result.returncode == 0, result.stderr
    assert len(json.loads(result.stdout)["users"]) == users


@pytest.mark.parametrize("setting", [{}, {"QT_QPA_PLATFORM": "absent"}])
def test_without_a_display(setting):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in hidden}
    assert_refused(command("demo", "--gui", env=bare | setting), 1, "needs a display")
