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
    """Streams the arrays of an iterator, and counts their samples in ``position``."""

    def __init__(self, chunks: Iterator[Samples], failures: Failures) -> None:
        super().__init__("chunk_source", None, [np.complex64])
        self.set_min_output_buffer(BUFFER)
        self.position = 0
        self._chunks = filter(len, chunks)
        self._failures = failures
        self._rest: Samples = np.empty(0, np.complex64)

    def work(self, _inputs: list[Any], outputs: list[Any]) -> int:
        if len(self._rest) == 0:
            with self._failures.caught():
                self._rest = next(self._chunks, self._rest)
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        self.position += count
        return count or _DONE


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
