# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for the tests of dcma tx and dcma rx."""

import subprocess
from contextlib import contextmanager, suppress

import numpy as np
from support import DCMA

# 64 samples a bit, so that recordings stay small.
LINK = ["--bandwidth", "10MHz", "--swing", "1.6us"]
CONTENT = np.random.default_rng(0).bytes(1000)


def names(folder):
    """Everything in a folder, hidden files included."""
    return sorted(path.name for path in folder.iterdir())


@contextmanager
def started(*words, **settings):
    """The dcma command, running until the block ends."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*DCMA, *map(str, words)], **pipes, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def await_line(process, phrase):
    """Read a running command's stderr up to a line that holds the phrase."""
    assert any(phrase in line for line in process.stderr), f"it never said {phrase!r}"


def await_file(process, folder, pattern):
    """Wait until a running command has written to a file that matches."""
    while not any(file.stat().st_size for file in folder.glob(pattern)):
        with suppress(subprocess.TimeoutExpired):
            raise AssertionError(f"it ended first, with status {process.wait(0.01)}")
