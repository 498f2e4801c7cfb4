# SPDX-License-Identifier: GPL-3.0-or-later
"""One user of the live demo: the text that it repeats, and the score of what comes back."""

import threading
from collections import deque
from typing import Any

import numpy as np
from gnuradio import gr

from . import messages
from .simulation_score import Bits

_LINE = 52  # characters
_BLOCK = 8 * _LINE
_COPIES = 32  # whitened differently, so that the interference keeps changing
_REMEMBERED_BLOCKS = 100
_BLOCKS_IN_FLIGHT = 4  # sent before a change of settings, and received after it
_LOST = 0.35  # share of wrong bits beyond which the place in the text is in doubt


class listener(gr.sync_block):
    """Takes a receiver's bits, finds their place in ``pattern`` and counts the errors."""

    def __init__(self, user: int) -> None:
        super().__init__("listener", [np.uint8], None)
        self.set_output_multiple(_BLOCK)
        self.sent = messages.stock_message(user).ljust(_LINE)[:_LINE]
        self.pattern = messages.to_bits(self.sent * _COPIES, user)
        self._spectrum = np.fft.rfft(2.0 * self.pattern - 1)
        self._plain = np.unpackbits(np.frombuffer(self.sent, np.uint8))
        self._position = 0
        self._lock = threading.Lock()
        self._errors: deque[int] = deque(maxlen=_REMEMBERED_BLOCKS)
        self._to_skip = 0
        self._text = b""

    def restart(self) -> None:
        """Forget the errors so far."""
        with self._lock:
            self._errors.clear()
            self._to_skip = _BLOCKS_IN_FLIGHT

    def score(self) -> tuple[int, int, bytes]:
        """Recent bits, the errors among them, and the last line of text."""
        with self._lock:
            return len(self._errors) * _BLOCK, sum(self._errors), self._text

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        for block in inputs[0].reshape(-1, _BLOCK):
            self._hear(block)
        return len(inputs[0])

    def _hear(self, bits: Bits) -> None:
        wrong = self._wrong(bits, self._position)
        if wrong.mean() > _LOST and bits.any():
            heard = np.fft.rfft(2.0 * bits - 1, len(self.pattern))
            best = int(np.fft.irfft(self._spectrum * heard.conj()).argmax())
            if self._wrong(bits, best).mean() < _LOST:
                self._position, wrong = best, self._wrong(bits, best)
        line = np.packbits(self._plain ^ np.roll(wrong, self._position)).tobytes()
        self._position = (self._position + _BLOCK) % len(self.pattern)
        with self._lock:
            self._text = line if bits.any() else b""
            if self._to_skip:
                self._to_skip -= 1
            else:
                self._errors.append(int(wrong.sum()))

    def _wrong(self, bits: Bits, position: int) -> Bits:
        return bits ^ self.pattern.take(np.arange(position, position + _BLOCK), mode="wrap")
