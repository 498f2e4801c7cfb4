# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for the tests of the kinds of recording."""

import os
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from gnuradio.dcma.io.formats.opening import open_recording

# Every format holds these exactly.
SAMPLES = (np.random.default_rng(0).integers(-128, 128, (1000, 2)) @ [1, 1j] / 128).astype("c8")


def read(path, channel=0, kind=None):
    with open_recording(path, kind) as recording:
        rows = recording.channels(channel, 1)
        chunks = [recording.decode(frames)[rows][0] for frames in recording.frames()]
        return np.concatenate([SAMPLES[:0], *chunks]), recording


def assert_samples(path, expected=SAMPLES, channel=0):
    samples, recording = read(path, channel)
    np.testing.assert_array_equal(samples, expected)
    assert not recording.truncated
    return recording


@contextmanager
def piped(content, step=1001):
    """The path of a pipe through which the content comes in small steps."""
    reading, writing = os.pipe()

    def feed():
        with suppress(BrokenPipeError), os.fdopen(writing, "wb", 0) as pipe:
            for start in range(0, len(content), step):
                pipe.write(content[start : start + step])

    feeder = threading.Thread(target=feed)
    feeder.start()
    try:
        yield Path(f"/dev/fd/{reading}")
    finally:
        os.close(reading)
        feeder.join()
