# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph to its end without swallowing Ctrl-C, as top_block.run() does."""

import threading
from collections.abc import Callable

from gnuradio import gr

_TICK = 0.1  # seconds


def run_to_end(top: gr.top_block, tick: Callable[[], object] = lambda: None) -> None:
    """Start top and wait for it, calling tick ten times per second.

    Any exception here, KeyboardInterrupt included, stops the flowgraph and is raised.
    """
    started, ended = threading.Event(), threading.Event()

    def wait() -> None:
        started.wait()
        top.wait()
        ended.set()

    # The waiter comes first, so that no interrupt can fall between the start and the try.
    waiter = threading.Thread(target=wait, daemon=True)
    waiter.start()
    try:
        top.start()
        started.set()
        while not ended.wait(_TICK):
            tick()
    finally:
        top.stop()
        started.set()
        waiter.join()
