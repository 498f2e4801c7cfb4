# SPDX-License-Identifier: GPL-3.0-or-later
"""Watching a sweep that runs in another process."""

import json
import time


def counted(checkpoint):
    """The geometries in a checkpoint, which may not exist yet."""
    points = json.loads(checkpoint.read_text())["points"] if checkpoint.exists() else []
    return sum(point["geometries"] for point in points)


def wait_until(condition, timeout=120):
    """Poll for what only the file system can tell."""
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
