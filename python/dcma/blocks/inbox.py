# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands a flowgraph's messages to a Python function."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr


class inbox(gr.basic_block):
    """Calls handler, which must not raise, with each message on the port "in"."""

    def __init__(self, handler: Callable[[Any], object]) -> None:
        super().__init__("inbox", None, None)
        self._handler = handler
        self._port = pmt.intern("in")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._handle)

    def drain(self) -> None:
        """Handle the messages that were still queued when the flowgraph ended."""
        while not self.empty_p(self._port):
            self._handle(self.delete_head_nowait(self._port))

    def _handle(self, message: Any) -> None:
        self._handler(message)
