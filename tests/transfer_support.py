# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for the tests of dcma tx and dcma rx."""

import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from support import DCMA

# 64 samples per bit, so that recordings stay small.
LINK = ["--bandwidth", "10MHz", "--swing", "1.6us"]
CONTENT = np.random.default_rng(0).bytes(1000)
NOTE = b"a short note\n"


def recorded(dcma, *flags, snr_db=np.inf, seed=0):
    """The samples that tx makes of NOTE, on LINK unless the flags say otherwise.

    The SNR is right at the default sample rate.
    """
    Path("note").write_bytes(NOTE)
    dcma("tx", "note", "-o", "clean.cf32", *LINK, *flags)
    samples = np.fromfile("clean.cf32", np.complex64)
    return samples + noise(len(samples), snr_db, np.vdot(samples, samples).real, seed)


def noise(length, snr_db, energy, seed=0):
    """Noise that gives NOTE's packet an SNR, given the packet's energy."""
    pulses = (256 + 108 + 16 * (len(NOTE) + 25 + 4) + 12) / 2
    deviation = np.sqrt(energy / pulses * 10 ** (-snr_db / 10))
    return (
        (np.random.default_rng(seed).normal(0, deviation, 2 * length)).astype("f4").view("c8")
    )


def shifted(samples, frequency):
    """Moved up by a frequency in cycles per sample."""
    return (samples * np.exp(2j * np.pi * frequency * np.arange(len(samples)))).astype("c8")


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
