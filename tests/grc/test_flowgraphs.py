# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
FLOWGRAPHS = sorted((TESTS.parent / "apps/flowgraphs").glob("*.grc"))

# Measured in Companion 3.10.5, with its default panes, maximised on a 1920 × 1080 desktop.
CANVAS = (1644, 744)
PADDING = 4  # inside a block's outline, where no text is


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


def run_script(name, *arguments, screen, within=()):
    path = os.pathsep.join([str(TESTS), screen.get("PYTHONPATH", "")])
    result = subprocess.run(
        [*within, sys.executable, TESTS / "grc" / name, *arguments],
        env=screen | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr
    return result.stdout.splitlines()[-1]


# The receiver's flowgraph runs together with the transmitter's.
@pytest.mark.parametrize(
    "name", [p.stem for p in FLOWGRAPHS if p.stem not in ("usrp_receiver", "ip_link")]
)
def test_the_right_data_comes_out_in_a_window_that_shows_it(compiled, screen, name):
    assert run_script("drive.py", compiled, name, screen=screen) == "checked"


def test_ping_and_tcp_cross_the_ip_link(compiled, screen):
    apart = ["unshare", "--net", "--mount", "--pid", "--kill-child"]
    if os.geteuid():
        apart.append("--map-root-user")
    screen = screen | {"PATH": f"{screen['PATH']}:/usr/sbin"}
    probe = [*apart, "ip", "tuntap", "add", "mode", "tap"]
    trial = subprocess.run(probe, env=screen, capture_output=True, text=True)
    if trial.returncode:
        pytest.skip(f"no privilege for namespaces and TAP devices: {trial.stderr.strip()}")
    example = compiled / "ip_link.py"
    assert run_script("stations.py", example, screen=screen, within=apart) == "checked"


@pytest.fixture(scope="module")
def drawn(screen):
    return json.loads(run_script("canvas.py", *FLOWGRAPHS, screen=screen))


@pytest.mark.parametrize("name", [path.stem for path in FLOWGRAPHS])
def test_it_fits_companions_canvas_with_nothing_hidden(drawn, name):
    for block, (left, top, right, bottom) in drawn[name].items():
        assert left >= 0 and top >= 0 and right <= CANVAS[0] and bottom <= CANVAS[1], block
    for (one, a), (other, b) in itertools.combinations(drawn[name].items(), 2):
        overlap = min(min(a[k + 2], b[k + 2]) - max(a[k], b[k]) for k in (0, 1))
        assert overlap <= PADDING, (one, other)
