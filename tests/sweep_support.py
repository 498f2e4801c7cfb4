# SPDX-License-Identifier: GPL-3.0-or-later
"""Watching a sweep that runs in another process."""

import json


def counted(checkpoint):
    """The geometries in a checkpoint, which may not exist yet."""
    points = json.loads(checkpoint.read_text())["points"] if checkpoint.exists() else []
    return sum(point["geometries"] for point in points)
