# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join a flowgraph to Python's files, and carry their failures out of it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from gnuradio import gr

from .formats.samples import Samples

BUFFER = 2**17  # items; with large buffers Python is called seldom

_DONE = -1


class Failures:
    """Holds an exception from a block's thread, where raising it would hang the flowgraph."""

    def __init__(self) -> None:
        self._first: Exception | None = None

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Keep an exception for check()."""
        try:
            yield
        except Exception as error:
            self._first = self._first or error

    def check(self) -> None:
        """Raise the first exception that was caught."""
        if self._first:
            raise self._first


class chunk_source(gr.sync_block):
    """Streams arrays of [output, sample]. An empty one lets the scheduler stop the block."""

    def __init__(self, chunks: Iterator[Samples], outputs: int, failures: Failures) -> None:
        super().__init__("chunk_source", None, [np.complex64] * outputs)
        for port in range(outputs):
            self.set_min_output_buffer(port, BUFFER)  # for all ports at once, it logs a line
        self._chunks = chunks
        self._failures = failures
        self._rest: Samples = np.empty((outputs, 0), np.complex64)

    def work(self, _inputs: list[Any], outputs: list[Any]) -> int:
        if self._rest.size == 0:
            chunk = None
            with self._failures.caught():
                chunk = next(self._chunks, None)
            if chunk is None:
                return _DONE
            self._rest = chunk
        count = min(self._rest.shape[1], len(outputs[0]))
        for output, samples in zip(outputs, self._rest, strict=True):
            output[:count] = samples[:count]
        self._rest = self._rest[:, count:]
        return count


class chunk_sink(gr.sync_block):
    """Passes its input to a function, and counts the items in ``position``."""

    def __init__(self, kind: type, write: Callable[[Any], object], failures: Failures) -> None:
        super().__init__("chunk_sink", [kind], None)
        self.position = 0
        self._write = write
        self._failures = failures

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        with self._failures.caught():
            self._write(inputs[0])
            self.position += len(inputs[0])
            return len(inputs[0])
        return _DONE
